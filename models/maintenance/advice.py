"""The Bayes decision: the interval of least expected cost over a component's posterior draws."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, floats
from models.maintenance.optimum import least_loss, trial_intervals
from models.maintenance.policy import Rates
from models.maintenance.price import Posteriors
from models.summaries import probability_of_gain

_TRIALS = 24
# To an interval's last digit, or advice would turn on where the trials happen to lie.
_PRECISION = 0.001
_WIDEST_RANGE = 3000.0
_HIGHEST_RATIO = 100.0
# Added to the logarithm of a cost, this ranks every interval that is sure enough above every other.
_UNSURE = 1e4


@dataclass(frozen=True)
class Choices(Posteriors):
    """The intervals open to each component, and their present rates under each of its draws.

    No interval may pass `limit`. None is advised past `longest`, though one may be truly best.
    """

    today: Array
    limit: Array
    longest: Array
    cost_ratio: Array

    @cached_property
    def trials(self) -> Array:
        """From where failures are too rare to matter at any cost ratio, to where nearly all have come."""
        ratio = np.fmax(self.cost_ratio, _HIGHEST_RATIO)[:, None]

        def ages_at(hazard: Array) -> Array:
            ages = np.empty(self.draws.shape)
            for is_own, rows, process in self.draws.by_kind():
                usual = process.with_law(None) if process.law and process.law.keeps_usual_life else process
                ages[is_own] = usual.age_at_hazard(hazard[rows])[:, 0]
            return np.clip(ages, 1e-30, 1e30)

        shortest = np.quantile(ages_at(0.1 / ratio), 0.6, axis=1)
        is_periodic = self.draws.parameter("renewal_share") < 0.5
        ends = np.where(is_periodic, self.draws.parameter("horizon"), ages_at(np.full_like(ratio, 5.0)))
        longest = np.minimum(
            np.maximum(np.quantile(ends, 0.8, axis=1), 1.1 * shortest), _WIDEST_RANGE * shortest
        )
        longest = np.minimum(longest, self.limit)
        return trial_intervals(
            np.minimum(shortest, np.minimum(longest, self.longest) / 1.5), longest, _TRIALS
        )

    @cached_property
    def trial_rates(self) -> Rates:
        return self.present_rates(self.trials)

    @cached_property
    def end_rates(self) -> Rates:
        """At today's interval, the longest that may be advised, the limit, and with no replacement."""
        return self.present_rates(
            np.column_stack([self.today, self.longest, self.limit, np.full(len(self.today), np.inf)])
        )


@dataclass(frozen=True)
class PricedChoices:
    choices: Choices
    failure_cost: Array
    pm_cost: Array

    def price(self, rates: Rates) -> Array:
        cost = rates.cost_rate([self.failure_cost[:, None, None]], self.pm_cost[:, None, None])
        return np.minimum(np.nan_to_num(cost, nan=1e200), 1e200)

    def cost(self, interval: Array) -> Array:
        """The cost of an hour, as (component, draw)."""
        return self.price(self.choices.present_rates(interval[:, None]))[..., 0]

    @cached_property
    def trial_costs(self) -> Array:
        return self.price(self.choices.trial_rates)

    @cached_property
    def _end_costs(self) -> Array:
        return self.price(self.choices.end_rates)

    @property
    def todays_cost(self) -> Array:
        return self._end_costs[..., 0]

    @property
    def unplanned_cost(self) -> Array:
        return self._end_costs[..., 3]

    @cached_property
    def _log_trial_costs(self) -> Array:
        return floats(np.log(self.trial_costs + 1e-300))

    def _between_trials(self, intervals: Array) -> Array:
        """Costs by a cubic through the four nearest trials, on log scales. It only guides the search."""
        trials, logs = self.choices.trials, self._log_trial_costs.swapaxes(1, 2)
        place = np.log(intervals / trials[:, :1]) / np.log(trials[:, 1:2] / trials[:, :1])
        below = np.clip(np.floor(place).astype(int), 1, _TRIALS - 3)
        before, left, right, after = (logs[np.arange(len(trials))[:, None], below + k] for k in (-1, 0, 1, 2))
        x = (place - below)[..., None]
        bend = (2 - x) * (before - 2 * left + right) + (1 + x) * (left - 2 * right + after)
        return floats(np.exp(np.minimum(left + x * (right - left - (1 - x) * bend / 6), 460)).swapaxes(1, 2))

    def _chance_of(self, savings: Array) -> Array:
        return probability_of_gain(savings, self.choices.draws.weights)

    def cheapest(self, min_probability: Array, rounding: Callable[[Array], Array] | None = None) -> Array:
        """The interval of least expected cost, which may be infinite.

        Intervals that beat today's policy with `min_probability` come first, if there are any. That can turn
        on the last digit, so given a `rounding`, each interval is judged as rounded and by its exact costs.
        """
        choices = self.choices

        def loss(intervals: Array, costs: Array) -> Array:
            is_unsure = self._chance_of(self.todays_cost[..., None] - costs) < min_probability[:, None]
            expected = np.log(choices.mean(costs) + 1e-300) + _UNSURE * is_unsure
            return floats(np.where(intervals > choices.longest[:, None], np.inf, expected))

        def searched_loss(intervals: Array) -> Array:
            if rounding is None:
                return loss(intervals, self._between_trials(intervals))
            return loss(intervals, self.price(choices.present_rates(rounding(intervals))))

        best, least = least_loss(searched_loss, choices.trials, _PRECISION)
        longest = choices.longest[:, None]
        at_longest = searched_loss(longest) if rounding else loss(longest, self._end_costs[..., 1:2])
        best = np.where(least < at_longest[:, 0] - 1e-3, best, choices.longest)
        return rounding(best[:, None])[:, 0] if rounding else best

    def own_best(self, min_saving: float) -> tuple[Array, Array]:
        """The interval within the limit that would be best if each draw were the truth, and its cost."""
        at_limit = self._end_costs[..., 2]
        place, least = _vertex(self._log_trial_costs)
        pays = np.exp(least) < (1 - min_saving) * at_limit
        interval = _interval_at(self.choices.trials[:, None], place)
        return np.where(pays, interval, self.choices.limit[:, None]), np.minimum(np.exp(least), at_limit)

    def beats_today(self, cost: Array, min_saving: float, min_probability: float) -> Flags:
        is_worthwhile = self.choices.mean(cost) < (1 - min_saving) * self.choices.mean(self.todays_cost)
        return np.asarray(is_worthwhile & (self._chance_of(self.todays_cost - cost) >= min_probability))


