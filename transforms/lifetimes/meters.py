"""Each asset's clock, from its meter readings.

Use (km, cycles...) becomes hours at the mean use of like assets: an asset driven twice as hard as the
mean ages two hours in one.
"""

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, merged
from transforms.common.settings import HOURS_PER_YEAR
from transforms.lifetimes.age_units import commonest_unit, unit_factor
from transforms.lifetimes.clock import Clock, hours_between

# A reading dated to the day may have been taken at any hour of it.
_READING_SLACK_HOURS = 24
# Use has no limit like an hour an hour, so it is held to a multiple of the asset's median rate.
_TIMES_USUAL_USE = 20
_TIMES_USUAL_USE_SINCE_NEW = 3


def build_clock(fleet: pl.DataFrame, positions: pl.DataFrame, meters: pl.DataFrame) -> tuple[Clock, Tables]:
    fleet = _with_groups(fleet, positions)
    chosen, unit_findings = _in_one_unit(fleet, meters)
    readings = _readings(chosen)
    steps = _steps(readings)
    rates = steps.drop_nulls("rate").select("asset", "rate", "age_unit").unique("asset")
    assets = _with_mean_use(fleet.join(rates, on="asset", how="left", maintain_order="left"))
    slope = pl.when("is_sound").then(pl.col("gained") / pl.col("passed")).otherwise("rate")
    use = assets["units_per_hour"].gather(steps["asset"])
    knots = (
        steps.with_columns(slope=slope / use, rate=pl.col("rate") / use)
        .drop_nulls("rate")
        .select(
            "asset",
            "read_at",
            "slope",
            "rate",
            hours=(pl.col("slope") * pl.col("passed")).shift(fill_value=0).cum_sum().over("asset"),
        )
    )
    stated = pl.when(pl.col("age_unit") == "hours").then(pl.col("operating_hours_per_year") / HOURS_PER_YEAR)
    assets = assets.select(
        "age_unit",
        "units_per_hour",
        clock=pl.when(pl.col("rate").is_not_null())
        .then(pl.lit("meter"))
        .when(stated.is_not_null())
        .then(pl.lit("hours_per_year"))
        .otherwise(pl.lit("calendar")),
        rate=pl.coalesce(pl.col("rate") / pl.col("units_per_hour"), stated, 1.0),
    )
    return Clock(assets, knots), merged(unit_findings, _meter_findings(readings, steps))


def _with_groups(fleet: pl.DataFrame, positions: pl.DataFrame) -> pl.DataFrame:
    """Adds `group`, the assets that must share a unit of age: a class, or all with parts and no class."""
    has_parts = pl.col("asset").is_in(positions.filter(pl.col("part").is_not_null())["asset"].implode())
    return fleet.with_columns(
        group=pl.coalesce("asset_class", pl.when(has_parts).then(pl.lit("assets with no class")), "asset_id")
    )


def _in_one_unit(fleet: pl.DataFrame, meters: pl.DataFrame) -> tuple[pl.DataFrame, Tables]:
    """The readings in the unit that most of the group's assets have a meter for."""
    readings = meters.with_columns(pl.col("age_unit").fill_null("hours")).join(
        fleet.select("asset_id", "asset", "installed_at", "group"), on="asset_id"
    )
    units = commonest_unit(readings.select("group", "asset", "age_unit").unique(), "group")
    readings = readings.join(units, on="group").with_columns(factor=unit_factor("age_unit", "chosen_unit"))
    unused = readings.filter(pl.col("factor").is_null()).select("group", "age_unit", "chosen_unit").unique()
    message = pl.format(
        "Its ages are counted in {}, so its meter readings in {} are not used. To age it by those, remove "
        "the source of the others.",
        "chosen_unit",
        "age_unit",
    )
    chosen = (
        readings.drop_nulls("factor")
        .sort("asset", "read_at", "age_unit")
        .unique(["asset", "read_at"], keep="first", maintain_order=True)
        .with_columns(reading=pl.col("reading") * pl.col("factor"), age_unit="chosen_unit")
    )
    return chosen, finding_per_row(unused, "warning", "mixed_age_units", "group", message)


def _with_mean_use(assets: pl.DataFrame) -> pl.DataFrame:
    """Adds each group's unit and mean use, over its metered assets in service or else over all of them."""
    rate = pl.col("rate")
    use = assets.group_by("group").agg(
        pl.col("age_unit").drop_nulls().first(),
        now=rate.filter("is_in_service").sort().mean(),
        ever=rate.sort().mean(),
    )
    is_use = (pl.col("age_unit") != "hours") & (pl.col("ever") > 0)
    use = use.select(
        "group",
        age_unit=pl.when(is_use).then("age_unit").otherwise(pl.lit("hours")),
        units_per_hour=pl.when(is_use)
        .then(pl.when(pl.col("now") > 0).then("now").otherwise("ever"))
        .otherwise(1.0),
    )
    return assets.drop("age_unit").join(use, on="group", how="left", maintain_order="left")


def _is_possible(gained: pl.Expr, passed: pl.Expr, times_usual: float = _TIMES_USUAL_USE) -> pl.Expr:
    fastest = pl.when(pl.col("age_unit") == "hours").then(1.0).otherwise(times_usual * pl.col("usual_rate"))
    return gained.is_between(0, (passed + _READING_SLACK_HOURS) * fastest.fill_null(float("inf")))


def _hours_between_neighbours(back: int, ahead: int) -> tuple[pl.Expr, pl.Expr]:
    """Metered and calendar hours between two neighbours of a reading."""
    reading, read_at = pl.col("reading"), pl.col("read_at")
    return (
        (reading.shift(-ahead) - reading.shift(back)).over("asset"),
        hours_between(read_at.shift(back), read_at.shift(-ahead)).over("asset"),
    )


def _readings(readings: pl.DataFrame) -> pl.DataFrame:
    """Readings in order, from zero at installation where the first reading bears that out."""
    gained, passed = _hours_between_neighbours(0, 1)
    rate = pl.col("usual_rate")
    readings = readings.with_columns(usual_rate=gained / passed).with_columns(
        rate.filter(rate > 0).median().over("asset")
    )
    since_installed = hours_between("installed_at", "read_at")
    is_from_zero = _is_possible(pl.col("reading"), since_installed, _TIMES_USUAL_USE_SINCE_NEW)
    zeros = (
        readings.unique("asset", keep="first", maintain_order=True)
        .filter(since_installed > 0, pl.col("reading") > 0, is_from_zero)
        # A total that was added up from uses starts with the log, and not with the asset.
        .filter(~pl.col("is_increment").fill_null(False))
        .with_columns(read_at="installed_at", reading=0.0)
    )
    # One mistyped reading spoils the steps on both sides of it, while its neighbours agree.
    breaks_a_step = ~_is_possible(*_hours_between_neighbours(1, 0)) | ~_is_possible(
        *_hours_between_neighbours(0, 1)
    )
    return (
        pl.concat([zeros, readings])
        .sort("asset", "read_at")
        .with_columns(
            is_stray=(breaks_a_step & _is_possible(*_hours_between_neighbours(1, 1))).fill_null(False)
        )
    )


def _steps(readings: pl.DataFrame) -> pl.DataFrame:
    gained, passed = _hours_between_neighbours(0, 1)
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
                "After the reading at {} the meter runs backwards or faster than is possible, as when it "
                "is replaced. The asset's mean running rate stands in for that stretch.",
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
