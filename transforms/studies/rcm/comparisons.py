"""Before and after: each scenario against base, by component, by system and for the plant."""

import polars as pl

from transforms.common.frames import Tables, conform, finish_table
from transforms.reliability.components.profiles import Profiles
from transforms.studies.rcm.costs import KEY
from transforms.studies.rcm.reliability import reliabilities
from transforms.studies.rcm.schedule import whole_sum, with_base_rows
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.rcm import RCM_COMPARISONS

_FIGURES = ("reliability", "availability", "cost_per_year")
_COSTS = ("cost_per_year", "recommended_cost_per_year")
_IS_BASE = pl.col("scenario") == BASE_SCENARIO


def compare_scenarios(
    components: pl.DataFrame,
    profiles: Profiles,
    costs: pl.DataFrame,
    systems: pl.DataFrame,
    importance: pl.DataFrame,
    mission_hours: float,
) -> Tables:
    priced = costs.select(
        *KEY,
        "positions",
        _COSTS[1],
        cost_per_year="current_cost_per_year",
        availability="current_availability",
    )
    changed = components.filter(pl.len().over("component") > 1)
    by_component = (
        changed.join(reliabilities(profiles, mission_hours), on=KEY)
        .select(*KEY, "reliability", mission_hours=mission_hours)
        .join(priced, on=KEY, how="left")
        .rename({"component": "name"})
    )
    everywhere = with_base_rows(priced.drop("availability"), priced.select(KEY))
    levels = {
        "component": _against_base(by_component),
        "system": _against_base(_by_system(systems, importance, everywhere)),
        "plant": _by_plant(everywhere),
    }
    rows = pl.concat(
        conform(RCM_COMPARISONS, each.with_columns(level=pl.lit(name))) for name, each in levels.items()
    )
    saving = pl.col("cost_per_year_before") - pl.col("cost_per_year_after")
    return {RCM_COMPARISONS: finish_table(RCM_COMPARISONS, rows.with_columns(saving_per_year=saving))}


def _against_base(rows: pl.DataFrame) -> pl.DataFrame:
    before = rows.filter(_IS_BASE).select("name", pl.col(_FIGURES).name.suffix("_before"))
    both = rows.filter(~_IS_BASE).rename({name: f"{name}_after" for name in _FIGURES}).join(before, on="name")
    needs = {
        "reliability": "Reliability needs life models and, for a system, a mission.",
        "availability": "Availability needs life models and mttr_hours.",
        "cost_per_year": "The cost needs life models and prices; results.rcm_costs says which.",
    }
    notes = (
        pl.when(pl.col(f"{name}_before").is_null() | pl.col(f"{name}_after").is_null()).then(pl.lit(words))
        for name, words in needs.items()
    )
    return both.with_columns(reason=pl.concat_str(*notes, separator=" ", ignore_nulls=True).replace("", None))


def _by_system(systems: pl.DataFrame, importance: pl.DataFrame, costs: pl.DataFrame) -> pl.DataFrame:
    """Each unit is one position of its component."""
    totals = (
        importance.select("system", *KEY)
        .drop_nulls("component")
        .join(costs, on=KEY, how="left")
        .group_by("system", "scenario")
        .agg(whole_sum(pl.col(name) / pl.col("positions")).alias(name) for name in _COSTS)
    )
    figures = systems.select("system", "scenario", "mission_hours", "reliability", "availability")
    return figures.join(totals, on=["system", "scenario"], how="left").rename({"system": "name"})


def _by_plant(costs: pl.DataFrame) -> pl.DataFrame:
    """Both sides cover the same components: those with a cost before and after."""
    before = costs.filter(_IS_BASE).select("component", before="cost_per_year")
    is_priced = pl.col("before").is_not_null() & pl.col("cost_per_year").is_not_null()
    left_out = pl.when(~is_priced.all()).then(
        pl.format("{} component(s) have no cost, and are left out.", (~is_priced).sum())
    )
    advice = pl.col(_COSTS[1]).filter(is_priced)
    unadvised = pl.when(advice.has_nulls()).then(pl.lit("Some recommended costs are unknown."))

    def total(name: str) -> pl.Expr:
        return pl.when(is_priced.any()).then(whole_sum(pl.col(name).filter(is_priced)))

    scope = pl.lit("Only a system has a reliability and an availability.")
    return (
        costs.filter(~_IS_BASE)
        .join(before, on="component")
        .group_by("scenario")
        .agg(
            name=pl.lit("plant"),
            cost_per_year_before=total("before"),
            cost_per_year_after=total("cost_per_year"),
            recommended_cost_per_year=total(_COSTS[1]),
            reason=pl.concat_str(scope, left_out, unadvised, separator=" ", ignore_nulls=True),
        )
    )
