"""Age in calendar or operating hours."""

from dataclasses import dataclass

import polars as pl

from transforms.findings import finding_per_row
from transforms.frames import Tables, merged
from transforms.settings import HOURS_PER_YEAR

MICROSECONDS_PER_HOUR = 3_600_000_000

# A reading dated to the day may have been taken at any hour of it.
_READING_SLACK_HOURS = 24


def hours_between(start: str | pl.Expr, end: str | pl.Expr) -> pl.Expr:
    first, last = (pl.col(side) if isinstance(side, str) else side for side in (start, end))
    return (last - first).dt.total_microseconds() / MICROSECONDS_PER_HOUR


def duration_of(hours: pl.Expr) -> pl.Expr:
    return (hours * MICROSECONDS_PER_HOUR).round().cast(pl.Int64).cast(pl.Duration("us"))


@dataclass(frozen=True)
class Clock:
    """`assets` has each asset's `clock` and mean `rate`, in row `asset`; `knots` has the metered hours."""

    assets: pl.DataFrame
    knots: pl.DataFrame

    def elapsed(self, spans: pl.DataFrame, start: str, end: str) -> pl.Series:
        """The age that each span's asset gained between two of the span's time columns."""
        own = self.assets[spans["asset"]]
        gained = spans.select(hours_between(start, end)).to_series() * own["rate"]
        metered = (own["clock"] == "meter").arg_true()
        if metered.is_empty():
            return gained
        rows = spans.select("asset", start, end)[metered]
        # Rounded so that equal lives stay equal after the subtraction.
        return gained.scatter(metered, (self._meter(rows, end) - self._meter(rows, start)).round(6))

    def _meter(self, rows: pl.DataFrame, when: str) -> pl.Series:
        """Straight lines between readings, and the asset's mean rate outside them."""
        asked = rows.select("asset", at=when).with_row_index().sort("at")
        firsts = self.knots.unique("asset", keep="first", maintain_order=True).drop("slope")
        found = asked.join_asof(
            self.knots, left_on="at", right_on="read_at", by="asset", check_sortedness=False
        ).join(firsts, on="asset", how="left", suffix="_first", maintain_order="left")
        hours = pl.coalesce(
            pl.col("hours") + pl.col("slope") * hours_between("read_at", "at"),
            pl.col("hours_first") + pl.col("rate_first") * hours_between("read_at_first", "at"),
        )
        return found.sort("index").select(hours).to_series()


def _is_possible(gained: pl.Expr, passed: pl.Expr) -> pl.Expr:
    return gained.is_between(0, passed + _READING_SLACK_HOURS)


def _step(back: int, ahead: int) -> tuple[pl.Expr, pl.Expr]:
    """Metered and calendar hours between two neighbours of a reading."""
    reading, read_at = pl.col("reading"), pl.col("read_at")
    return (
        (reading.shift(-ahead) - reading.shift(back)).over("asset"),
        hours_between(read_at.shift(back), read_at.shift(-ahead)).over("asset"),
    )


def _readings(fleet: pl.DataFrame, meters: pl.DataFrame) -> pl.DataFrame:
    """Readings in order, from zero at installation where the first reading bears that out."""
    readings = meters.join(fleet.select("asset_id", "asset", "installed_at"), on="asset_id").sort(
        "asset", "read_at"
    )
    since_installed = hours_between("installed_at", "read_at")
    zeros = (
        readings.unique("asset", keep="first", maintain_order=True)
        .filter(since_installed > 0, pl.col("reading") > 0, _is_possible(pl.col("reading"), since_installed))
        .with_columns(read_at="installed_at", reading=0.0)
    )
    # One mistyped reading spoils the steps on both sides of it, while its neighbours agree.
    breaks_a_step = ~_is_possible(*_step(1, 0)) | ~_is_possible(*_step(0, 1))
    return (
        pl.concat([zeros, readings])
        .sort("asset", "read_at")
        .with_columns(is_stray=(breaks_a_step & _is_possible(*_step(1, 1))).fill_null(False))
    )


def _steps(readings: pl.DataFrame) -> pl.DataFrame:
    gained, passed = _step(0, 1)
    is_sound = pl.col("is_sound")
    return (
        readings.filter(~pl.col("is_stray"))
        .with_columns(gained=gained, passed=passed, is_sound=_is_possible(gained, passed))
        .with_columns(
            rate=(pl.col("gained").filter(is_sound).sum() / pl.col("passed").filter(is_sound).sum())
            .fill_nan(None)
            .over("asset")
        )
    )


def _meter_findings(readings: pl.DataFrame, steps: pl.DataFrame) -> Tables:
    where = pl.format("{} line {}", "file", "line")
    return merged(
        finding_per_row(
            readings.filter("is_stray"),
            "warning",
            "stray_meter_reading",
            "asset_id",
            pl.format("The reading at {} does not fit between its neighbours, and is not used.", where),
        ),
        finding_per_row(
            steps.filter(~pl.col("is_sound")),
            "warning",
            "meter_jump",
            "asset_id",
            pl.format(
                "After the reading at {} the meter runs backwards or faster than the clock, as when it is "
                "replaced. The asset's mean running rate stands in for that stretch.",
                where,
            ),
        ),
        finding_per_row(
            steps.filter(pl.col("rate").is_null()).unique("asset", keep="first", maintain_order=True),
            "warning",
            "meter_unused",
            "asset_id",
            pl.lit("Its meter is not used: that takes two readings that agree, or one and installed_at."),
        ),
    )


def build_clock(fleet: pl.DataFrame, meters: pl.DataFrame) -> tuple[Clock, Tables]:
    readings = _readings(fleet, meters)
    steps = _steps(readings)
    slope = pl.when("is_sound").then(pl.col("gained") / pl.col("passed")).otherwise("rate")
    knots = (
        steps.drop_nulls("rate")
        .with_columns(slope=slope)
        .select(
            "asset",
            "read_at",
            "slope",
            "rate",
            hours=(pl.col("slope") * pl.col("passed")).shift(fill_value=0).cum_sum().over("asset"),
        )
    )
    stated = pl.col("operating_hours_per_year") / HOURS_PER_YEAR
    assets = fleet.join(
        knots.select("asset", "rate").unique("asset"), on="asset", how="left", maintain_order="left"
    ).select(
        clock=pl.when(pl.col("rate").is_not_null())
        .then(pl.lit("meter"))
        .when(stated.is_not_null())
        .then(pl.lit("hours_per_year"))
        .otherwise(pl.lit("calendar")),
        rate=pl.coalesce("rate", stated, 1.0),
    )
    return Clock(assets, knots), _meter_findings(readings, steps)
