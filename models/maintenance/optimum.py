"""The best replacement interval, for arrays of components or of parameter draws.

`least_loss` is the one optimiser. It tries intervals evenly spaced in their logarithm, which finds the
lowest of several dips, and then halves the step around the best.

An interval of infinity means run to failure. An interval of 0 means that there is no optimum: planned
replacement is free, so shorter is always better. Unknown (NaN) costs give NaN, unless the life alone
rules out replacement.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from models.arrays import Array, Values, floats
from models.life.distribution import Life
from models.maintenance.age_replacement import cost_rate, unavailability

MIN_SAVING = 0.001

# From intervals (case, trial) to their losses.
Loss = Callable[[Array], Array]


def trial_intervals(shortest: Array, longest: Array, count: int) -> Array:
    """A row for each case, from end to end."""
    return floats(shortest[:, None] * (longest / shortest)[:, None] ** np.linspace(0, 1, count))


def least_loss(
    loss: Loss, trials: Array, precision: float, losses: Array | None = None
) -> tuple[Array, Array]:
    """The interval of least loss within each row of `trials`, to this relative precision, and that loss.

    `losses` are those of the trials, if they are known already.
    """
    rows, losses = np.arange(len(trials)), loss(trials) if losses is None else losses
    losses = np.where(np.isnan(losses), np.inf, losses)
    best, least = trials[rows, losses.argmin(axis=1)], losses.min(axis=1)
    step = np.log(trials[:, 1] / trials[:, 0])
    while (is_coarse := step > precision).any():
        step = step / 2
        near = np.clip(best[:, None] * np.exp(step[:, None] * [-1, 1]), trials[:, :1], trials[:, -1:])
        for interval, value in zip(near.T, loss(near).T, strict=True):
            is_better = is_coarse & (value < least)
            best, least = np.where(is_better, interval, best), np.where(is_better, value, least)
    return best, least


def best_cost_interval(
    life: Life,
    failure_cost: Values,
    pm_cost: Values,
    min_saving: float = MIN_SAVING,
    discount_rate: Values = 0.0,
) -> Array:
    """The cheapest age of replacement, where it saves at least the share `min_saving` on running to failure.

    It minimises (failure_cost F(T) + pm_cost R(T)) / U(T), with U the integral of R from 0 to T. With a
    continuous `discount_rate` for an hour of age, it minimises the present cost.
    """
    loss_rate = partial(cost_rate, discount_rate=discount_rate)
    return _least(loss_rate, life, failure_cost, pm_cost, min_saving, discount_rate)


def best_availability_interval(
    life: Life, mttr_hours: Values, pm_hours: Values, min_saving: float = MIN_SAVING
) -> Array:
    """The interval of least unavailability, where it removes at least the share `min_saving` of it."""
    return _least(unavailability, life, mttr_hours, pm_hours, min_saving)


def _least(
    loss_rate: Callable[..., Array],
    life: Life,
    failure: Values,
    planned: Values,
    min_saving: float,
    discount_rate: Values = 0.0,
) -> Array:
    spread, failure, planned, location, rate = np.broadcast_arrays(
        life.spread, failure, planned, life.location, discount_rate
    )
    can_pay = life.can_wear_out & (failure > planned)
    interval = np.where(can_pay, 0.0, np.inf)
    interval[life.can_wear_out & np.isnan(failure + planned)] = np.nan
    if (is_open := can_pay & (planned > 0)).any():
        ratio = (planned[is_open] / failure[is_open])[:, None]
        unit = Life(life.family, 0.0, spread[is_open][:, None])
        # At the optimum, F is at least about the cost ratio over the shape; the saving is at most R.
        shortest = unit.quantile(np.maximum(ratio * np.minimum(unit.spread, 1) / 20, 1e-250))[:, 0]
        longest = unit.age_at_reliability(min(min_saving, 0.5))[:, 0]
        trials = trial_intervals(np.maximum(shortest, 1e-250), longest, 16)
        unit_rate = (rate[is_open] * np.exp(np.minimum(location[is_open], 600)))[:, None]
        best, _ = least_loss(lambda ages: cost_rate(unit, ages, 1.0, ratio, unit_rate), trials, 2e-7)
        with np.errstate(over="ignore"):
            interval[is_open] = best * np.exp(location[is_open])
    least, unplanned = (loss_rate(life, age, failure, planned) for age in (interval, np.inf))
    return np.where((interval > 0) & (least > unplanned * (1 - min_saving)), np.inf, interval)
