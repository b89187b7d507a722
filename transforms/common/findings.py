"""Rows for `audit.findings`."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import polars as pl

from transforms.common.frames import Tables, conform, frame_of
from warehouse.tables.audit import FINDINGS

Severity = Literal["error", "warning", "info"]


class Finding(NamedTuple):
    severity: Severity
    code: str
    subject: str
    message: str


def findings_table(findings: Iterable[Finding]) -> Tables:
    return {FINDINGS: frame_of(FINDINGS, (finding._asdict() for finding in findings))}


def finding_per_row(
    frame: pl.DataFrame, severity: Severity, code: str, subject: str, message: pl.Expr
) -> Tables:
    """One finding for each row of `frame`, about what its `subject` column names."""
    found = frame.with_columns(
        severity=pl.lit(severity), code=pl.lit(code), subject=pl.col(subject), message=message
    )
    return {FINDINGS: conform(FINDINGS, found)}


def sentences(*parts: str | None) -> str | None:
    return " ".join(dict.fromkeys(part for part in parts if part)) or None
