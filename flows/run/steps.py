"""Running named steps and gathering the tables that they give."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import ParamSpec, Protocol, TypeVar

import polars as pl

from flows.run.cache import Cache
from flows.run.memory import release_freed_memory
from transforms.common.checks import check_table
from transforms.common.executors import Executor, in_turn
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, frame_of, merged
from transforms.errors import StudyError
from warehouse.registry import Table
from warehouse.tables.audit import STEPS

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# On a smaller plant memory is no concern, and taking it from the system again costs time.
_MANY_ROWS = 300_000


class Runner(Protocol):
    """Does one named piece of work: directly, with a progress line, or as a Prefect task."""

    def __call__(self, name: str, work: Callable[[], Result], /) -> Result: ...


def directly(name: str, work: Callable[[], Result], /) -> Result:
    return work()


@dataclass
class Steps:
    """`earlier` reads a table of `results` or `audit` as the last published run left it.

    `hand_over` takes a check whose findings no step needs, to be done while the steps go on.
    """

    runner: Runner
    tables: Tables
    run_id: int = 1
    earlier: Callable[[Table], pl.DataFrame] = frame_of
    executor: Executor = in_turn
    cache: Cache = field(default_factory=Cache)
    hand_over: Callable[[Callable[[], list[Finding]]], None] | None = None

    def __getitem__(self, table: Table) -> pl.DataFrame:
        return self.tables[table] if table in self.tables else frame_of(table)

    def add(self, tables: Tables) -> None:
        self.tables = merged(self.tables, tables)

    def run(
        self, name: str, step: Callable[Arguments, Tables], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> None:
        """A pure step, skipped if its arguments and the code are those of the last run."""
        inputs = [each for each in args if each is not self.executor]
        self._run(
            name,
            lambda: self.cache.get(
                lambda: _run_and_validate(name, step, *args, **kwargs), name, inputs, kwargs
            ),
        )

    def study(
        self, name: str, step: Callable[Arguments, Tables], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> None:
        """Like `run`, for a step that no other needs.

        Any error in it becomes a finding, and the run goes on.
        """
        with self._faults_as_findings(name):
            self.run(name, step, *args, **kwargs)

    def aside(
        self, name: str, step: Callable[Arguments, Tables], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> None:
        """Like `study`, but never cached."""
        with self._faults_as_findings(name):
            self.always(name, step, *args, **kwargs)

    @contextmanager
    def _faults_as_findings(self, name: str) -> Iterator[None]:
        try:
            yield
        except (OSError, MemoryError):
            raise  # The machine's trouble, which a retry may cure.
        except Exception as error:
            message = f"This is a fault in Meantime; please report it. {type(error).__name__}: {error}"
            self.add(findings_table([Finding("error", "study_fault", name, message)]))

    def always(
        self, name: str, step: Callable[Arguments, Tables], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> None:
        """Runs a step that is never cached, as its output is huge or its arguments differ in every run."""
        self._run(name, lambda: (_run_and_validate(name, step, *args, **kwargs), False))

    def build(
        self,
        name: str,
        step: Callable[Arguments, tuple[Result, Tables]],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        """A step that also gives an object for later steps, and so is never skipped."""
        built: list[Result] = []

        def tables() -> Tables:
            result, own = step(*args, **kwargs)
            built.append(result)
            return own

        self.always(name, tables)
        return built.pop()

    def _run(self, name: str, work: Callable[[], tuple[Tables, bool]]) -> None:
        began = time.monotonic()
        tables, is_reused = self.runner(name, work)
        row = {"step": name, "is_reused": is_reused, "seconds": round(time.monotonic() - began, 3)}
        self.add(tables | {STEPS: frame_of(STEPS, [row])})
        if any(frame.height > _MANY_ROWS for frame in self.tables.values()):
            release_freed_memory()


def _run_and_validate(
    name: str, step: Callable[Arguments, Tables], /, *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Tables:
    """Run a step and validate its tables.

    A `StudyError` becomes a finding about `name`; any other error ends the run.
    """
    try:
        tables = step(*args, **kwargs)
    except StudyError as error:
        return findings_table([Finding("error", "study_failed", name, str(error))])
    for table, frame in tables.items():
        check_table(table, frame)
    return tables
