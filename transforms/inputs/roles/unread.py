"""Columns that look important and that no setting reads or sets aside."""

from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from transforms.common.findings import Finding
from transforms.inputs.layout.records import split_records
from transforms.inputs.layout.table import Layout
from transforms.inputs.roles.headings import GRADES, NAMING, ColumnHeading
from transforms.inputs.roles.kinds import Role, kinds
from transforms.inputs.roles.lexicon import load_lexicon
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import heading_key
from transforms.inputs.values.cells import as_shown, blanks_as_null

UNREAD_COLUMN = "unread_column"
_ROWS_SEEN = 2000
_LOOKS = {
    "number": r"^\W*(?:[A-Z]{3} ?)?(?:0*[1-9]|0[.,:]0*[1-9])",
    "time": r"\d[-./ ]\w+[-./ ,]+\d\d|\d\d:\d\d|^\d{5}|\w{3} \d\d?, \d{4}",
}
_CLERICAL = ("not_actual", "update", "last", "create", "status", "install", "acquire", "retire")


def unread_findings(file: str, lines: pl.DataFrame, layout: Layout, source: Source) -> list[Finding]:
    """Judged by the heading, and by whether the first rows hold values of the right sort."""
    cmms = source.cmms
    aside = set(map(heading_key, (*source.set_aside, *(cmms.never_read if cmms else ()))))
    known = {*layout.positions_read, *layout.suspects.values(), *map(layout.by_key.get, aside)}
    unread = [at for at, each in enumerate(layout.headings) if each and at not in known]
    if not unread or source.kind not in kinds():
        return []
    headings = {at: ColumnHeading(layout.headings[at], load_lexicon()) for at in unread}
    roles = {at: role for at, each in headings.items() if (role := _likely_role(each, layout, source))}
    if not roles:
        return []
    top = lines.head(layout.first_row + _ROWS_SEEN)
    cells = split_records(top, replace(layout, positions={"": list(roles)})).cells
    return [
        Finding("warning", UNREAD_COLUMN, file, f"{file}: {_advice(layout.headings[at], role)}")
        for at, role in roles.items()
        if blanks_as_null(as_shown(cells[at]), keeps_na=False).str.contains(_LOOKS.get(role.holds, ".")).any()
    ]


def _likely_role(heading: ColumnHeading, layout: Layout, source: Source) -> Role | None:
    roles = kinds()[source.kind].roles
    settled = {*layout.positions, *source.columns}
    for role in roles.values():
        # A group's size is worth a word on a mere hint, since without it most units are lost.
        grades = (
            GRADES
            if role.name == "count"
            else (*NAMING, "hinted")
            if role.holds == "number" and role.column
            else NAMING
        )
        if role.is_important and role.name not in settled and heading.names(role, grades):
            return role
    if source.kind != "work_orders" or heading.says(*_CLERICAL) or not heading.says("date"):
        return None
    if heading.says("failure") and not load_lexicon().concepts(
        " ".join(layout.columns.get("occurred_at", []))
    ) & {"failure"}:
        return roles["occurred_at"]
    return None if {"started_at", "finished_at"} & settled else roles["finished_at"]


def _advice(heading: str, role: Role) -> str:
    how = f"name it in `{role.setting}`" if role.setting else 'read it with a second source of kind "meters"'
    what = "a second date" if role.holds == "time" else role.name
    return (
        f"the column '{heading}' is not read, and looks like {what}. To use it, {how}; "
        "else list its heading in the source's `set_aside`."
    )


def is_read_by_another(message: str, file_sources: Iterable[Source]) -> bool:
    """Whether a finding about an unread column names one that another source of its file reads."""
    headings = (heading for each in file_sources for listed in each.columns.values() for heading in listed)
    return any(f"column '{heading.casefold()}' is not read" in message.casefold() for heading in headings)
