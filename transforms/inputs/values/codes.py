"""A plant's codes to our words: work types, statuses, yes and no."""

import polars as pl

from transforms.common.findings import Finding
from transforms.inputs.sources.source import FLAG_BY_OUTCOME, Source
from transforms.inputs.sources.words import (
    EVERYDAY_WORDS,
    YES_OR_NO,
    code_key,
    first_few,
    status_of_tokens,
    status_tokens,
    vocabulary,
)
from warehouse.registry import Column, Type


def read_codes(
    file: str, cells: pl.Series, column: Column, source: Source
) -> tuple[pl.Series, list[Finding]]:
    """Our word for each cell, NULL where it has none."""
    keys = {code: code_key(code) for code in cells.drop_nulls().unique().sort()}
    own = {
        key: FLAG_BY_OUTCOME.get(word, word)
        for key, word in vocabulary(source.own_codes(column.name)).items()
    }
    preset = vocabulary(source.preset_codes(column.name))
    mapped = preset | own
    everyday = EVERYDAY_WORDS.get(column.name, YES_OR_NO if column.type is Type.FLAG else {})
    known = everyday | vocabulary({word: [word] for word in column.allowed}) | mapped
    findings = []
    if column.name == "failed" and "t" not in keys.values() and "f" not in own:
        known["f"] = "true"
        if set(keys.values()) == {"f"}:
            message = f"{file}: every row has 'F' for failed, which is read as failure and not as false."
            findings.append(Finding("warning", "assumed_failed", file, message))
    words = {code: known.get(key) for code, key in keys.items()}
    if column.name == "work_type":
        assumed = {code: preset[key] for code, key in keys.items() if key in preset and key not in own}
        findings += _preset_findings(file, cells, assumed)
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


def _list_code_counts(cells: pl.Series, codes: list[str]) -> str:
    counts = cells.filter(cells.is_in(codes)).alias("code").value_counts()
    rows = counts.sort("count", "code", descending=[True, False]).iter_rows()
    return first_few((f"'{code}' ({count:,})" for code, count in rows), 30)


def _preset_findings(file: str, cells: pl.Series, assumed: dict[str, str]) -> list[Finding]:
    """Findings that list the codes whose meaning was taken from the preset, since sites differ."""
    failures = [code for code, word in assumed.items() if word == "failure"]
    others = [code for code in assumed if code not in failures]
    parts = [f"{_list_code_counts(cells, failures)} as failures"] if failures else []
    parts += [f"{_list_code_counts(cells, others)} as work that renews nothing"] if others else []
    message = (
        f"{file}: the preset takes {', and '.join(parts)}. List the codes under `work_types` to confirm or "
        "change that; planned work that renews the part is a replacement."
    )
    return [Finding("warning", "assumed_work_types", file, message)] if assumed else []


def _status_findings(
    file: str, cells: pl.Series, unknown: list[str], unused_tokens: set[str]
) -> list[Finding]:
    findings = []
    if unknown:
        message = (
            f"{file}: rows with these statuses are kept with no status: {_list_code_counts(cells, unknown)}. "
            "List each under `statuses` as planned, open, closed or cancelled."
        )
        findings.append(Finding("warning", "unknown_status", file, message))
    if unused_tokens:
        tokens = first_few(sorted(map(str.upper, unused_tokens)), 30)
        message = (
            f"{file}: these parts of a status were passed over: {tokens}. "
            "If one marks a cancelled order, list it under `statuses`."
        )
        findings.append(Finding("info", "unused_status_tokens", file, message))
    return findings
