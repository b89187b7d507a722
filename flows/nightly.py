"""One run, from the exports to the published warehouse. It knows nothing of Prefect."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial

import polars as pl

from flows.ingest.archive import Archive, opening_archive
from flows.ingest.loading import load_inputs
from flows.ingest.rejections import require_few_rejections
from flows.ingest.staleness import late_files, stale_history
from flows.presentation.console import say
from flows.project import Project
from flows.run import second_process
from flows.run.analysis import Analysis
from flows.run.cache import CACHE_NAME, Cache
from flows.run.clock import utc_now
from flows.run.memory import release_freed_memory
from flows.run.pipeline import advance
from flows.run.publishing import postgres_url, publish, write_plant_files
from flows.run.retries import with_retries
from flows.run.run_log import enter_failures, recording_failure, run_row
from flows.run.stages.plant import measure_plant
from flows.run.steps import Runner, Steps, directly
from transforms.common.age_columns import as_computed, as_published
from transforms.common.executors import Executor, in_turn
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import frame_of
from transforms.inputs.window import Window, find_window
from warehouse.registry import Table, tables_in
from warehouse.storage.draft import UNPUBLISHED_NAME, Draft, drafting, sole_writer
from warehouse.storage.errors import FileHeldError
from warehouse.storage.writer import Writer, writing
from warehouse.tables.audit import FINDINGS, FORMAT, RUNS
from warehouse.tables.inputs import CONDITION_READINGS, WORK_ORDERS
from warehouse.tables.lifetimes import CLOCKS, LIFETIMES, STOPS
from warehouse.tables.plant import ASSET_ACTIVITY

Amendment = Callable[[Archive], None]

# A larger plant keeps every core busy, and its views need more memory than the writer may take.
_MOST_ORDERS_TO_PUBLISH_EARLY = 250_000


@dataclass(frozen=True)
class Outcome:
    run_id: int
    window: Window
    steps: Steps


def run_nightly(
    project: Project, runner: Runner = directly, amend: Amendment | None = None, spread: Executor = in_turn
) -> Outcome:
    """Loads new exports, computes every result and publishes all or nothing.

    `runner` does each named step, and `spread` is the executor of its independent jobs. `amend` may change
    which loaded files count; that is published with the run, or not at all.
    """
    project.require_something_to_compute()
    with sole_writer(project.output, on_wait=lambda: runner("Wait for another run to end", lambda: None)):
        started_at, patience = utc_now(), project.configuration.run.patience * 3600
        tell = partial(say, is_error=True)
        second_process.start_if_needed_before(project.output)

        def attempt() -> Outcome:
            with drafting(project.output, patience, tell) as draft, writing(draft.store) as writer:
                enter_failures(draft.store, project.output, started_at)
                cache = Cache(project.output / CACHE_NAME)
                earlier = partial(_earlier, draft)
                steps = Steps(runner, {}, draft.store.next_run_id(), earlier, spread, cache)
                return _Attempt(project, started_at, draft, writer, steps).make(amend)

        with recording_failure(project, started_at):
            if postgres := project.configuration.publish.postgres:
                postgres_url(postgres)
            try:
                return with_retries(attempt, project.configuration.run, runner)
            finally:
                second_process.dismiss()


def _earlier(draft: Draft, table: Table) -> pl.DataFrame:
    return as_computed(table, draft.store.read(table))


@dataclass(frozen=True)
class _Attempt:
    project: Project
    started_at: datetime
    draft: Draft
    writer: Writer
    steps: Steps
    checks: list[Callable[[], list[Finding]]] = field(default_factory=list)

    def make(self, amend: Amendment | None) -> Outcome:
        steps, settings = self.steps, self.project.configuration
        steps.hand_over = lambda check: self.checks.append(second_process.begin(check, self.project.output))
        steps.runner("Read exports", lambda: self._ingest(amend))
        self.writer.replace(WORK_ORDERS, steps[WORK_ORDERS])
        window = find_window(steps[WORK_ORDERS], settings.plant, date.today(), steps[CONDITION_READINGS])
        steps.add(stale_history(steps[WORK_ORDERS], settings, window, self.started_at))
        analysis = advance(Analysis(steps, self.project, window), through=measure_plant)
        # No study reads the orders themselves, and they are the largest thing in memory.
        orders = steps.tables.pop(WORK_ORDERS).height
        self._write("core", "bi")
        if orders <= _MOST_ORDERS_TO_PUBLISH_EARLY:
            self.writer.follow_with(partial(write_plant_files, self.project, self.draft, steps.run_id))
        steps.tables.pop(ASSET_ACTIVITY, None)
        advance(analysis)
        # Publishing needs memory of its own, and reads these from the warehouse.
        del analysis
        for table in (STOPS, LIFETIMES):
            steps.tables.pop(table, None)
        release_freed_memory()
        try:
            steps.runner("Publish", lambda: self._publish(window))
        except FileHeldError as error:
            # An amendment is published with its run or not at all.
            if amend or not (kept := self.draft.set_aside()):
                raise
            words = (
                f"{error} This run's results are kept in {kept}, and the next run goes on from its exports."
            )
            raise FileHeldError(error.path, words) from error
        shutil.rmtree(self.project.output / UNPUBLISHED_NAME, ignore_errors=True)
        steps.cache.drop_unused()
        return Outcome(steps.run_id, window, steps)

    def _ingest(self, amend: Amendment | None) -> None:
        settings = self.project.configuration
        with opening_archive(self.project.output, self.draft.store, self.writer) as archive:
            archive.take_in(
                self.project.root, settings.sources, self.steps.run_id, self.started_at, self.steps.cache
            )
            if amend:
                amend(archive)
            self.steps.add(load_inputs(archive, settings, self.steps.cache))
            archive.save()
        require_few_rejections(self.steps.tables, settings.plant.max_rejected_share)
        self.steps.add(late_files(self.project, archive, self.started_at))

    def _write(self, *schemas: str) -> None:
        for table in tables_in(*schemas):
            if not table.query and table not in (RUNS, FORMAT, *self.writer.replaced):
                self.writer.replace(table, as_published(table, self.steps[table], self.steps[CLOCKS]))

    def _publish(self, window: Window) -> None:
        steps, draft = self.steps, self.draft
        if draft.stray_log:
            message = "A write-ahead log beside the warehouse did not belong to it, and was set aside here."
            steps.add(findings_table([Finding("warning", "stray_log", draft.stray_log.name, message)]))
        steps.add(findings_table(finding for check in self.checks for finding in check()))
        steps.tables[FINDINGS] = steps[FINDINGS].sort(FINDINGS.column_names)
        self.writer.finish()  # That lifts its limits, so the rest is written with every core.
        self._write("results", "audit")
        self.writer.finish()
        run = {"run_id": steps.run_id, "history_start": window.start, "as_of": window.end}
        draft.store.append(RUNS, frame_of(RUNS, [run_row(self.project, "published", self.started_at) | run]))
        retention = self.project.configuration.publish
        draft.store.add_to_history(steps.run_id, retention.keep_runs, retention.keep_rows)
        publish(self.project, draft)
