"""The best change of interval for each of a batch of components, and what it would bring."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from models.arrays import Array, floats
from models.failure.draws import ProcessDraws
from models.failure.model import FailureModel
from models.maintenance.advice import Choices, PricedChoices, cost_sensitivity
from models.summaries import probability, quantiles
from transforms.decisions.uncertainty import named
from transforms.reliability.components.profiles import Profile, known
from transforms.reliability.settings import TrustSettings
from warehouse.tables.decisions import ACTION_LIST, COST_CURVES, COST_RATIOS

NEAR_BEST = 0.05


def is_priced(profile: Profile) -> bool:
    return profile.failure_cost is not None and bool(profile.pm_cost)


def can_never_pay(profile: Profile) -> bool:
    """No shape of life could make a planned replacement pay."""
    return known(profile.pm_cost) >= known(profile.failure_cost) and not profile.is_replaced_irregularly


def is_decidable(profile: Profile) -> bool:
    """Whether the model can support advice: no unexplained trend, and a shape that is not just assumed."""
    verdicts = profile.model.verdicts if profile.model else None
    return verdicts is not None and not verdicts.trend and (not verdicts.is_thin or can_never_pay(profile))


def three_digits(values: Array, ceiling: Array) -> Array:
    """Rounds to three significant digits, but never above the ceiling."""
    with np.errstate(invalid="ignore"):
        unit = 10.0 ** (np.floor(np.log10(values)) - 2)
        near = floats([float(f"{each:.3g}") for each in values])
        return floats(np.where(near > ceiling * (1 + 1e-12), np.floor(ceiling / unit) * unit, near))


@dataclass(frozen=True)
class AdviceBatch:
    """Base profiles, each with a failure model."""

    profiles: list[Profile]
    settings: TrustSettings
    confidence: float

    def _each(self, name: str) -> Array:
        return floats([known(getattr(profile, name)) for profile in self.profiles])

    @cached_property
    def models(self) -> list[FailureModel]:
        return [profile.model for profile in self.profiles if profile.model]

    @cached_property
    def durations(self) -> Array:
        return np.stack([self._each("mttr_hours"), np.nan_to_num(self._each("pm_hours"))])

    @cached_property
    def choices(self) -> Choices:
        limit = floats([each.limit.age_hours for each in self.profiles])
        is_futile = [can_never_pay(each) for each in self.profiles]
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.nan_to_num(self._each("failure_cost") / self._each("pm_cost"), posinf=0)
        return Choices(
            ProcessDraws.stacked([each.draws for each in self.models]),
            floats([each.caught_share for each in self.models]),
            self._each("todays_interval_hours"),
            limit,
            np.where(is_futile, limit, self._each("longest_interval_hours")),
            ratio,
        )

    @cached_property
    def _priced(self) -> PricedChoices:
        return PricedChoices(
            self.choices, np.nan_to_num(self._each("failure_cost")), np.nan_to_num(self._each("pm_cost"))
        )

    def _keyed(self, columns: dict[str, Array], repeats: int = 1) -> pl.DataFrame:
        names = np.repeat([each.component for each in self.profiles], repeats)
        return pl.DataFrame({"component": names, **{name: np.ravel(each) for name, each in columns.items()}})

    def _rounded(self, intervals: Array) -> Array:
        """In the component's own unit of age. A limit or today's interval stands as it is."""
        choices, units = self.choices, floats([each.clock.in_units(1.0) for each in self.profiles])
        near = three_digits(intervals * units, choices.longest * units) / units
        is_today = np.isclose(intervals, choices.today, rtol=1e-9)
        return np.where(
            is_today,
            choices.today,
            np.where(intervals == choices.limit, np.floor(intervals * units * 1e3) / 1e3 / units, near),
        )

    def _candidate(self) -> tuple[Array, Array]:
        """The cheapest interval, unless it is in doubt and a more cautious one passes; and its costs."""
        priced, gates = self._priced, (self.settings.min_saving, self.settings.min_probability)
        interval = self._rounded(priced.cheapest(np.zeros(len(self.profiles))))
        cost = priced.cost(interval)
        is_doubtful = priced.beats_today(cost, gates[0], 0) & ~priced.beats_today(cost, *gates)
        if is_doubtful.any():
            # The search reads costs between trials, so it aims a draw higher than it must.
            cautious = self._rounded(priced.cheapest(floats(is_doubtful * (gates[1] + 0.007))))
            cautious_cost = priced.cost(cautious)
            passes = is_doubtful & priced.beats_today(cautious_cost, *gates)
            interval[passes], cost[passes] = cautious[passes], cautious_cost[passes]
        return interval, cost

    def figures(self, least_saving: float) -> pl.DataFrame:
        """A row for each component that is priced and can be advised. `least_saving` defines the optimum."""
        priced, choices, settings = self._priced, self.choices, self.settings
        interval, cost = self._candidate()
        today, fleet_hours = priced.todays_cost, self._each("fleet_hours")
        saving = (today - cost) * fleet_hours[:, None]
        uptime = choices.rates(interval[:, None]).availability(*self.durations[..., None, None])[..., 0]
        gain = uptime - choices.end_rates.availability(*self.durations[..., None, None])[..., 0]
        own_best, least = priced.own_best(least_saving)
        _, soonest, latest = quantiles(own_best, self.confidence)
        columns = {
            "candidate_interval_hours": interval,
            "is_step": (interval > 0.97 * choices.longest) & (choices.longest < choices.limit),
            "passes": priced.beats_today(cost, settings.min_saving, settings.min_probability),
            "is_worthwhile": priced.beats_today(cost, settings.min_saving, 0),
            "near_best_probability": probability(today <= (1 + max(NEAR_BEST, settings.min_saving)) * least),
            "probability_of_saving": np.where(interval == choices.today, np.nan, probability(cost < today)),
            "current_cost_per_year": today.mean(axis=1) * fleet_hours,
            "best_interval_lower_hours": soonest,
            "best_interval_upper_hours": latest,
            "run_to_failure_probability": probability(np.isinf(own_best)),
            **named(
                ACTION_LIST["saving_per_year"], (saving.mean(axis=1), *quantiles(saving, self.confidence)[1:])
            ),
            **named(ACTION_LIST["availability"], quantiles(uptime, self.confidence)),
            **named(ACTION_LIST["availability_gain"], quantiles(gain, self.confidence)),
        }
        return self._keyed(columns).filter([is_priced(each) and is_decidable(each) for each in self.profiles])

    def cost_curves(self) -> pl.DataFrame:
        priced, trials = self._priced, self.choices.trials
        costs = np.concatenate([priced.trial_costs, priced.unplanned_cost[..., None]], axis=2)
        costs = (costs * self._each("fleet_hours")[:, None, None]).swapaxes(1, 2).reshape(-1, costs.shape[1])
        intervals = np.column_stack([trials, np.full(len(trials), np.inf)])
        columns = {
            "point": np.broadcast_to(np.arange(1.0, intervals.shape[1] + 1), intervals.shape),
            "interval_hours": intervals,
            "is_beyond_data": intervals > floats([each.verdicts.oldest_age for each in self.models])[:, None],
            **named(
                COST_CURVES["cost_per_year"], (costs.mean(axis=1), *quantiles(costs, self.confidence)[1:])
            ),
        }
        is_shown = np.repeat(
            [is_priced(each) and is_decidable(each) for each in self.profiles], intervals.shape[1]
        )
        return self._keyed(columns, intervals.shape[1]).filter(is_shown)

    def sensitivity(self) -> pl.DataFrame:
        """A row for each cost ratio and component whose model is accepted, with its break-even ratio."""
        ratios, settings = floats(COST_RATIOS), self.settings
        found = cost_sensitivity(self.choices, ratios, settings.min_saving, settings.min_probability)
        intervals = np.column_stack([self._rounded(each) for each in found.interval.T])
        intervals = np.where(np.isinf(found.interval), np.inf, intervals)
        columns = {
            "cost_ratio": np.broadcast_to(ratios, intervals.shape),
            "interval_hours": intervals,
            "interval": intervals * floats([each.clock.in_units(1.0) for each in self.profiles])[:, None],
            "saving_share": found.saving_share,
            "break_even_cost_ratio": np.repeat(found.break_even_ratio, len(ratios)),
        }
        units = pl.Series("age_unit", np.repeat([each.clock.unit for each in self.profiles], len(ratios)))
        is_shown = np.repeat([each.verdicts.objection is None for each in self.models], len(ratios))
        return self._keyed(columns, len(ratios)).with_columns(units).filter(is_shown)
