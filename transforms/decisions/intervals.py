"""Each component's best replacement interval by cost, availability and target reliability."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
from pydantic import Field

from models.arrays import Array, floats
from models.life.distribution import Family, Life
from models.maintenance.age_replacement import availability, cost_rate
from models.maintenance.optimum import MIN_SAVING, best_availability_interval, best_cost_interval
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, finish_table
from transforms.common.settings import Settings
from transforms.decisions.interval_reasons import CRITERION_INPUTS, departure, explain
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import TODAYS_INTERVAL, Profiles
from transforms.reliability.components.sheet import about
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.components import INTERVALS


class IntervalSettings(Settings):
    target_reliability: float = Field(0.75, gt=0, lt=1)
    min_saving: float = Field(MIN_SAVING, gt=0, lt=1)


def best_intervals(components: pl.DataFrame, profiles: Profiles, settings: IntervalSettings) -> Tables:
    """The plain life is taken as exact. Limits bind, and `departure` says how the action list differs.

    Every stop renews here, so minor repairs are pooled with major failures, in the life and in the prices.
    """
    own = [each for key in components["component", "scenario"].rows() if (each := profiles.get(*key))]
    today = components.with_columns(
        current_interval_hours=TODAYS_INTERVAL,
        limit_hours=pl.Series([each.limit.age_hours for each in own], dtype=pl.Float64),
        discount_per_hour=pl.Series([each.discount_per_hour for each in own], dtype=pl.Float64),
    )
    lives, prices = [each.plain_life for each in own], today.select("failure_cost", "mttr_hours").rows()
    for at, each in enumerate(own):
        base = profiles.get(each.component)
        if (pooled := each.evidence.minor.pooled_life) and base and each.plain_life == base.plain_life:
            lives[at] = pooled
            prices[at] = (
                each.mean_over_failures(each.failure_cost, each.minor_repair_cost),
                each.mean_over_failures(each.mttr_hours, each.minor_repair_hours),
            )
    today = today.with_columns(
        pl.DataFrame(prices, {"failure_cost": float, "mttr_hours": float}, orient="row")
    )
    lifeless = today.filter(pl.Series([each is None for each in lives], dtype=pl.Boolean))
    parts = [
        lifeless.with_columns(criterion=pl.lit(name), status=pl.lit("missing_input"))
        for name in CRITERION_INPUTS
    ]
    for places, life in stack_lives(lives):
        some = today[places]
        parts += [_price_optimum(some, life, *each) for each in _optima(some, life, settings).items()]
    answers = pl.concat(parts, how="diagonal_relaxed").sort(INTERVALS.key)
    rows = answers.to_dicts()
    words: dict[str, list[str | None]] = {
        "reason": [explain(row, settings.target_reliability, settings.min_saving) for row in rows],
        "departure": [departure(row, profiles.get(row["component"], row["scenario"])) for row in rows],
    }
    intervals = finish_table(
        INTERVALS, answers.with_columns(pl.Series(name, each, pl.String) for name, each in words.items())
    )
    return {
        INTERVALS: intervals,
        **findings_table(_missing_inputs(intervals.filter(answers["basis"] != "none"))),
    }


def stack_lives(lives: Sequence[Life | None]) -> Iterator[tuple[list[int], Life]]:
    """The places of each family's lives, with one `Life` that holds all their parameters."""
    for family in Family:
        own = {at: life for at, life in enumerate(lives) if life and life.family is family}
        if own:
            yield list(own), Life(family, *floats([(each.location, each.spread) for each in own.values()]).T)


def _optima(rows: pl.DataFrame, life: Life, settings: IntervalSettings) -> dict[str, Array]:
    costs, durations = (
        [numbers(rows, name) for name in CRITERION_INPUTS[key]] for key in ("cost", "availability")
    )
    return {
        "cost": best_cost_interval(
            life, costs[0], costs[1], settings.min_saving, numbers(rows, "discount_per_hour")
        ),
        "availability": best_availability_interval(life, durations[0], durations[1], settings.min_saving),
        "reliability": life.age_at_reliability(settings.target_reliability),
    }


def _textbook_price(rows: pl.DataFrame, life: Life, interval: Array) -> tuple[Array, Array]:
    """Cost per hour and availability; NaN where an input that this interval needs is unknown."""
    interval = np.where(interval > 0, interval, np.nan)
    pm_cost = np.where(np.isinf(interval), 0.0, numbers(rows, "pm_cost"))
    return (
        cost_rate(life, interval, numbers(rows, "failure_cost"), pm_cost, numbers(rows, "discount_per_hour")),
        availability(life, interval, numbers(rows, "mttr_hours"), numbers(rows, "pm_hours", if_null=0)),
    )


def _price_optimum(rows: pl.DataFrame, life: Life, criterion: str, interval: Array) -> pl.DataFrame:
    current = numbers(rows, "current_interval_hours", if_null=np.inf)
    is_limited = interval > numbers(rows, "limit_hours")
    interval = np.where(is_limited, numbers(rows, "limit_hours"), interval)
    cost, uptime = _textbook_price(rows, life, interval)
    current_cost, current_uptime = _textbook_price(rows, life, current)
    fleet_hours = numbers(rows, "operating_hours_per_year") * np.maximum(numbers(rows, "positions"), 1)
    answers = [np.isnan(interval), np.isinf(interval), interval == 0]
    columns = {
        "status": np.select(answers, ["missing_input", "run_to_failure", "no_optimum"], "replace"),
        "interval_hours": interval,
        "is_limited": is_limited,
        "cost_per_hour": cost,
        "availability": uptime,
        "current_cost_per_hour": current_cost,
        "current_availability": current_uptime,
        "saving_per_hour": current_cost - cost,
        "saving_per_year": (current_cost - cost) * fleet_hours,
        "availability_gain": uptime - current_uptime,
        "can_wear_out": np.broadcast_to(life.can_wear_out, interval.shape).copy(),
        "reach_hours": np.maximum(interval, current),
    }
    is_beyond_data = (pl.col("status") == "replace") & (
        pl.col("interval_hours") > pl.col("longest_age_hours")
    )
    leans_on_tail = pl.col("is_extrapolated") & (pl.col("reach_hours") > pl.col("longest_age_hours"))
    return rows.with_columns(pl.Series(name, values) for name, values in columns.items()).with_columns(
        criterion=pl.lit(criterion),
        is_extrapolated=pl.when(
            pl.col("longest_age_hours").is_not_null(), pl.col("status").is_in(["replace", "run_to_failure"])
        ).then(is_beyond_data | leans_on_tail),
    )


def _missing_inputs(intervals: pl.DataFrame) -> Iterator[Finding]:
    """One finding for each unanswered criterion, unless the base scenario has the same one."""
    unanswered = intervals.filter(pl.col("status").is_in(["missing_input", "no_optimum"]))
    rows = unanswered.select("component", "scenario", "status", "reason").rows()
    in_base = {(component, reason) for component, scenario, _, reason in rows if scenario == BASE_SCENARIO}
    for component, scenario, status, reason in rows:
        if scenario == BASE_SCENARIO or (component, reason) not in in_base:
            yield Finding("warning", status, component, about(scenario, reason))
