"""Whether each declared or accepted change worked."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Block, Cell, GridColumn, Tone, column_with_bounds, grid
from flows.presentation.report.reader import Reader, Row
from transforms.common.wording import rounded
from transforms.worklists.briefing import VERDICTS
from warehouse.tables.worklists import CHANGE_EFFECTS

_MOST_CHANGES = 20
_ADHERENCE = {"followed": "Yes", "partly": "In part", "not_followed": "No", "too_early": "Too early to say"}
_TONES: dict[str, Tone] = {"better": "good", "worse": "bad", "unknown": "doubt"}


def blocks(reader: Reader, **only: str) -> Iterator[Block]:
    def verdict(row: Row) -> Cell:
        return Cell(VERDICTS[row["verdict"]], row["reason"], tone=_TONES.get(row["verdict"], ""))

    yield from grid(
        "",
        reader.top(CHANGE_EFFECTS, _MOST_CHANGES, "changed_at desc", "true", **only),
        GridColumn(
            "Change", lambda row: Cell(row["change"], f"{row['component']}, {reader.day(row['changed_at'])}")
        ),
        GridColumn("Is it done?", lambda row: _ADHERENCE.get(row["adherence"])),
        GridColumn("Verdict", verdict),
        column_with_bounds("Rate ratio", "rate_ratio", lambda ratio: rounded(ratio, 2)),
        column_with_bounds(reader.heading_with_currency("Saving a year"), "saving_per_year"),
        column_with_bounds(reader.heading_with_currency("Saved so far"), "saving"),
    )
