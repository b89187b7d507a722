"""Running named steps and gathering the tables that they give."""

from collections.abc import Callable
from typing import ParamSpec, Protocol, TypeVar

import polars as pl

from transforms.checks import check_table
from transforms.errors import StudyError
from transforms.findings import Finding, findings_table
from transforms.frames import Tables, frame_of, merged
from transforms.spread import Spread, in_turn
from warehouse.registry import Table

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Runner(Protocol):
    """Does one named piece of work: directly, with a progress line, or as a Prefect task."""

    def __call__(self, name: str, work: Callable[[], Result], /) -> Result: ...


def directly(name: str, work: Callable[[], Result], /) -> Result:
    return work()


class Steps:
    """`earlier` reads a table as the last published run left it."""

    def __init__(
        self,
        runner: Runner,
        tables: Tables,
        run_id: int = 1,
        earlier: Callable[[Table], pl.DataFrame] = frame_of,
        spread: Spread = in_turn,
    ) -> None:
        self._runner = runner
        self.tables = tables
        self.run_id = run_id
        self.earlier = earlier
        self.spread = spread

    def __getitem__(self, table: Table) -> pl.DataFrame:
        return self.tables[table] if table in self.tables else frame_of(table)

    def add(self, tables: Tables) -> None:
        self.tables = merged(self.tables, tables)

    def run(
        self, name: str, step: Callable[Arguments, Tables], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> None:
        """A `StudyError` becomes a finding about `name`; any other error ends the run."""

        def work() -> Tables:
            try:
                tables = step(*args, **kwargs)
            except StudyError as error:
                return findings_table([Finding("error", "study_failed", name, str(error))])
            for table, frame in tables.items():
                check_table(table, frame)
            return tables

        self.add(self._runner(name, work))
