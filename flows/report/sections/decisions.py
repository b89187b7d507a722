"""The opening: what to do, what it is worth, and what is not known well enough to act on."""

import re
from collections.abc import Iterator

from flows.report.blocks import Beside, Block, Card, Cell, Column, Heading, Note, bounds, grid, number, words
from flows.report.reader import Found, Reader, Row
from flows.report.sections import crews, lives, outlook, plans, programs, rcm
from flows.report.wording import counted, rounded, share
from transforms.findings import sentences
from transforms.trust.wording import percent
from warehouse.tables.audit import FINDINGS
from warehouse.tables.trust import ACTION_LIST, CHANGES

_FIRST_CHANGES, _MOST_CHANGES, _MOST_ROWS, _MOST_ERRORS = 5, 30, 10, 8
_COMPONENT = words("Component", "component")
_CHANCE = number("Chance it beats today", "probability_of_saving", percent)
_EVIDENCE = Column(
    "Evidence", lambda row: Cell(counted(row["failures"], "failure"), lives.BASES[row["basis"]])
)
# The table has a column for this sentence.
_CHANCE_IN_WORDS = re.compile(r"^It beats today's policy with a probability of [^.]*\.\s*")


def blocks(reader: Reader) -> Iterator[Block]:
    totals, others = _totals(reader), rcm.other_tasks(reader)
    errors = reader.top(FINDINGS, _MOST_ERRORS, severity="error")
    studies = [card for study in (crews, plans, programs, rcm) for card in study.cards(reader)]
    advised = reader.top(ACTION_LIST, _MOST_CHANGES, is_change_advised=True)
    columns = _advice_columns(reader, advised, others)
    if totals["components"]:
        yield Beside(list(_tiles(reader, totals)), "tiles")
    elif not studies:
        yield Note(
            "There is nothing to advise, as this run has no component with a history or a handbook life."
        )
    if errors.rows:
        missing = counted(errors.total, "result")
        names = ", ".join(dict.fromkeys(row["subject"] for row in errors.rows[:3]))
        yield Note(
            f"{missing} could not be computed, {'among them' if errors.total > 3 else 'for'} {names}. The reasons are below.",
            "bad",
        )
    first = advised.rows[:_FIRST_CHANGES]
    yield from grid("", Found(first, len(first), ACTION_LIST), *columns)
    if advised.total > len(first):
        yield Note(f"Showing {len(first)} of {advised.total:,} advised changes. More follow below.")
    if studies:
        yield Heading("From the studies")
        yield Note(
            "These may cover the same parts as each other and as any advice above: do not add their savings up."
        )
        yield Beside(studies, "cards")
    yield from grid("Not computed", errors, words("Subject", "subject"), words("Why", "message"), tone="bad")
    further = Found(advised.rows[len(first) :], advised.total - len(first), ACTION_LIST)
    yield from grid("Further advised changes", further, *columns)
    yield from _unadvised(reader, others)
    yield from _changes(reader)


def _totals(reader: Reader) -> Row:
    [totals] = reader.query(
        """
        select count(*) as components,
            count(*) filter (where is_change_advised) as advised,
            count(*) filter (where action = 'evidence_too_thin') as thin,
            count(*) filter (where action = 'investigate_trend') as trending,
            count(*) filter (where action = 'input_missing') as lacking,
            count(*) filter (where action = 'keep') as kept,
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
        part = (
            f", {share(totals['saving'] / totals['cost'])} of what those parts cost today"
            if totals["cost"]
            else ""
        )
        caution = sentences(
            totals["by_handbook"] and f"{reader.money(totals['by_handbook'])} of it rests on handbook lives.",
            totals["unplaced"]
            and f"For {counted(totals['unplaced'], 'component')} it counts one position only.",
        )
        detail = f"From {counted(totals['advised'], 'advised change')}{part}."
        yield Card(
            "Expected saving a year, in the long run", reader.money(totals["saving"]), detail, caution, "good"
        )
    else:
        yield Card("Replacement intervals", "No change advised", "None is known to beat today's policy.")
    yield from outlook.cards(reader)
    kinds = {"thin": "with evidence too thin", "trending": "with a trend", "lacking": "with an input missing"}
    if open_cases := [f"{totals[kind]:,} {phrase}" for kind, phrase in kinds.items() if totals[kind]]:
        count = f"{sum(totals[kind] for kind in kinds):,} of {counted(totals['components'], 'component')}"
        yield Card("No advice yet", count, f"{', '.join(open_cases)}. No saving is counted.", tone="doubt")


def _saving(heading: str, rows: list[Row], *, has_bar: bool) -> Column:
    largest = max((row["saving_per_year"] or 0 for row in rows), default=0)

    def cell(row: Row) -> Cell | None:
        if not (saving := row["saving_per_year"]):
            return None
        bar = saving / largest if has_bar and largest > 0 else None
        return Cell(rounded(saving), bounds(row, "saving_per_year"), bar=bar)

    level = f", {share(rows[0]['confidence'])} bounds" if rows else ""
    return Column(f"{heading}{level}", cell, is_number=True)


def _advice_columns(reader: Reader, advised: Found, others: dict[str, str]) -> list[Column]:
    anchors = {row["component"]: lives.anchor(row) for row in lives.featured(reader).rows}

    def advice(row: Row) -> Cell:
        return Cell(row["advice"], _CHANCE_IN_WORDS.sub("", row["reason"]), others.get(row["component"]))

    return [
        Column("Component", lambda row: Cell(row["component"], anchor=anchors.get(row["component"], ""))),
        Column("What to do (ages in operating hours)", advice),
        _saving(reader.priced("Saving a year"), advised.rows, has_bar=True),
        _CHANCE,
        _EVIDENCE,
    ]


def _unadvised(reader: Reader, others: dict[str, str]) -> Iterator[Block]:
    def having(action: str, order: str = "rank") -> Found:
        return reader.top(ACTION_LIST, _MOST_ROWS, order, action=action)

    def why(heading: str, text: str, note: str = "") -> Column:
        return Column(heading, lambda row: Cell(row[text], row.get(note), others.get(row["component"])))

    step = why("Next step", "advice", "reason")
    yield from grid(
        "To investigate", having("investigate_trend", "failures desc"), _COMPONENT, step, _EVIDENCE
    )
    thin = having("evidence_too_thin")
    yield from grid(
        "Evidence too thin: keep today's policy for now",
        thin,
        _COMPONENT,
        why("Why", "reason"),
        _saving(reader.priced("Unproven saving a year"), thin.rows, has_bar=False),
        _CHANCE,
        _EVIDENCE,
        intro="These are not advice, and are in no total.",
        tone="doubt",
    )
    yield from grid("Input missing", having("input_missing", "failures desc"), _COMPONENT, step, _EVIDENCE)
    kept = having("keep", "current_cost_per_year desc nulls last")
    yield from grid("No change of interval", kept, _COMPONENT, why("Policy", "advice", "reason"), _EVIDENCE)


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
        yield Note("No interval advice has moved materially since the last run.")
