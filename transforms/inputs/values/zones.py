"""Local times to UTC, through the hours that a change of the clocks repeats or skips."""

from typing import Literal

import polars as pl

from transforms.inputs.values.validation import START_AND_END


def _utc(local: pl.Expr, zone: str, side: Literal["earliest", "latest"]) -> pl.Expr:
    """Local times in UTC, and NULL for a time that the clocks skipped."""
    zoned = local.dt.replace_time_zone(zone, ambiguous=side, non_existent="null")
    return zoned.dt.convert_time_zone("UTC").dt.replace_time_zone(None)


def _candidates(local: pl.Series, is_utc: pl.Series, zone: str) -> pl.DataFrame:
    """Each local time in UTC, by the offsets before and after any change of the clocks around it."""
    time, day = pl.col("time"), pl.duration(days=1)
    frame = pl.DataFrame({"time": local, "is_utc": is_utc})
    before = pl.coalesce(_utc(time, zone, "earliest"), _utc(time - day, zone, "earliest") + day)
    after = pl.coalesce(_utc(time, zone, "latest"), _utc(time + day, zone, "latest") - day)
    return frame.select(
        usual=pl.when("is_utc").then(time).otherwise(before),
        other=pl.when("is_utc").then(time).otherwise(after),
    ).select("usual", early=pl.min_horizontal(pl.all()), late=pl.max_horizontal(pl.all()))


def in_utc(
    local: dict[str, pl.Series], is_utc: dict[str, pl.Series], zone: str
) -> tuple[dict[str, pl.Series], list[int]]:
    """The columns in UTC, and the rows that had a time in a repeated or skipped hour."""
    candidates = {name: _candidates(values, is_utc[name], zone) for name, values in local.items()}
    times = {name: frame["usual"] for name, frame in candidates.items()}
    for start, end in START_AND_END:
        if start in times and end in times:
            early, late = candidates[start]["early"], candidates[end]["late"]
            is_crossed = ((times[end] < times[start]) & (late >= early)).fill_null(False)
            times[start] = early.zip_with(is_crossed, times[start])
            times[end] = late.zip_with(is_crossed, times[end])
    rows = {row for frame in candidates.values() for row in (frame["early"] != frame["late"]).arg_true()}
    return times, sorted(rows)
