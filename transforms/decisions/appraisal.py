"""What each component's replacement costs today and at other intervals, and the best change of interval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Array, floats
from models.maintenance.advice import Choices, CostSensitivity, PricedChoices, cost_sensitivity
from models.maintenance.optimum import best_cost_interval
from models.maintenance.policy import Rates
from models.maintenance.price import Price
from models.summaries import probability, quantiles
from transforms.decisions.intervals import stack_lives
from transforms.decisions.outcome import ChangeOutcome, Credible, compare_prices, credible_figures
from transforms.decisions.settings import DecisionSettings
from transforms.decisions.uncertainty import LifeBounds, life_bounds
from transforms.reliability.components.profiles import Profile, known
from transforms.reliability.pricing import posteriors_of, price_rates
from warehouse.tables.decisions import COST_RATIOS

NEAR_BEST = 0.05
# An interval this close to the longest allowed is held back by it.
AT_LONGEST = 0.97


@dataclass(frozen=True)
class BestChange:
    """The best change of interval, which is infinite for running to failure. `optimum` ignores today's."""

    interval_hours: float
    outcome: ChangeOutcome
    is_step: bool
    is_worthwhile: bool
    is_sure_to_pay: bool
    near_best_probability: float
    optimum: Credible
    run_to_failure_probability: float
    curve_intervals: Array
    curve_costs: Array  # A year's, with rows for the figure and its bounds.


@dataclass(frozen=True)
class Appraisal:
    """`candidate` needs prices and a model that can bear advice, and `sensitivity` an accepted model."""

    life: LifeBounds
    availability: Credible
    cost_per_year: float
    failures_per_year: float
    planned_per_year: float
    candidate: BestChange | None
    sensitivity: CostSensitivity | None

    @property
    def break_even_ratio(self) -> float | None:
        ratio = float(self.sensitivity.break_even_ratio) if self.sensitivity else np.inf
        return ratio if np.isfinite(ratio) else None


def is_priced(profile: Profile) -> bool:
    return profile.failure_cost is not None and bool(profile.pm_cost)


def can_never_pay(profile: Profile) -> bool:
    """No shape of life could make a planned replacement pay."""
    return known(profile.pm_cost) >= known(profile.failure_cost)


def is_decidable(profile: Profile) -> bool:
    """Whether the model can support advice: no unexplained trend, and a shape that is not just assumed."""
    verdicts = profile.priced_model.verdicts if profile.priced_model else None
    return verdicts is not None and not verdicts.trend and (not verdicts.is_thin or can_never_pay(profile))


def appraise(profiles: Sequence[Profile], settings: DecisionSettings) -> dict[str, Appraisal]:
    """For each of these base profiles that has a failure model."""
    # A batch does the work that its least tidy practice needs, so like ones go together.
    batches: dict[tuple[int, bool, bool], list[Profile]] = {}
    for each in profiles:
        if each.priced_model:
            own = each.practice
            batches.setdefault((min(len(own.multiples), 2), own.is_calendar, own.is_tidy), []).append(each)
    return {
        name: found for some in batches.values() for name, found in _appraise_batch(some, settings).items()
    }


def _appraise_batch(modelled: list[Profile], settings: DecisionSettings) -> dict[str, Appraisal]:
    batch = _AppraisalBatch(modelled, settings)
    models, today = [model for each in modelled if (model := each.priced_model)], batch.todays_price
    hours = batch.column("fleet_hours")
    columns = (
        life_bounds(models, batch.choices.draws, settings.confidence),
        credible_figures(today.drawn_availability, settings.confidence, today.availability),
        (today.cost_rate * hours).tolist(),
        (today.failure_rate * hours).tolist(),
        (today.planned_rate * hours).tolist(),
        batch.candidates(),
        batch.sensitivities(),
    )
    return {profile.component: Appraisal(*own) for profile, *own in zip(modelled, *columns, strict=True)}


