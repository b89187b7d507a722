"""The opening: what to do and what it is worth, on one screen and in a manager's words."""

from collections.abc import Iterator

from flows.presentation.report.blocks import (
    Beside,
    Block,
    Card,
    Note,
    collect_blocks,
    grid,
)
from flows.presentation.report.plain_words import spell_out, spell_out_card
from flows.presentation.report.reader import Excerpt, Reader, Row
from flows.presentation.report.sections import outlook, systems
from flows.presentation.report.shortlist import advice_columns, draw_up_shortlist
from transforms.common.findings import sentences
from transforms.common.wording import counted, share
from warehouse.tables.audit import FINDINGS
from warehouse.tables.decisions import ACTION_LIST

_MOST_ERRORS = 8


def blocks(reader: Reader) -> Iterator[Block]:
    totals = _totals(reader)
    errors = reader.top(FINDINGS, _MOST_ERRORS, severity="error")
    studies, advised, first, _ = draw_up_shortlist(reader)
    weak_points = [] if studies or advised.rows else collect_blocks(systems.cards(reader))
    changes = sum("topic" not in row for row in first)
    if totals["components"]:
        yield Beside(list(_tiles(reader, totals)), "tiles")
    elif not studies:
        yield Note("No interval can be advised, as no component has a history or a handbook life.")
    yield _alert(errors)
    yield from grid("", Excerpt(first, len(first), ACTION_LIST), *advice_columns(reader, advised, spell_out))
    if advised.total > changes:
        yield Note(f"Showing {changes} of {advised.total:,} advised changes. More follow below.")
    if studies or weak_points:
        yield Beside([spell_out_card(card) for card in studies + weak_points], "cards")
    if len(studies) + bool(advised.rows) > 1:
        yield Note(
            "The studies cover some of the same parts as the list above: do not add their savings to it."
        )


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
    kinds = {"thin": "not settled", "trending": "with a trend", "lacking": "with an input missing"}
    if open_cases := [f"{totals[kind]:,} {phrase}" for kind, phrase in kinds.items() if totals[kind]]:
        count = f"{sum(totals[kind] for kind in kinds):,} of {counted(totals['components'], 'component')}"
        yield Card("No advice yet", count, f"{', '.join(open_cases)}. No saving is counted.", tone="doubt")
