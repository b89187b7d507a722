"""Exports that have stopped arriving. These findings, unlike any result, depend on today's date."""

from datetime import UTC, datetime, timedelta

import polars as pl

from flows.ingest.archive import Archive
from flows.ingest.names import matches
from flows.ingest.state import Load
from flows.project import Configuration, Project
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables
from transforms.inputs.window import HAPPENED, Window


def late_files(project: Project, archive: Archive, now: datetime) -> Tables:
    """Each source of work orders that has had no new content for too long."""
    settings = project.configuration

    def arrival(load: Load) -> datetime:
        if load.file not in archive.paths:
            return load.loaded_at
        written = datetime.fromtimestamp(archive.paths[load.file].stat().st_mtime, UTC)
        return min(load.loaded_at, written.replace(tzinfo=None))

    findings = []
    for source in settings.source:
        # Reversed, so that a copy of an old file does not count as news.
        firsts = {
            load.hash: load for load in reversed(archive.state.loads) if matches(load.file, source.patterns)
        }
        latest = max(map(arrival, firsts.values()), default=now)
        is_late = now - latest > timedelta(hours=settings.run.stale_after)
        if is_late and source.kind == "work_orders" and settings.plant.as_of is None:
            message = (
                f"No new export has arrived since {latest:%Y-%m-%d}. Check the job that delivers it, "
                "or raise [run] stale_after."
            )
            findings.append(Finding("warning", "stale_export", ", ".join(source.patterns), message))
    return findings_table(findings)


def stale_history(orders: pl.DataFrame, settings: Configuration, window: Window, now: datetime) -> Tables:
    """Orders that end long before `as_of` or today, judged against the longest pause in the history."""
    end = window.end if settings.plant.as_of and window.end else now
    day = pl.col("occurred_at").dt.truncate("1d").unique().sort()
    last, longest_pause = (
        orders.lazy()
        .filter(HAPPENED, pl.col("occurred_at") <= min(end, window.end or end))
        .select(last=pl.max("occurred_at"), pause=day.diff().max())
        .collect()
        .row(0)
    )
    allowed = max(timedelta(hours=settings.run.stale_after), 2 * (longest_pause or timedelta()))
    if last is None or end - last <= allowed:
        return {}
    opening = f"The last order is dated {last:%Y-%m-%d}."
    if settings.plant.as_of:
        message = (
            f"{opening} All time from then to as_of counts as survival: check that no export is missing."
        )
        return findings_table([Finding("warning", "stale_export", "work orders", message)])
    message = f"{opening} The results describe the plant as it was then."
    return findings_table([Finding("info", "stale_export", "work orders", message)])
