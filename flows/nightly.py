"""One run, from the exports to the published warehouse. It knows nothing of Prefect."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime

from flows.analysis import analyse
from flows.clock import utc_now
from flows.ingest.archive import Archive
from flows.ingest.loading import load_inputs, require_few_rejections
from flows.ingest.staleness import late_files, stale_history
from flows.project import Project
from flows.publishing import postgres_url, publish
from flows.retries import with_retries
from flows.run_log import enter_failures, recorded, run_row
from flows.steps import Runner, Steps, directly
from transforms.findings import Finding, findings_table
from transforms.frames import Tables, frame_of, merged
from transforms.lifetimes.window import Window, find_window
from warehouse.registry import tables_in
from warehouse.storage.draft import Draft, drafting, sole_writer
from warehouse.tables.audit import FINDINGS, FORMAT, RUNS
from warehouse.tables.inputs import WORK_ORDERS

Amendment = Callable[[Archive], None]


@dataclass(frozen=True)
class Outcome:
    run_id: int
    window: Window
    steps: Steps


def run_nightly(project: Project, runner: Runner = directly, amend: Amendment | None = None) -> Outcome:
    """`amend` may change which loaded files count; it is published with the run, or not at all."""
    with sole_writer(project.output, on_wait=lambda: runner("Wait for another run to end", lambda: None)):
        started_at = utc_now()

        def attempt() -> Outcome:
            with drafting(project.output) as draft:
                outcome = _build(project, runner, draft, started_at, amend)
                runner("Publish", lambda: _publish(project, draft, outcome, started_at))
            return outcome

        with recorded(project, started_at):
            if postgres := project.configuration.publish.postgres:
                postgres_url(postgres)
            return with_retries(attempt, project.configuration.run, runner)


def _build(
    project: Project, runner: Runner, draft: Draft, started_at: datetime, amend: Amendment | None
) -> Outcome:
    settings = project.configuration
    enter_failures(draft.store, project.output, started_at)
    run_id = draft.store.next_run_id()

    def ingest() -> Tables:
        archive = Archive(draft.store)
        archive.take_in(project.root, settings.sources, run_id, started_at)
        if amend:
            amend(archive)
        inputs = load_inputs(archive, settings)
        require_few_rejections(inputs, settings.plant.max_rejected_share)
        archive.save(draft.store)
        return merged(inputs, late_files(project, archive, started_at))

    steps = Steps(runner, runner("Read exports", ingest), run_id, draft.store.read)
    window = find_window(steps[WORK_ORDERS], settings.plant, date.today())
    steps.add(stale_history(steps[WORK_ORDERS], settings, window, started_at))
    analyse(steps, project, window)
    if draft.stray_log:
        message = (
            "A write-ahead log beside the warehouse did not belong to it, and was set aside under this name."
        )
        steps.add(findings_table([Finding("warning", "stray_log", draft.stray_log.name, message)]))
    steps.tables[FINDINGS] = steps[FINDINGS].sort(FINDINGS.column_names)
    return Outcome(run_id, window, steps)


def _publish(project: Project, draft: Draft, outcome: Outcome, started_at: datetime) -> None:
    store, window = draft.store, outcome.window
    for table in tables_in("core", "results", "audit"):
        if table not in (RUNS, FORMAT):
            store.replace(table, outcome.steps[table])
    run = {"run_id": outcome.run_id, "history_start": window.start, "as_of": window.end}
    store.append(RUNS, frame_of(RUNS, [run_row(project, "published", started_at) | run]))
    store.add_to_history(outcome.run_id, project.configuration.publish.keep_runs)
    publish(project, draft)
