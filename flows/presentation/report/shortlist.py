"""The advised changes and the briefing as one list, parted into the first screen and the rest."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from flows.presentation.report.blocks import (
    Block,
    Cell,
    GridColumn,
    bounds,
    collect_blocks,
    number,
)
from flows.presentation.report.reader import Excerpt, Reader, Row
from flows.presentation.report.sections import crews, lives, plans, programs
from transforms.common.wording import chance, counted, rounded, share
from transforms.worklists.briefing import first_screen
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.worklists import BRIEFING

_SECTIONS_BY_TOPIC = {
    "due": "due",
    "change": "changes",
    "renewal": "renewal",
    "inputs": "renewal",
    "watch": "watch",
    "peers": "watch",
    "spares": "outlook",
}
_MOST_CHANGES, _MOST_POINTS = 30, 20
CHANCE = number("Chance it beats today", "probability_of_saving", chance)
EVIDENCE = GridColumn(
    "Evidence",
    lambda row: Cell(counted(row["failures"], "failure"), lives.BASES[row["basis"]]),
    is_number=True,
)
# The table has a column for this sentence.
_CHANCE_IN_WORDS = re.compile(r"^It beats today's policy with a probability of [^.]*\.\s*")


class Shortlist(NamedTuple):
    studies: list[Block]
    advised: Excerpt
    first: list[Row]
    further: Excerpt


def draw_up_shortlist(reader: Reader) -> Shortlist:
    studies = [card for study in (crews, plans, programs) for card in collect_blocks(study.cards(reader))]
    advised = reader.top(ACTION_LIST, _MOST_CHANGES, is_change_advised=True)
    points = reader.top(BRIEFING, _MOST_POINTS).rows
    # A long list must not push the studies and the failures off the first screen.
    changes, others = first_screen(len(advised.rows), has_studies=bool(studies))
    first, further = advised.rows[:changes] + points[:others], advised.rows[changes:] + points[others:]
    total = advised.total + len(points) - len(first)
    return Shortlist(studies, advised, first, Excerpt(further, total, ACTION_LIST))


def saving_column(heading: str, rows: list[Row], *, has_bar: bool) -> GridColumn:
    largest = max((row["saving_per_year"] or 0 for row in rows), default=0)

    def cell(row: Row) -> Cell | None:
        if not (saving := row["saving_per_year"]):
            return None
        bar = saving / largest if has_bar and largest > 0 else None
        return Cell(rounded(saving), bounds(row, "saving_per_year"), bar=bar)

    level = f", with {share(rows[0]['confidence'])}\N{NO-BREAK SPACE}bounds" if rows else ""
    return GridColumn(f"{heading}{level}", cell, is_number=True)


def advice_columns(reader: Reader, advised: Excerpt, reword: Callable[[str], str] = str) -> list[GridColumn]:
    anchors = {row["component"]: lives.anchor(row) for row in lives.components_to_chart(reader).rows}

    def subject(row: Row) -> Cell:
        if "topic" in row:
            return Cell(row["subject"], anchor=_SECTIONS_BY_TOPIC.get(row["topic"], ""))
        return Cell(row["component"], anchor=anchors.get(row["component"], ""))

    def advice(row: Row) -> Cell:
        if "topic" in row:
            return Cell(reword(row["headline"]), row["detail"] and reword(row["detail"]))
        return Cell(reword(row["advice"]), reword(_CHANCE_IN_WORDS.sub("", row["reason"])))

    def of_changes(column: GridColumn) -> GridColumn:
        return replace(column, cell=lambda row: "" if "topic" in row else column.cell(row))

    saving = saving_column(reader.heading_with_currency("Saving a year"), advised.rows, has_bar=True)
    return [
        GridColumn("Subject", subject),
        GridColumn("What to do", advice),
        *map(of_changes, (saving, CHANCE, EVIDENCE)),
    ]
