"""Which components, assets and failure modes fail most, stop longest and cost most."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Bar, Bars, Beside, Block, Note
from flows.presentation.report.reader import Reader, Row
from transforms.common.findings import sentences
from transforms.common.wording import about, hours, share
from warehouse.tables.rcm import PARETO

_MOST_BARS = 8
_MEASURES = {"cost": "cost", "downtime_hours": "downtime", "failures": "failures"}
_LEVELS = {"component": "Components", "asset": "Assets", "failure_mode": "Failure modes"}


def blocks(reader: Reader) -> Iterator[Block]:
    panels = [
        panel for level in _LEVELS for measure in _MEASURES for panel in _pareto_bars(reader, level, measure)
    ]
    if panels:
        yield Note(
            "Pareto rankings of failures, as booked over the whole history unless one says otherwise. Dark "
            "bars are the bad actors, which together make up most of the total."
        )
        yield Beside(panels)


def _pareto_bars(reader: Reader, level: str, measure: str) -> Iterator[Bars]:
    rows = reader.top(PARETO, _MOST_BARS, level=level, measure=measure).rows
    if len(rows) < 2:
        return
    write = {"cost": reader.money, "downtime_hours": hours, "failures": about}[measure]
    first, last = rows[0], rows[-1]
    bars = [
        Bar(
            _label(row),
            f"{write(row['value'])} · {share(row['share'])}",
            row["value"] / first["value"],
            row["is_bad_actor"],
        )
        for row in rows
    ]
    unknown = sum(row["unknown_stops"] or 0 for row in rows)
    note = sentences(
        f"Showing {len(rows)} of {last['items']:,}, which make up {share(last['cumulative_share'])}."
        if len(rows) < last["items"]
        else None,
        "The orders give none, so this is a year by the life models." if first["basis"] == "model" else None,
        f"{unknown:,} of their failures have no figure, and are left out." if unknown else None,
    )
    yield Bars(f"{_LEVELS[level]} by {_MEASURES[measure]}", bars, note)


def _label(row: Row) -> str:
    if row["level"] == "failure_mode":
        return ": ".join(filter(None, (row["component"], row["failure_mode"] or "no mode recorded")))
    return str(row["asset_id"] if row["level"] == "asset" else row["component"])
