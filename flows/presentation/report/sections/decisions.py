"""The opening: what to do, what it is worth, and what is not known well enough to act on."""

import re
from collections.abc import Iterator
from dataclasses import replace

from flows.presentation.report.blocks import (
    Beside,
    Block,
    Card,
    Cell,
    GridColumn,
    Note,
    bounds,
    collect_blocks,
    grid,
    number,
    words,
)
from flows.presentation.report.reader import Excerpt, Reader, Row
from flows.presentation.report.sections import crews, lives, outlook, plans, programs, systems
from transforms.common.findings import sentences
from transforms.common.wording import chance, counted, rounded, share
from transforms.worklists.briefing import first_screen
from warehouse.tables.audit import FINDINGS
from warehouse.tables.decisions import ACTION_LIST, CHANGES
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
_MOST_CHANGES, _MOST_ROWS, _MOST_ERRORS = 30, 10, 8
_COMPONENT = words("Component", "component")
_CHANCE = number("Chance it beats today", "probability_of_saving", chance)
_EVIDENCE = GridColumn(
    "Evidence",
    lambda row: Cell(counted(row["failures"], "failure"), lives.BASES[row["basis"]]),
    is_number=True,
)
# The table has a column for this sentence.
_CHANCE_IN_WORDS = re.compile(r"^It beats today's policy with a probability of [^.]*\.\s*")


def blocks(reader: Reader) -> Iterator[Block]:
    totals = _totals(reader)
    errors = reader.top(FINDINGS, _MOST_ERRORS, severity="error")
    studies = [card for study in (crews, plans, programs) for card in collect_blocks(study.cards(reader))]
    advised = reader.top(ACTION_LIST, _MOST_CHANGES, is_change_advised=True)
    weak_points = [] if studies or advised.rows else collect_blocks(systems.cards(reader))
    points = reader.top(BRIEFING, _MOST_ROWS * 2).rows
    columns = _advice_columns(reader, advised)
    # A long list must not push the studies and the failures off the first screen.
    changes, others = first_screen(len(advised.rows), has_studies=bool(studies))
    first = advised.rows[:changes] + points[:others]
    further = advised.rows[changes:] + points[others:]
    if totals["components"]:
        yield Beside(list(_tiles(reader, totals)), "tiles")
    elif not studies:
        yield Note("No interval can be advised, as no component has a history or a handbook life.")
    yield _alert(errors)
    yield from grid("", Excerpt(first, len(first), ACTION_LIST), *columns)
    if advised.total > changes:
        yield Note(f"Showing {changes} of {advised.total:,} advised changes. More follow below.")
    if studies or weak_points:
        yield Beside(studies + weak_points, "cards")
    if len(studies) + bool(advised.rows) > 1:
        yield Note(
            "The studies cover some of the same parts as the list above: do not add their savings to it."
        )
    yield from grid("Not computed", errors, words("Subject", "subject"), words("Why", "message"), tone="bad")
    yield from grid(
        "Also worth doing", Excerpt(further, advised.total + len(points) - len(first), ACTION_LIST), *columns
    )
    yield from _blocks_without_change(reader)
    yield from _changes(reader)


def _alert(errors: Excerpt) -> Note:
    if not errors.rows:
        return Note(None)
    names = list(dict.fromkeys(row["subject"] for row in errors.rows))
    more = " and others" if len(names) > 3 or errors.total > len(errors.rows) else ""
    return Note(f"Results are missing for {', '.join(names[:3])}{more}. See “Not computed” below.", "bad")


def _totals(reader: Reader) -> Row:
    [totals] = reader.query(
        """
        select count(*) as components,
            count(*) filter (where is_change_advised) as advised,
            count(*) filter (where action = 'evidence_too_thin') as thin,
            count(*) filter (where action = 'investigate_trend') as trending,
            count(*) filter (where action = 'input_missing') as lacking,
            count(break_even_cost_ratio) filter (where action = 'input_missing') as could_pay,
            sum(saving_per_year) filter (where is_change_advised) as saving,
            sum(current_cost_per_year) filter (where is_change_advised) as cost,
            sum(saving_per_year) filter (where is_change_advised and basis = 'handbook') as by_handbook,
            count(*) filter (where is_change_advised and positions = 0) as unplaced
        from results.action_list
        """
    )
    return totals