@dataclass(frozen=True)
class _AppraisalBatch:
    profiles: list[Profile]
    settings: DecisionSettings

    def column(self, name: str) -> Array:
        return floats([known(getattr(profile, name)) for profile in self.profiles])

    @cached_property
    def choices(self) -> Choices:
        limit = floats([each.limit.age_hours for each in self.profiles])
        is_futile = [can_never_pay(each) for each in self.profiles]
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.nan_to_num(self.column("failure_cost") / self.column("pm_cost"), posinf=0)
        longest = np.where(is_futile, limit, self.column("longest_interval_hours"))
        own, today = posteriors_of(self.profiles), self.column("todays_interval_hours")
        return Choices(
            own.draws,
            own.caught_share,
            today,
            limit,
            longest,
            ratio,
            weights=own.weights,
            practices=own.practices,
            discount_rates=own.discount_rates,
        )

    @cached_property
    def _costs(self) -> PricedChoices:
        return PricedChoices(
            self.choices, *np.nan_to_num([self.column("failure_cost"), self.column("pm_cost")])
        )

    @cached_property
    def todays_price(self) -> Price:
        return self._price(self.choices.today, self.choices.end_rates)

    def _price(self, intervals: Array, present: Rates) -> Price:
        """The first trial of the `present` rates is at these intervals."""
        choices = self.choices
        rates = choices.rates(intervals[:, None]) if choices.is_discounted else present
        return price_rates(
            self.profiles, choices.draw_weights, rates.at_trial(0), present=present.at_trial(0)
        )

    def _round_intervals(self, intervals: Array) -> Array:
        """To three digits in each component's unit of age. A limit or today's interval stands."""
        units = floats([[each.clock.in_units(1.0)] for each in self.profiles])
        choices, ages = self.choices, intervals * units
        today, limit = choices.today[:, None], choices.limit[:, None]
        ceiling = choices.longest[:, None] * units
        with np.errstate(invalid="ignore"):
            digit = 10.0 ** (np.floor(np.log10(ages)) - 2)
            near = floats([float(f"{each:.3g}") for each in ages.ravel()]).reshape(ages.shape)
            near = np.where(near > ceiling * (1 + 1e-12), np.floor(ceiling / digit) * digit, near)
        near = np.where(intervals == limit, np.floor(ages * 1e3) / 1e3, np.where(np.isinf(ages), ages, near))
        return np.where(np.isclose(intervals, today, rtol=1e-9), today, near / units)

    def _best_changes(self) -> Array:
        """The cheapest intervals, unless one is in doubt and a more cautious one is sure to pay."""
        costs, trust = self._costs, self.settings.trust
        gates = trust.min_saving, trust.min_probability
        intervals = self._round_intervals(costs.cheapest(np.zeros(len(self.profiles)))[:, None])[:, 0]
        cost = costs.cost(intervals)
        doubtful = np.flatnonzero(costs.beats_today(cost, gates[0], 0) & ~costs.beats_today(cost, *gates))
        if len(doubtful):
            some = replace(self, profiles=[self.profiles[at] for at in doubtful])
            cautious = some._costs.cheapest(np.full(len(doubtful), gates[1]), some._round_intervals)
            is_sure = some._costs.beats_today(some._costs.cost(cautious), *gates)
            intervals[doubtful[is_sure]] = cautious[is_sure]
        return intervals

    def _optima(self, own_best: Array) -> list[Credible]:
        """A plain life's own optimum, and for any other model, or where that has none, its draws' median."""
        optima = credible_figures(own_best, self.settings.confidence)
        lives = [each.life if each.model and each.model.is_plain else None for each in self.profiles]
        for places, life in stack_lives(lives):
            prices = self._costs.failure_cost[places], self._costs.pm_cost[places]
            rates = self.column("discount_per_hour")[places]
            best = best_cost_interval(life, *prices, self.settings.intervals.min_saving, rates)
            for at, hours in zip(places, np.minimum(best, self.choices.limit[places]).tolist(), strict=True):
                if hours > 0 and (np.isfinite(hours) or np.isinf(optima[at].upper)):
                    optima[at] = optima[at]._replace(value=hours)
        return optima

    def candidates(self) -> list[BestChange | None]:
        is_wanted = [is_priced(each) and is_decidable(each) for each in self.profiles]
        if not any(is_wanted):
            return [None] * len(is_wanted)
        costs, choices = self._costs, self.choices
        trust, confidence = self.settings.trust, self.settings.confidence
        intervals, fleet_hours = self._best_changes(), self.column("fleet_hours")
        rates = choices.present_rates(intervals[:, None])
        cost = costs.price(rates)[..., 0]
        changed = self._price(intervals, rates)
        own_best, least = costs.own_best(self.settings.intervals.min_saving)
        curves = np.dstack([costs.trial_costs, costs.unplanned_cost])
        minor = self.column("minor_rate") * self.column("minor_repair_cost")
        curves = (curves + minor[:, None, None]) * fleet_hours[:, None, None]
        bounds = quantiles(curves.swapaxes(1, 2).reshape(-1, curves.shape[1]), confidence)[1:]
        columns = (
            intervals.tolist(),
            compare_prices(self.todays_price, changed, fleet_hours, confidence),
            ((intervals > AT_LONGEST * choices.longest) & (choices.longest < choices.limit)).tolist(),
            costs.beats_today(cost, trust.min_saving, 0).tolist(),
            costs.beats_today(cost, trust.min_saving, trust.min_probability).tolist(),
            probability(costs.todays_cost <= (1 + max(NEAR_BEST, trust.min_saving)) * least).tolist(),
            self._optima(own_best),
            probability(np.isinf(own_best)).tolist(),
            np.column_stack([choices.trials, np.full(len(intervals), np.inf)]),
            np.stack([choices.mean(curves), *bounds.reshape(2, len(intervals), -1)], axis=1),
        )
        return [
            BestChange(*own) if wanted else None for wanted, *own in zip(is_wanted, *columns, strict=True)
        ]

    def sensitivities(self) -> list[CostSensitivity | None]:
        trust = self.settings.trust
        found = cost_sensitivity(self.choices, floats(COST_RATIOS), trust.min_saving, trust.min_probability)
        intervals = np.where(np.isinf(found.interval), np.inf, self._round_intervals(found.interval))
        return [
            None
            if not each.model or each.model.verdicts.objection or each.is_unreconciled
            else CostSensitivity(*own)
            for each, *own in zip(
                self.profiles, found.break_even_ratio, intervals, found.saving_share, strict=True
            )
        ]
