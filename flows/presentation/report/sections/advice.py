"""The advice beyond the first screen, and what is not known well enough to act on."""

from collections.abc import Iterator

from flows.presentation.report.blocks import (
    Block,
    Cell,
    GridColumn,
    Note,
    grid,
    words,
)
from flows.presentation.report.reader import Excerpt, Reader
from flows.presentation.report.shortlist import (
    CHANCE,
    EVIDENCE,
    advice_columns,
    draw_up_shortlist,
    saving_column,
)
from warehouse.tables.audit import FINDINGS
from warehouse.tables.decisions import ACTION_LIST, CHANGES

_MOST_ROWS, _MOST_ERRORS = 10, 8
_COMPONENT = words("Component", "component")


def blocks(reader: Reader) -> Iterator[Block]:
    errors, shortlist = reader.top(FINDINGS, _MOST_ERRORS, severity="error"), draw_up_shortlist(reader)
    yield from grid("Not computed", errors, words("Subject", "subject"), words("Why", "message"), tone="bad")
    yield from grid("Also worth doing", shortlist.further, *advice_columns(reader, shortlist.advised))
    yield from _blocks_without_change(reader)
    yield from _changes(reader)


def _blocks_without_change(reader: Reader) -> Iterator[Block]:
    def rows_with_action(action: str, order: str = "rank") -> Excerpt:
        return reader.top(ACTION_LIST, _MOST_ROWS, order, action=action)

    def why(heading: str, text: str, note: str = "") -> GridColumn:
        return GridColumn(heading, lambda row: Cell(row[text], row.get(note)))

    step = why("Next step", "advice", "reason")
    yield from grid(
        "To investigate", rows_with_action("investigate_trend", "failures desc"), _COMPONENT, step, EVIDENCE
    )
    thin = rows_with_action("evidence_too_thin")
    yield from grid(
        "Not settled: keep today's policy for now",
        thin,
        _COMPONENT,
        GridColumn("Why", lambda row: Cell(row["advice"].partition(":")[0], row["reason"])),
        saving_column(reader.heading_with_currency("Unproven saving a year"), thin.rows, has_bar=False),
        CHANCE,
        EVIDENCE,
        intro="These are not advice to change, and no saving is counted for them.",
        tone="doubt",
    )
    yield from grid(
        "Input missing", rows_with_action("input_missing", "failures desc"), _COMPONENT, step, EVIDENCE
    )
    kept = rows_with_action("keep", "current_cost_per_year desc nulls last")
    yield from grid("No change", kept, _COMPONENT, why("Policy", "advice", "reason"), EVIDENCE)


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
