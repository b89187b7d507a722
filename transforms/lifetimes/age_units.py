"""The one unit in which each component ages, and life data converted from it to hours.

Where the use per hour is unknown, one unit stands for one hour until the tables are published.
"""

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, conform, merged
from transforms.common.settings import HOURS_PER_YEAR
from transforms.lifetimes.clock import Clock
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.lifetimes import CLOCKS

_KM_PER_MILE = 1.609344


def unit_factor(given: str, wanted: str) -> pl.Expr:
    """The factor from the unit in one column to that in another; NULL if they do not convert."""
    one, other = pl.col(given), pl.col(wanted)
    return (
        pl.when(one == other)
        .then(1.0)
        .when((one == "miles") & (other == "km"))
        .then(_KM_PER_MILE)
        .when((one == "km") & (other == "miles"))
        .then(1 / _KM_PER_MILE)
    )


def commonest_unit(rows: pl.DataFrame, group: str) -> pl.DataFrame:
    """Each group's `chosen_unit`. In a tie, a unit of use is preferred to hours."""
    return (
        rows.group_by(group, "age_unit")
        .len()
        .sort(-pl.col("len").cast(pl.Int64), pl.col("age_unit") == "hours", "age_unit")
        .unique(group, keep="first", maintain_order=True)
        .select(group, chosen_unit="age_unit")
    )


def component_clocks(positions: pl.DataFrame, clock: Clock) -> pl.DataFrame:
    first = positions.select("component", "asset").unique("component", keep="first", maintain_order=True)
    return conform(CLOCKS, first.hstack(clock.assets[first["asset"]]))


def in_hours(
    life_data: pl.DataFrame, of_positions: pl.DataFrame, sheet: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame, Tables]:
    """`core.clocks`, the life data that suits them in hours, and findings. Repairs always take time."""
    is_repair = pl.col("measure") == "repair"
    rows = life_data.with_columns(pl.col("age_unit").fill_null("hours"))
    clocks = pl.concat([of_positions, _listed_clocks(rows.filter(~is_repair), sheet), _in_time(rows)])
    clocks = clocks.unique("component", keep="first", maintain_order=True).sort("component")
    factor = unit_factor("age_unit", "chosen_unit") / pl.col("units_per_hour").fill_null(1.0)
    rows = rows.join(clocks.rename({"age_unit": "chosen_unit"}), on="component", maintain_order="left")
    rows = rows.with_columns(factor=pl.when(is_repair).then(1.0).otherwise(factor))
    unsuited = rows.filter(pl.col("factor").is_null()).group_by("component", "age_unit", "chosen_unit").len()
    left_out = pl.format(
        "It ages in {}, so {} line(s) of life data in {} are left out. Convert them, or give them a "
        "component of their own.",
        "chosen_unit",
        "len",
        "age_unit",
    )
    unknown = pl.format(
        "Its ages are in {0} and its use is unknown, so it has no figures in hours or per year, and the ages "
        "that the components sheet gives it are read as {0}. To get them, give its use_per_year there.",
        "age_unit",
    )
    findings = merged(
        finding_per_row(unsuited, "warning", "mixed_age_units", "component", left_out),
        finding_per_row(
            clocks.filter(pl.col("units_per_hour").is_null()), "info", "unknown_use", "component", unknown
        ),
    )
    ages = pl.col("duration", "entry", "last_good") * pl.col("factor")
    return clocks, rows.drop_nulls("factor").with_columns(ages).select(life_data.columns), findings


def _in_time(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.select("component").unique().with_columns(age_unit=pl.lit("hours"), units_per_hour=1.0)


def _listed_clocks(rows: pl.DataFrame, sheet: pl.DataFrame) -> pl.DataFrame:
    stated = (
        sheet.filter(pl.col("scenario") == BASE_SCENARIO)
        .group_by("component")
        .agg(pl.col("use_per_year", "operating_hours_per_year").drop_nulls().last())
    )
    use = pl.col("use_per_year") / pl.col("operating_hours_per_year").fill_null(HOURS_PER_YEAR)
    return (
        commonest_unit(rows, "component")
        .join(stated, on="component", how="left")
        .select(
            "component",
            age_unit="chosen_unit",
            units_per_hour=pl.when(pl.col("chosen_unit") == "hours").then(1.0).otherwise(use),
        )
    )