def _vertex(values: Array) -> tuple[Array, Array]:
    """The place and height of the least along the last axis, by a parabola through its neighbours."""
    lowest = values.argmin(axis=-1)
    middle = np.clip(lowest, 1, values.shape[-1] - 2)
    left, centre, right = (np.take_along_axis(values, middle[..., None] + k, -1)[..., 0] for k in (-1, 0, 1))
    with np.errstate(invalid="ignore", divide="ignore"):
        shift = (left - right) / (2 * (left + right - 2 * centre))
        shift = np.where((lowest == middle) & np.isfinite(shift), shift, 0)
        return floats(lowest + shift), floats(values.min(axis=-1) - np.nan_to_num((left - right) * shift / 4))


def _interval_at(trials: Array, place: Array) -> Array:
    return floats(trials[..., 0] * (trials[..., 1] / trials[..., 0]) ** place)


@dataclass(frozen=True)
class CostSensitivity:
    """`interval` and `saving_share` have a column for each ratio. The saving is on running to failure."""

    break_even_ratio: Array
    interval: Array
    saving_share: Array


def cost_sensitivity(
    choices: Choices, ratios: Array, min_saving: float, min_probability: float
) -> CostSensitivity:
    """What would be advised at each ratio of a failure's cost to a planned replacement's.

    With f and p the rates of failures and planned jobs, an interval pays from the ratio Δp / −Δf, taken
    against running to failure. It must do so on average, and in `min_probability` of the draws.
    """
    failures, planned = choices.trial_rates.failures[0], choices.trial_rates.planned
    unplanned, caught = choices.end_rates.failures[0, ..., 3:], choices.end_rates.planned[..., 3:]

    def paying_ratio(added: Array, avoided: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return floats(np.where(avoided > 0, np.maximum(added, 0) / avoided, np.inf))

    with np.errstate(invalid="ignore"):
        each = paying_ratio(planned - caught, unplanned - failures)
    each = np.sort(np.nan_to_num(each, nan=np.inf), axis=1)
    is_sure_from = each[:, min(int(min_probability * each.shape[1]), each.shape[1] - 1)]
    failures, planned, unplanned, caught = map(choices.mean, (failures, planned, unplanned, caught))
    kept = 1 - min_saving
    pays_from = np.maximum(paying_ratio(planned - kept * caught, kept * unplanned - failures), is_sure_from)
    pays_from = np.where((choices.trials > choices.longest[:, None]) | (pays_from > 1e300), np.inf, pays_from)

    costs = ratios[:, None] * failures[:, None] + planned[:, None]
    place, least = _vertex(np.where(pays_from[:, None] <= ratios[:, None], np.log(costs + 1e-300), np.inf))
    pays = np.isfinite(least)
    with np.errstate(invalid="ignore", divide="ignore"):
        saving = np.where(pays, 1 - np.exp(least) / (ratios * unplanned + caught), 0.0)
    # No known life saves more than this. A mean does, where a few draws fail far more often than the rest.
    break_even = pays_from.min(axis=1)
    saving = np.minimum(saving, (1 - kept * break_even[:, None] / ratios).clip(0))
    interval = np.where(pays, _interval_at(choices.trials[:, None], place), np.inf)
    return CostSensitivity(break_even, np.minimum(interval, choices.limit[:, None]), saving)
