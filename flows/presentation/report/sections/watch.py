"""The watch list."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Block, GridColumn, grid, number, words
from flows.presentation.report.places import position_columns
from flows.presentation.report.reader import Reader
from transforms.common.findings import sentences
from transforms.common.wording import about, chance, whole
from transforms.worklists.briefing import track_record
from warehouse.tables.worklists import WATCH_LIST

_MOST_POSITIONS = 10


def blocks(reader: Reader, **only: str) -> Iterator[Block]:
    if not (first := reader.one(WATCH_LIST)):
        return
    risk = number(f"Chance within {first['horizon_days']} days", "failure_probability", chance)
    last = GridColumn(
        "Last failed", lambda row: row["last_failed_at"] and reader.day(row["last_failed_at"]), True
    )
    likely = reader.top(WATCH_LIST, _MOST_POSITIONS, "", "is_likely_to_fail", **only)
    worse = reader.top(WATCH_LIST, _MOST_POSITIONS, "peer_failures - failures", "is_worse_than_peers", **only)
    position = position_columns(reader, likely.rows + worse.rows)
    yield from grid(
        "Likeliest to fail",
        likely,
        *position,
        risk,
        last,
        words("Why", "reason"),
        intro=sentences("Under today's policy.", track_record(first)),
    )
    yield from grid(
        "Failing far more than their peers",
        worse,
        *position,
        number("Failures", "failures", whole),
        number("At its peers' rate", "peer_failures", about),
        risk,
        last,
        intro="Each has at least twice the failure rate of its component's other positions, beyond chance. "
        "Look for a difference in duty, size, installation or surroundings.",
    )
