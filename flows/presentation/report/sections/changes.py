"""Whether each declared change worked."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Block, Cell, GridColumn, Tone, bounded, grid
from flows.presentation.report.reader import Reader, Row
from transforms.common.wording import rounded
from transforms.worklists.briefing import VERDICTS
from warehouse.tables.worklists import CHANGE_EFFECTS

_MOST_CHANGES = 20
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
        GridColumn("Verdict", verdict),
        bounded("Rate ratio", "rate_ratio", lambda ratio: rounded(ratio, 2)),
        bounded(reader.priced("Saving a year"), "saving_per_year"),
    )