def _tiles(reader: Reader, totals: Row) -> Iterator[Card]:
    if totals["advised"] and totals["saving"]:
        part = f": {share(totals['saving'] / totals['cost'])} of those parts' cost" if totals["cost"] else ""
        caution = sentences(
            totals["by_handbook"] and f"{reader.money(totals['by_handbook'])} of it rests on handbook lives.",
            totals["unplaced"]
            and f"For {counted(totals['unplaced'], 'component')} it counts one position only.",
        )
        detail = f"From {counted(totals['advised'], 'advised change')}{part}."
        yield Card(
            "Expected saving a year, in the long run", reader.money(totals["saving"]), detail, caution, "good"
        )
    elif totals["advised"]:
        yield Card(
            "What to do", counted(totals["advised"], "advised change"), "No saving can be put on them."
        )
    elif totals["could_pay"]:
        yield Card(
            "Planned renewal could pay for",
            counted(totals["could_pay"], "component"),
            "Costs will settle it.",
            anchor="renewal",
        )
    else:
        yield Card("Replacement intervals", "No change advised", "None is known to beat today's policy.")
    yield from outlook.cards(reader)
    kinds = {"thin": "with evidence too thin", "trending": "with a trend", "lacking": "with an input missing"}
    if open_cases := [f"{totals[kind]:,} {phrase}" for kind, phrase in kinds.items() if totals[kind]]:
        count = f"{sum(totals[kind] for kind in kinds):,} of {counted(totals['components'], 'component')}"
        yield Card("No advice yet", count, f"{', '.join(open_cases)}. No saving is counted.", tone="doubt")


def _saving_column(heading: str, rows: list[Row], *, has_bar: bool) -> GridColumn:
    largest = max((row["saving_per_year"] or 0 for row in rows), default=0)

    def cell(row: Row) -> Cell | None:
        if not (saving := row["saving_per_year"]):
            return None
        bar = saving / largest if has_bar and largest > 0 else None
        return Cell(rounded(saving), bounds(row, "saving_per_year"), bar=bar)

    level = f", with {share(rows[0]['confidence'])}\N{NO-BREAK SPACE}bounds" if rows else ""
    return GridColumn(f"{heading}{level}", cell, is_number=True)


def _advice_columns(reader: Reader, advised: Excerpt) -> list[GridColumn]:
    anchors = {row["component"]: lives.anchor(row) for row in lives.components_to_chart(reader).rows}

    def subject(row: Row) -> Cell:
        if "topic" in row:
            return Cell(row["subject"], anchor=_SECTIONS_BY_TOPIC.get(row["topic"], ""))
        return Cell(row["component"], anchor=anchors.get(row["component"], ""))

    def advice(row: Row) -> Cell:
        if "topic" in row:
            return Cell(row["headline"], row["detail"])
        return Cell(row["advice"], _CHANCE_IN_WORDS.sub("", row["reason"]))

    def of_changes(column: GridColumn) -> GridColumn:
        return replace(column, cell=lambda row: "" if "topic" in row else column.cell(row))

    saving = _saving_column(reader.heading_with_currency("Saving a year"), advised.rows, has_bar=True)
    return [
        GridColumn("Subject", subject),
        GridColumn("What to do", advice),
        *map(of_changes, (saving, _CHANCE, _EVIDENCE)),
    ]


def _blocks_without_change(reader: Reader) -> Iterator[Block]:
    def rows_with_action(action: str, order: str = "rank") -> Excerpt:
        return reader.top(ACTION_LIST, _MOST_ROWS, order, action=action)

    def why(heading: str, text: str, note: str = "") -> GridColumn:
        return GridColumn(heading, lambda row: Cell(row[text], row.get(note)))

    step = why("Next step", "advice", "reason")
    yield from grid(
        "To investigate", rows_with_action("investigate_trend", "failures desc"), _COMPONENT, step, _EVIDENCE
    )
    thin = rows_with_action("evidence_too_thin")
    yield from grid(
        "Evidence too thin: keep today's policy for now",
        thin,
        _COMPONENT,
        why("Why", "reason"),
        _saving_column(reader.heading_with_currency("Unproven saving a year"), thin.rows, has_bar=False),
        _CHANCE,
        _EVIDENCE,
        intro="These are not advice to change, and no saving is counted for them.",
        tone="doubt",
    )
    yield from grid(
        "Input missing", rows_with_action("input_missing", "failures desc"), _COMPONENT, step, _EVIDENCE
    )
    kept = rows_with_action("keep", "current_cost_per_year desc nulls last")
    yield from grid("No change", kept, _COMPONENT, why("Policy", "advice", "reason"), _EVIDENCE)


def _changes(reader: Reader) -> Iterator[Block]:
    run_id = reader.store.published_run_id()
    size = "abs(coalesce(saving_per_year, 0) - coalesce(earlier_saving_per_year, 0)) desc"
    moved = reader.top(CHANGES, _MOST_ROWS, size, run_id=run_id)
    yield from grid(
        "What changed since the last run",
        moved,
        _COMPONENT,
        words("Change", "summary"),
        words("Why", "reason"),
    )
    [runs] = reader.query("select count(*) as published from audit.runs where status = 'published'")
    if not moved.rows and runs["published"] > 1 and reader.one(ACTION_LIST):
        yield Note("No advice has moved materially since the last run.")
