"""Which long-lived parts to renew in which year, with what a cap leaves after the work that must be done."""

import math

import numpy as np
import polars as pl
from scipy import special

from models.arrays import Array, Indices, floats
from models.failure.cycles import ProcessCycles
from models.maintenance.policy import MaintenancePolicy
from models.planning.capped_choice import NEVER, choose_years
from transforms.common.frames import Tables, finish_table, frame_of
from transforms.forecasts.sizes import size_ratios
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import Profile, known
from warehouse.tables.budget import CAP_OPTIONS, RENEWAL_PLAN

_STEPS = 4


def can_be_deferred(profile: Profile, interval: float, years: int) -> bool:
    """Whether it is renewed at most once in these years, for cost alone, on a model that can price delay."""
    model, limit = profile.model, profile.limit
    if not model or model.caught_share or profile.objection or profile.held_interval_hours:
        return False
    repair = model.estimate.repair
    is_simple = not repair or (repair.virtual_age_factor == 1 and not repair.later_life)
    is_free = not limit.is_safety and math.isinf(min(limit.age_hours, limit.calendar_hours))
    is_rare = years * profile.clock.hours_per_year <= interval < math.inf
    return bool(is_simple and is_free and is_rare and profile.failure_cost and profile.pm_cost)


def value_renewals(profile: Profile, interval: float, fleet: pl.DataFrame, years: int) -> Array:
    """(position, year): the present saving of a renewal as that year begins, on one as the last ends.

    Until then a part costs its failures, and spares the equivalent cost of its successors.
    """
    assert profile.model
    process, prices = profile.model.estimate, (known(profile.failure_cost), known(profile.pm_cost))
    rates = MaintenancePolicy(floats([interval])).rates(ProcessCycles(process, profile.discount_per_hour))
    ratio, times = numbers(fleet, "life_ratio")[:, None], np.arange(years * _STEPS + 1) / _STEPS
    pace = (numbers(fleet, "hours_per_year") * ~fleet["is_gone"].to_numpy())[:, None] / ratio
    ages = numbers(fleet, "age_hours")[:, None] / ratio + pace * times
    hazard = np.minimum(process.hazard_between(0.0, ages[:, :-1], ages[:, 1:]), 1e6)
    ending = hazard * (process.repair.renewal_share if process.repair else 1.0)
    ending += profile.continuous_discount_rate / _STEPS
    start = np.zeros_like(pace)
    lasting = np.exp(-np.hstack([start, ending.cumsum(axis=1)]))
    failure, renewal = size_ratios(fleet)[..., None] * floats(prices)[:, None, None]
    successors = failure * rates.cost_rate([1.0], 0.0) + renewal * rates.cost_rate([0.0], 1.0)
    excess = failure * hazard - successors * pace / _STEPS
    running = (lasting[:, :-1] * special.exprel(-ending) * excess).cumsum(axis=1)
    cost = (np.hstack([start, running]) + renewal * lasting)[:, ::_STEPS]
    return floats((cost[:, -1:] - cost[:, :-1]) * (pace > 0) * numbers(fleet, "presence")[:, None])


def plan_renewals(
    fleet: pl.DataFrame, savings: Array, cap: float, committed: Array
) -> tuple[Indices, Tables]:
    """Each position's year from 0, and the tables. `fleet` has each one's `cost`."""
    prices, rows = numbers(fleet, "cost"), np.arange(fleet.height)
    caps = {"plan": cap, "tenth_less": 0.9 * cap, "tenth_more": 1.1 * cap}
    plans = {
        name: choose_years(savings, prices, np.maximum(own - committed, 0)) for name, own in caps.items()
    }
    years = {name: each.year for name, each in plans.items()}
    years["oldest_first"] = _take_oldest_first(fleet, savings, np.maximum(cap - committed, 0))
    options = [
        {
            "option": name,
            "cap_per_year": caps.get(name, cap),
            "renewals": int((year != NEVER).sum()),
            "saving": float(savings[rows, year][year != NEVER].sum()),
            "saving_bound": plans.get(name, plans["plan"]).bound,
        }
        for name, year in years.items()
    ]
    year = years["plan"]
    chosen = fleet.with_columns(year=year + 1, saving=savings[rows, year]).filter(pl.col("year") > 0)
    return year, {
        RENEWAL_PLAN: finish_table(RENEWAL_PLAN, chosen),
        CAP_OPTIONS: finish_table(CAP_OPTIONS, frame_of(CAP_OPTIONS, options)),
    }


def _take_oldest_first(fleet: pl.DataFrame, savings: Array, caps: Array) -> Indices:
    """Among the renewals that pay."""
    order, chosen = np.argsort(-numbers(fleet, "age_hours"), kind="stable"), np.full(fleet.height, NEVER)
    prices = numbers(fleet, "cost")
    for year, left in enumerate(caps):
        for at in order[(chosen[order] == NEVER) & (savings[order, year] > 0)]:
            if prices[at] <= left:
                chosen[at], left = year, left - prices[at]
    return chosen
