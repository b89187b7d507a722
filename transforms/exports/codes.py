"""A plant's codes to our words: work types, statuses, yes and no."""

import polars as pl

from transforms.exports.source import Source
from transforms.exports.words import (
    EVERYDAY_WORDS,
    YES_OR_NO,
    code_key,
    listed,
    status_of_tokens,
    status_tokens,
    vocabulary,
)
from transforms.findings import Finding
from warehouse.registry import Column, Type


def read_codes(
    file: str, cells: pl.Series, column: Column, source: Source
) -> tuple[pl.Series, list[Finding]]:
    """Our word for each cell, NULL where it has none."""
    keys = {code: code_key(code) for code in cells.drop_nulls().unique().sort()}
    mapped = vocabulary(source.codes_for(column.name))
    everyday = EVERYDAY_WORDS.get(column.name, YES_OR_NO if column.type is Type.FLAG else {})
    known = everyday | vocabulary({word: [word] for word in column.allowed}) | mapped
    findings = []
    if column.name == "failed" and "t" not in keys.values():
        known["f"] = "true"
        if set(keys.values()) == {"f"}:
            message = f"{file}: every row has 'F' for failed, which is read as failure and not as false."
            findings.append(Finding("warning", "assumed_failed", file, message))
    words = {code: known.get(key) for code, key in keys.items()}
    if column.name == "status":
        sets = {code: status_of_tokens(code, mapped, known) for code, word in words.items() if word is None}
        words |= sets
        unused = {token for code in sets if sets[code] for token in status_tokens(code) if token not in known}
        findings += _status_findings(file, cells, [code for code in sets if not sets[code]], unused)
    if column.type is Type.FLAG:
        flags = {code: word == "true" for code, word in words.items() if word}
        return _replace(cells, flags, pl.Boolean()), findings
    return _replace(cells, {code: word for code, word in words.items() if word}, pl.String()), findings


def _replace(cells: pl.Series, values: dict[str, str] | dict[str, bool], dtype: pl.DataType) -> pl.Series:
    if not values:
        return pl.repeat(None, len(cells), dtype=dtype, eager=True)
    return pl.Series(list(values.values()), dtype=dtype).gather(
        cells.cast(pl.Enum(list(values)), strict=False).to_physical()
    )


def _status_findings(
    file: str, cells: pl.Series, unknown: list[str], unused_tokens: set[str]
) -> list[Finding]:
    findings = []
    if unknown:
        counts = cells.filter(cells.is_in(unknown)).alias("code").value_counts()
        rows = counts.sort("count", "code", descending=[True, False]).iter_rows()
        codes = listed((f"'{code}' ({count:,})" for code, count in rows), 30)
        message = (
            f"{file}: rows with these statuses are kept with no status: {codes}. "
            "List each under `statuses` as planned, open, closed or cancelled."
        )
        findings.append(Finding("warning", "unknown_status", file, message))
    if unused_tokens:
        tokens = listed(sorted(map(str.upper, unused_tokens)), 30)
        message = (
            f"{file}: these parts of a status were passed over: {tokens}. "
            "If one marks a cancelled order, list it under `statuses`."
        )
        findings.append(Finding("info", "unused_status_tokens", file, message))
    return findings
