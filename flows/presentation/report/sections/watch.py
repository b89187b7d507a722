"""The watch list."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Block, Cell, GridColumn, grid, number, words
from flows.presentation.report.reader import Reader
from transforms.common.findings import sentences
from transforms.common.wording import about, chance, whole
from transforms.worklists.briefing import track_record
from warehouse.tables.worklists import WATCH_LIST

_MOST_POSITIONS = 10

POSITION = (
    GridColumn("Asset", lambda row: Cell(row["asset_id"], row["site"])),
    GridColumn("Component", lambda row: Cell(row["component"], _location(row["component"], row["part"]))),
)


def _location(component: str, part: str | None) -> str | None:
    return None if part is None or component.endswith(part) else part


def blocks(reader: Reader, **only: str) -> Iterator[Block]:
    if not (first := reader.one(WATCH_LIST)):
        return
    risk = number(f"Chance within {first['horizon_days']} days", "failure_probability", chance)
    last = GridColumn(
        "Last failed", lambda row: row["last_failed_at"] and reader.day(row["last_failed_at"]), True
    )
    yield from grid(
        "Likeliest to fail",
        reader.top(WATCH_LIST, _MOST_POSITIONS, "", "is_likely_to_fail", **only),
        *POSITION,
        risk,
        last,
        words("Why", "reason"),
        intro=sentences("Under today's policy.", track_record(first)),
    )
    yield from grid(
        "Failing far more than their peers",
        reader.top(WATCH_LIST, _MOST_POSITIONS, "peer_failures - failures", "is_worse_than_peers", **only),
        *POSITION,
        number("Failures", "failures", whole),
        number("At its peers' rate", "peer_failures", about),
        risk,
        last,
        intro="Each has at least twice the failure rate of its component's other positions, beyond chance. "
        "Look for a difference in duty, size, installation or surroundings.",
    )
