"""What changed from one export of a source to the next, and the sheets that no source reads."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import polars as pl

from transforms.common.findings import Finding
from transforms.inputs.sources.source import LOG_KINDS
from transforms.inputs.sources.words import first_few, heading_key

# A register that loses this share of its rows at once was probably exported with a filter on.
_SHARP_LOSS = 0.2
_LEAST_ROWS_LOST = 2


@dataclass(frozen=True)
class _Outline:
    """One version of a file, as one source sees it: its rows of `audit.sheets`."""

    file: str
    sheets: list[dict[str, Any]]

    @property
    def read(self) -> dict[str, Any]:
        return next(sheet for sheet in self.sheets if sheet["status"] == "read")

    def names(self, column: str) -> dict[str, str]:
        return {heading_key(name): name for name in self.read[column].split("\t") if name}


def change_findings(sheets: pl.DataFrame, files: pl.DataFrame) -> list[Finding]:
    """Findings on what changed between a source's exports.

    `sheets` covers the versions in use, and the last that each file replaced.
    """
    known = files.select("load_id", "source", "kind", is_used=pl.col("status") == "used")
    sheets = sheets.join(known, on=["load_id", "source"], maintain_order="left")
    findings = list(_unread_sheets(sheets.filter("is_used")))
    for of_source in sheets.partition_by("source"):
        loads = of_source.sort("load_id", maintain_order=True).partition_by("load_id")
        outlines = [_Outline(load["file"][0], load.to_dicts()) for load in loads]
        for old, new in _successions(outlines):
            findings += _column_changes(old, new, is_latest=new is outlines[-1])
            if old.file == new.file or not old.read["is_used"]:
                findings += _sheet_changes(old, new) + _shrinkage(old, new)
    return findings


def _successions(outlines: list[_Outline]) -> Iterator[tuple[_Outline, _Outline]]:
    """Each export with the one before: in a log the last loaded, else the last version of the same file."""
    if outlines[0].read["kind"] in LOG_KINDS:
        yield from pairwise(outlines)
        return
    for at, new in enumerate(outlines):
        versions = [old for old in outlines[:at] if old.file == new.file]
        for old in (versions or outlines[:at])[-1:]:
            yield old, new


def _quote_names(names: list[str]) -> str:
    return first_few(f"'{name}'" for name in names)


def _differences(old: dict[str, str], new: dict[str, str]) -> str:
    lost, gained = ([one[key] for key in one if key not in other] for one, other in ((old, new), (new, old)))
    parts = [f"{verb} {_quote_names(names)}" for verb, names in (("lacks", lost), ("adds", gained)) if names]
    return ", and ".join(parts)


def _earlier(old: _Outline, new: _Outline) -> str:
    return "its previous version" if old.file == new.file else old.file


def _column_changes(old: _Outline, new: _Outline, *, is_latest: bool) -> list[Finding]:
    """A finding where two exports' columns differ.

    A change in columns that are not read is reported only for the latest export.
    """
    headings = _differences(old.names("headings"), new.names("headings"))
    read = _differences(old.names("columns_read"), new.names("columns_read"))
    if not read and not (headings and is_latest):
        return []
    message = f"Its columns differ from those of {_earlier(old, new)}: it {headings or read}. "
    if not read:
        message += "The same columns are read from both."
    elif headings:
        message += f"Of our columns, it {read}. "
    message += "Check the export's layout and the mapping." if read else ""
    return [Finding("warning", "changed_columns", new.file, message)]


def _sheet_changes(old: _Outline, new: _Outline) -> list[Finding]:
    before, after = (
        {each["sheet"]: each["sheet"] for each in outline.sheets if each["status"] != "skipped"}
        for outline in (old, new)
    )
    # An only sheet is often named for the day of the export.
    if max(len(before), len(after)) < 2 or before.keys() == after.keys():
        return []
    changes = _differences(*({name: name for name in names if name} for names in (before, after)))
    message = f"Its sheets differ from those of {_earlier(old, new)}: it {changes}."
    return [Finding("warning", "changed_sheets", new.file, message)]


def _shrinkage(old: _Outline, new: _Outline) -> list[Finding]:
    before, after = old.read["data_rows"], new.read["data_rows"]
    is_replaced = not old.read["is_used"] and new.read["is_used"] and new.read["kind"] not in LOG_KINDS
    if not is_replaced or before - after < max(_LEAST_ROWS_LOST, _SHARP_LOSS * before):
        return []
    message = (
        f"It has {after:,} rows where {_earlier(old, new)} had {before:,}, and only these count now. If it "
        "was exported with a filter, export it again or `meantime withdraw` this version."
    )
    return [Finding("warning", "shrunken_export", new.file, message)]


def _unread_sheets(sheets: pl.DataFrame) -> Iterator[Finding]:
    """Sheets of each file's latest version that suit a source, where no source reads or skips them."""
    status = pl.col("status")
    is_settled = status.is_in(["read", "skipped"]).any().over("load_id", "sheet")
    latest = sheets.filter(pl.col("load_id") == pl.col("load_id").max().over("file"))
    unread = latest.filter(status == "suits", ~is_settled).group_by("file", maintain_order=True)
    for file, names in unread.agg(pl.col("sheet").unique(maintain_order=True)).rows():
        message = (
            f"No source reads the sheet(s) {_quote_names(names)}, which have the columns of a sheet "
            "that is read. Write a [[source]] for each, or list it under `skip_sheets`."
        )
        yield Finding("warning", "unread_sheet", file, message)
