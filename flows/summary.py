"""The closing words of a run or check: what was read, what was noticed, and what to do."""

import polars as pl

from flows.console import say, show_table
from flows.nightly import Outcome
from flows.project import Project
from flows.steps import Steps
from transforms.lifetimes.window import Window
from warehouse.storage.connection import WAREHOUSE_NAME
from warehouse.tables.audit import FILES, FINDINGS, REJECTED_ROWS
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.components import COMPONENTS, INTERVALS

_MOST_RECOMMENDATIONS = 5
_MOST_ERRORS = 20


def show_inputs(steps: Steps, window: Window, *, most_files: int, most_rejections: int) -> None:
    files = steps[FILES].filter(pl.col("status") == "used")
    counts = ("rows_read", "rows_kept", "rows_rejected")
    read, kept, rejected = (files[name].sum() for name in counts)
    say(f"\nRead {read:,} rows from {files.height:,} file(s): {kept:,} kept, {rejected:,} rejected.", "bold")
    if window.start and window.end:
        say(f"The history runs from {window.start:%Y-%m-%d} to {window.end:%Y-%m-%d}.")
    if most_files:
        show_table(
            ("File", "Kind", "Read", "Kept", "Rejected"),
            files["file", "kind", *counts].tail(most_files).rows(),
        )
    standing = steps[REJECTED_ROWS]
    for file, line, reason in standing["file", "line", "reason"].head(most_rejections).rows():
        say(f"  {file} line {line}: {reason}")
    if standing.height > most_rejections:
        say(f"  ... and {standing.height - most_rejections:,} more, which a run lists in audit.rejected_rows")


def show_findings(steps: Steps) -> None:
    findings = steps[FINDINGS]
    errors = findings.filter(pl.col("severity") == "error")
    for subject, message in errors["subject", "message"].head(_MOST_ERRORS).rows():
        say(f"Not computed: {subject}: {message}", "red")
    warnings = (
        findings.filter(pl.col("severity") == "warning")
        .group_by("code")
        .agg(pl.len(), pl.min("subject"))
        .sort("code")
    )
    if warnings.height:
        say("\nWarnings (audit.findings has the details)", "bold")
    for code, count, subject in warnings.rows():
        say(f"  {code}: {subject}{f' and {count - 1:,} more' if count > 1 else ''}")


def _show_recommendations(steps: Steps, currency: str) -> None:
    is_base = pl.col("scenario") == BASE_SCENARIO
    by_cost = steps[INTERVALS].filter(is_base, pl.col("criterion") == "cost")
    best = (
        by_cost.filter(pl.col("saving_per_year") > 0)
        .join(steps[COMPONENTS].filter(is_base).select("component", "basis"), on="component")
        .sort("saving_per_year", "component", descending=[True, False])
        .head(_MOST_RECOMMENDATIONS)
    )

    def policy(hours: float | None) -> str:
        return "run to failure" if hours is None else f"replace at {hours:,.0f} h"

    say("\nTop recommendations" if best.height else "\nNo change of interval is known to save money.", "bold")
    if best.height:
        rows = [
            (
                row["component"],
                policy(row["current_interval_hours"]),
                policy(row["interval_hours"]),
                f"{row['saving_per_year']:,.0f} {currency}".strip(),
                row["basis"],
            )
            for row in best.iter_rows(named=True)
        ]
        show_table(("Component", "Today", "Best", "Yearly saving", "Basis"), rows, right=[3])
    if unknown := by_cost.filter(pl.col("status") == "missing_input").height:
        say(f"{unknown:,} component(s) lack a life model or a cost; results.intervals says which.")


def show_outcome(project: Project, outcome: Outcome) -> None:
    show_inputs(outcome.steps, outcome.window, most_files=0, most_rejections=4)
    show_findings(outcome.steps)
    _show_recommendations(outcome.steps, project.configuration.plant.currency)
    say(f"\nRun {outcome.run_id} is published in {project.output / WAREHOUSE_NAME}")
