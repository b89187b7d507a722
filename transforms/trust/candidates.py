"""The best change of policy for each component, and what it would bring."""

import numpy as np
import polars as pl

from models.belief.advice import Choice, cheapest_interval
from models.belief.draws import Draws, probability, quantiles
from models.life.standard import Array, Flags
from transforms.components.life_models import numbers
from transforms.trust.beliefs import Batch
from transforms.trust.settings import TrustSettings
from transforms.trust.uncertainty import availability_of, named
from warehouse.tables.trust import ACTION_LIST

NEAR_BEST = 0.05

IS_PRICED = (pl.col("failure_cost").is_not_null() & (pl.col("pm_cost") > 0)).fill_null(False)
_FAILURES_FOR_A_SHAPE = 3
_HAS_EVIDENCE_OF_SHAPE = (
    pl.when(pl.col("basis") == "handbook")
    .then((pl.col("distribution") != "exponential") & ~pl.col("is_cut_off"))
    .when(pl.col("basis") != "constant_rate")
    .then((pl.col("known_failures") >= _FAILURES_FOR_A_SHAPE) | pl.col("prior_shape_low").is_not_null())
)
# An assumed shape would give a confident saving that rests on nothing, unless no shape could make one pay.
IS_DECIDABLE = (_HAS_EVIDENCE_OF_SHAPE | (pl.col("pm_cost") >= pl.col("failure_cost"))).fill_null(False)


def _rounded(hours: Array) -> Array:
    """Three digits are more than any history can support."""
    return np.array([float(f"{each:.3g}") for each in hours])


def _passes(choice: Choice, rate: Array, settings: TrustSettings) -> Flags:
    is_worthwhile = rate.mean(axis=1) < (1 - settings.min_saving) * choice.todays_rate.mean(axis=1)
    return np.asarray(is_worthwhile & (probability(rate < choice.todays_rate) >= settings.min_probability))


def _candidate(choice: Choice, own_best: Array, trials: int, settings: TrustSettings) -> tuple[Array, Array]:
    """The cheapest interval, unless it is in doubt and a more cautious one passes; and its cost rates."""
    interval = _rounded(cheapest_interval(choice, own_best, trials))
    rate = choice.rate(interval)
    could_pay = rate.mean(axis=1) < (1 - settings.min_saving) * choice.todays_rate.mean(axis=1)
    rows = np.flatnonzero(could_pay & ~_passes(choice, rate, settings))
    if len(rows):
        doubtful = choice[rows]
        cautious = _rounded(
            cheapest_interval(doubtful, own_best[rows], max(trials, 10), settings.min_probability)
        )
        cautious_rate = doubtful.rate(cautious)
        passes = _passes(doubtful, cautious_rate, settings)
        interval[rows[passes]], rate[rows[passes]] = cautious[passes], cautious_rate[passes]
    return interval, rate


def candidate_figures(
    batch: Batch, draws: Draws, settings: TrustSettings, confidence: float, least_saving: float
) -> pl.DataFrame:
    """A row for each component that can be advised. `least_saving` defines the true optimum."""
    is_wanted = batch.rows.select(IS_PRICED & IS_DECIDABLE & ~pl.col("is_trending")).to_series().to_numpy()
    rows, draws, today = batch.rows.filter(is_wanted), draws[is_wanted], batch.todays_interval[is_wanted]
    choice = Choice.facing(draws, today, numbers(rows, "failure_cost"), numbers(rows, "pm_cost"))
    own_best = choice.own_best(least_saving)
    interval, rate = _candidate(choice, own_best, batch.effort.trials, settings)

    fleet_hours = numbers(rows, "operating_hours_per_year") * np.maximum(numbers(rows, "positions"), 1)
    with np.errstate(invalid="ignore"):  # An absurd life makes both rates overflow; the saving is then NULL.
        saving = (choice.todays_rate - rate) * fleet_hours[:, None]
    uptime = availability_of(draws, rows, interval)
    gain = uptime - availability_of(draws, rows, today)
    _, soonest, latest = quantiles(own_best, confidence)
    # Only where no change passes does it matter how near the best today's policy is.
    passes, near_best = _passes(choice, rate, settings), np.zeros(rows.height)
    rest = choice[~passes]
    tolerance = 1 + max(NEAR_BEST, settings.min_saving)
    near_best[~passes] = probability(rest.todays_rate <= tolerance * rest.least_rate(own_best[~passes]))
    return pl.DataFrame(
        {
            "component": rows["component"],
            "candidate_interval_hours": interval,
            "passes": passes,
            "near_best_probability": near_best,
            "probability_of_saving": np.where(interval == today, np.nan, probability(saving > 0)),
            "current_cost_per_year": choice.todays_rate.mean(axis=1) * fleet_hours,
            "best_interval_lower_hours": soonest,
            "best_interval_upper_hours": latest,
            "run_to_failure_probability": probability(np.isinf(own_best)),
            **named(
                ACTION_LIST["saving_per_year"], (saving.mean(axis=1), *quantiles(saving, confidence)[1:])
            ),
            **named(ACTION_LIST["availability"], quantiles(uptime, confidence)),
            **named(ACTION_LIST["availability_gain"], quantiles(gain, confidence)),
        }
    )
