"""The closing words of a run or check: what was read, what was noticed, and what to do."""

from pathlib import Path

import polars as pl

from flows.nightly import Outcome
from flows.presentation.console import say, show_table
from flows.presentation.recommendations import show_recommendations
from flows.presentation.report.page import REPORT_NAME
from flows.project import Project
from flows.run.steps import Steps
from transforms.inputs.sources.guesses import HOW_TO_CONFIRM, UNCONFIRMED_GUESS
from transforms.inputs.window import Window
from warehouse.tables.audit import FILES, FINDINGS, REJECTED_ROWS

_MOST_ERRORS, _MOST_GUESSES = 20, 12


def show_inputs(steps: Steps, window: Window, *, most_files: int, most_rejections: int) -> None:
    files = steps[FILES].filter(pl.col("status") == "used")
    counts = ("rows_read", "rows_kept", "rows_rejected")
    read, kept, rejected = (files[name].sum() for name in counts)
    say(f"\nRead {read:,} rows from {files.height:,} file(s): {kept:,} kept, {rejected:,} rejected.", "bold")
    if window.start and window.end:
        say(f"The history runs from {window.start:%Y-%m-%d} to {window.end:%Y-%m-%d}.")
    for message in steps[FINDINGS].filter(pl.col("code").is_in(["text_read", "label_accuracy"]))["message"]:
        say(message)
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
        findings.filter(pl.col("severity") == "warning", pl.col("code") != UNCONFIRMED_GUESS)
        .group_by("code")
        .agg(pl.col("subject").n_unique().alias("subjects"), pl.min("subject"))
        .sort("code")
    )
    if warnings.height:
        say("\nWarnings (audit.findings has the details)", "bold")
    for code, count, subject in warnings.rows():
        say(f"  {code}: {subject}{f' and {count - 1:,} more' if count > 1 else ''}")
    if guesses := findings.filter(code=UNCONFIRMED_GUESS)["subject", "message"].rows():
        say(f"\nThe results rest on these guesses. {HOW_TO_CONFIRM}", "bold")
    for subject, message in guesses[:_MOST_GUESSES]:
        say(f"  {subject}: {message}", "yellow")
    if len(guesses) > _MOST_GUESSES:
        say(f"  ... and {len(guesses) - _MOST_GUESSES:,} more, which a run lists in audit.findings")


def show_outcome(project: Project, outcome: Outcome) -> None:
    show_inputs(outcome.steps, outcome.window, most_files=0, most_rejections=4)
    show_findings(outcome.steps)
    show_recommendations(outcome.steps, project.configuration.plant.currency)
    report = project.output / REPORT_NAME
    shown = report.relative_to(Path.cwd()) if report.is_relative_to(Path.cwd()) else report
    say(f"\nRun {outcome.run_id} is published. Report: {shown}")
