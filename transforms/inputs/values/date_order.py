"""Dates whose parts are not in the order they seem: a two-digit year first, or day and month swapped."""

from typing import NamedTuple

import polars as pl

from transforms.inputs.values.ambiguity import TwoReadings
from transforms.inputs.values.times import FIRST_TWO_DIGIT_YEAR, read_times

_SHORT_DATE = r"^(\d\d)[-/.](\d\d?)[-/.](\d\d?)([ T,].*)?$"
_PACKED_DATE = r"^(\d\d)(\d\d)(\d\d)( .*)?$"
_SAMPLE_ROWS = 10_000
# One reading is the plain one if it keeps the dates this many times closer together.
_TIGHTER = 3
_LEAST_DAYS, _LEAST_SPAN_DAYS = 4, 3653
_TYPED = r"^(?:\d{4}-\d\d-\d\d|\d{5}(?:[.,]|$))"
_SHARE_OF_EARLY_DAYS, _UNLIKELY = 12 / 30.4, 0.02


class Reordering(NamedTuple):
    """Whether the parts are out of the usual order, and whether a person should check that."""

    is_so: bool
    is_doubtful: bool


def with_year_first(cells: pl.Series) -> pl.Series:
    """22/02/06 and 220206 as 2022-02-06."""
    marked = cells.str.replace(_SHORT_DATE, "\0${1}-${2}-${3}${4}").str.replace(
        _PACKED_DATE, "\0${1}-${2}-${3}${4}"
    )
    century = pl.when(pl.first().str.slice(1, 2) < str(FIRST_TWO_DIGIT_YEAR % 100)).then(pl.lit("20"))
    return marked.to_frame().select(pl.first().str.replace("\0", century.otherwise(pl.lit("19")))).to_series()


def is_year_first(columns: list[pl.Series]) -> Reordering:
    """Whether two-digit years come first.

    The wrong order gives invalid dates, or scatters them over thirty years.
    """
    samples = [cells.gather_every(len(cells) // _SAMPLE_ROWS + 1) for cells in columns]
    cells = pl.concat([pl.Series(dtype=pl.String), *samples])
    days = cells.filter(cells.str.contains(_SHORT_DATE)).str.replace(r"[ T,].*", "").unique()
    if days.is_empty():
        return Reordering(False, False)
    first, both = read_times(with_year_first(days))[0].first, read_times(days)[0]
    last = min((both.first, both.second), key=lambda times: (times.null_count(), _span_days(times)))
    if first.null_count() > last.null_count() + len(days) / 20 or not first.count():
        return Reordering(False, False)
    if last.null_count() > first.null_count() + len(days) / 20 or not last.count():
        return Reordering(True, True)
    first_span, last_span = _span_days(first), _span_days(last)
    # The first, the middle or the end of each month would look like a single year.
    is_monthly = (last.dt.day().is_in([1, 15]) | (last.dt.day() == last.dt.days_in_month())).all()
    if len(days) < _LEAST_DAYS:
        return Reordering(False, _TIGHTER * last_span >= first_span)
    is_scattered = last_span > max(_TIGHTER * first_span, _LEAST_SPAN_DAYS)
    return Reordering(is_scattered and not is_monthly, last_span >= first_span / 1.5)


def _span_days(times: pl.Series) -> int:
    days = times.drop_nulls().dt.epoch("d").to_numpy()
    return int(days.max() - days.min()) if len(days) else 0


def swap_day_and_month(cells: pl.Series, times: pl.Series) -> pl.Series:
    """The times, with day and month swapped where the cell is a date of the spreadsheet's own."""
    time = pl.col("time")
    is_flipped = pl.col("cell").str.contains(_TYPED) & (time.dt.day() <= 12)
    month = pl.when(is_flipped).then(time.dt.day()).otherwise(time.dt.month())
    day = pl.when(is_flipped).then(time.dt.month()).otherwise(time.dt.day())
    swapped = pl.datetime(time.dt.year(), month, day) + (time - time.dt.truncate("1d"))
    return pl.DataFrame({"cell": cells, "time": times}).select(swapped).to_series()


def is_flipped(columns: list[tuple[pl.Series, TwoReadings]]) -> Reordering:
    """Whether a spreadsheet read the dates in its own order, and left as text those that it could not.

    Then every typed date has a day up to 12 and every text date a later one, which is seldom so by chance.
    Where it may be, the rows' order decides: the right reading jumps about less.
    """
    if not any(any(both.votes) for _, both in columns):
        return Reordering(False, False)
    if any(both.first_difference is not None for _, both in columns):
        return Reordering(False, False)
    typed, texts, jumps, jumps_back = [], 0, 0, 0
    for cells, both in columns:
        times = both.read(None)
        is_typed = cells.str.contains(_TYPED)
        typed.append(times.filter(is_typed).drop_nulls().dt.date())
        if (typed[-1].dt.day() > 12).any():
            return Reordering(False, False)
        texts += times.filter(~is_typed).dt.date().n_unique()
        jumps += _days_between_rows(times)
        jumps_back += _days_between_rows(swap_day_and_month(cells, times) if len(typed[-1]) else times)
    days = pl.concat(typed).unique()
    if (days.dt.day() == days.dt.month()).all():
        return Reordering(False, False)
    chance = _SHARE_OF_EARLY_DAYS ** days.dt.day().n_unique() * (1 - _SHARE_OF_EARLY_DAYS) ** texts
    is_telling = chance < _UNLIKELY and days.dt.day().n_unique() > 1 and jumps_back <= 1.2 * jumps
    return Reordering(is_telling or jumps_back < 0.6 * jumps, True)


def _days_between_rows(times: pl.Series) -> int:
    """The days from each row's date to the next, summed."""
    return int(times.drop_nulls().dt.epoch("d").cast(pl.Int64).diff().abs().sum())
