"""Each position's chance of failing soon, and each component's failures, spares and cost."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from models.belief.counts import count_bounds
from models.belief.draws import Draws
from models.belief.forecast import (
    Cohorts,
    Outlook,
    failure_chance,
    failure_chance_if_replaced,
    long_run_outlook,
    renewal_outlook,
)
from models.life.standard import Array, Indices
from transforms.components.life_models import numbers
from transforms.frames import finished
from transforms.settings import HOURS_PER_YEAR
from transforms.trust.beliefs import Batch
from transforms.trust.recent import recent_rates
from transforms.trust.uncertainty import named
from warehouse.tables.trust import FORECASTS, POSITION_FORECASTS

_DAYS_PER_YEAR = HOURS_PER_YEAR / 24
_COHORTS = 8

_METHOD = (
    pl.when(pl.col("basis") == "none")
    .then(pl.lit("none"))
    .when(pl.col("positions") == 0)
    .then(pl.lit("long_run"))
    .when(pl.col("recent_hours") > 0)
    .then(pl.lit("recent_rate"))
    .otherwise(pl.lit("renewal"))
)


@dataclass(frozen=True)
class Forecast:
    """`positions` has `chance_0`, `chance_1` and so on, for each number of days asked for."""

    positions: pl.DataFrame
    components: pl.DataFrame


class Forecaster:
    """Gathers the forecasts batch by batch. The components' totals are for the last of `days`."""

    def __init__(
        self, base: pl.DataFrame, positions: pl.DataFrame, stops: pl.DataFrame, days: Sequence[float]
    ) -> None:
        recent = recent_rates(
            base.filter(pl.col("is_trending") | pl.col("is_poor_fit"))["component"], positions, stops
        )
        self._base = base.join(recent, on="component", how="left", maintain_order="left").with_columns(
            method=_METHOD
        )
        self._years = np.array(days) / _DAYS_PER_YEAR
        self._positions = _in_service(self._base, positions)
        sizes = self._base["positions"].to_numpy()
        self._sizes, self._starts = sizes, np.cumsum(sizes) - sizes
        self._age, self._pace = (numbers(self._positions, name) for name in ("age_hours", "hours_per_year"))
        self._chances = np.full((self._positions.height, len(days)), np.nan)
        self._totals = np.full((3, base.height), np.nan)

    def add(self, batch: Batch) -> None:
        row = self._base["component"].search_sorted(batch.rows["component"]).cast(pl.Int64).to_numpy()
        method, interval = self._base["method"].gather(row).to_numpy(), batch.todays_interval
        is_handbook = batch.rows["basis"][0] == "handbook"
        stated = numbers(batch.rows, "current_interval_hours", if_null=np.inf)
        # Nothing ages while it is down.
        years = self._years[-1] * numbers(batch.rows, "observed_availability", if_null=1)
        ages, is_alone = method == "renewal", method == "long_run"
        self._add_chances(batch.belief.draws(batch.effort.position_draws)[ages], row[ages], stated[ages])
        cohorts = self._cohorts(row[ages], interval[ages], stated[ages], years[ages])
        alone_hours = (numbers(batch.rows, "operating_hours_per_year") * self._years[-1])[is_alone]

        def totals(draws: Draws) -> Array:
            found = np.full((3, len(row)), np.nan)
            if ages.any():
                found[:, ages] = _stacked(renewal_outlook(draws[ages], cohorts, interval[ages]))
            found[:, is_alone] = _stacked(long_run_outlook(draws[is_alone], alone_hours, interval[is_alone]))
            return found

        self._totals[:, row] = totals(batch.belief.draws(batch.effort.outlook_draws))
        if is_handbook:
            # The assumed doubt widens the bounds, and leaves the handbook's own expectation as it is.
            self._totals[::2, row] = totals(batch.belief.draws(1))[::2]
        self._add_recent_rates(row[method == "recent_rate"])

    def _members(self, row: Indices) -> tuple[Indices, Indices, Indices]:
        """For each position of these components: its component among them, its rank by age, and its row."""
        sizes = self._sizes[row]
        owner = np.repeat(np.arange(len(row)), sizes)
        rank = np.arange(len(owner)) - (np.cumsum(sizes) - sizes)[owner]
        return owner, rank, self._starts[row][owner] + rank

    def _add_chances(self, draws: Draws, row: Indices, stated: Array) -> None:
        owner, _, at = self._members(row)
        age, ahead = self._age[at, None], self._pace[at, None] * self._years
        is_due = age[:, 0] + ahead.max(axis=1) > stated[owner]
        left_alone = draws[owner[~is_due]].each(failure_chance, age[~is_due], ahead[~is_due])
        replaced = draws[owner[is_due]].each(
            failure_chance_if_replaced, age[is_due], ahead[is_due], stated[owner[is_due], None]
        )
        self._chances[at[~is_due]], self._chances[at[is_due]] = left_alone.mean(axis=1), replaced.mean(axis=1)

    def _cohorts(self, row: Indices, interval: Array, stated: Array, years: Array) -> Cohorts:
        owner, rank, at = self._members(row)
        age, ahead = self._age[at], self._pace[at] * years[owner]
        is_overdue = age >= interval[owner]
        # An interval that is only inferred is no reason to expect an overdue part to be replaced today.
        first_interval = np.where(is_overdue, stated[owner], interval[owner])
        # Parts that fall due, or are overdue, fare too differently to share a cohort with the rest.
        state = is_overdue.astype(int) + (age + ahead > interval[owner])
        label = (owner * _COHORTS + rank * _COHORTS // self._sizes[row][owner]) * 3 + state
        _, first, cohort, sizes = np.unique(label, return_index=True, return_inverse=True, return_counts=True)
        age, ahead = (np.bincount(cohort, values) / sizes for values in (age, ahead))
        return Cohorts(owner[first], sizes.astype(float), age, ahead, first_interval[first])

    def _add_recent_rates(self, row: Indices) -> None:
        """Every position fails at the component's recent rate, whatever its present part's age."""
        owner, _, at = self._members(row)
        rows = self._base[row]
        seen = np.maximum(numbers(rows, "recent_failures"), 0.5)
        rate = seen / numbers(rows, "recent_hours")
        with np.errstate(invalid="ignore", divide="ignore"):
            earlier_rate = numbers(rows, "before_failures") / numbers(rows, "before_hours")
        self._chances[at] = -np.expm1(-(rate[owner] * self._pace[at])[:, None] * self._years)
        hours = np.bincount(owner, self._pace[at], len(row)) * self._years[-1]
        # Besides chance and the doubt in the rate, the rate may move as far again as it last did.
        drift = np.where(np.isfinite(earlier_rate), rate - earlier_rate, rate) * hours
        variance = rate * hours + (rate * hours) ** 2 / seen + drift**2
        planned = hours * numbers(rows, "replacements") / numbers(rows, "exposure_hours")
        self._totals[:, row] = rate * hours, variance, planned

    def result(self, confidence: float) -> Forecast:
        failures, variance, replacements = self._totals
        chances = (
            pl.Series(f"chance_{index}", each) for index, each in enumerate(self._chances.T.clip(0, 1))
        )
        columns = named(FORECASTS["failures"], (failures, *count_bounds(failures, variance, confidence)))
        columns["replacements"] = replacements
        totals = (pl.Series(name, np.maximum(values, 0)) for name, values in columns.items())
        components = self._base.with_columns(
            *totals, known_failures="failures", confidence=pl.lit(confidence)
        )
        return Forecast(self._positions.with_columns(chances), components)


def _stacked(outlook: Outlook) -> Array:
    return np.stack([outlook.failures, outlook.variance, outlook.replacements])


def _in_service(base: pl.DataFrame, positions: pl.DataFrame) -> pl.DataFrame:
    """Positions by component and age, with age and pace in the hours that the life model counts."""
    own = base.select(
        "component", "basis", "method", "current_interval_hours", running="operating_hours_per_year"
    )
    # A handbook's life is in running hours, of which a calendar clock counts too many.
    is_converted = (pl.col("basis") == "handbook") & (pl.col("clock") == "calendar")
    duty = pl.when(is_converted).then(pl.col("running") / HOURS_PER_YEAR).otherwise(1.0)
    return (
        positions.filter("is_in_service")
        .join(own, on="component")
        .with_columns(
            age_hours=pl.coalesce("current_age_hours", "exposure_hours") * duty,
            is_age_known=pl.col("current_age_hours").is_not_null(),
            hours_per_year=pl.coalesce("operating_hours_per_year", "running") * duty,
        )
        .sort("component", "age_hours", "hours_per_year", "exposure_hours")
    )


def position_table(forecast: Forecast, days: Sequence[int]) -> pl.DataFrame:
    hours_left = (pl.col("current_interval_hours") - pl.col("age_hours")).clip(lower_bound=0)
    positions = forecast.positions.rename(
        {f"chance_{index}": f"failure_probability_{each}_days" for index, each in enumerate(days)}
    ).with_columns(due_in_days=hours_left / pl.col("hours_per_year") * _DAYS_PER_YEAR)
    return finished(POSITION_FORECASTS, positions)


def component_table(forecast: Forecast) -> pl.DataFrame:
    planned = pl.col("replacements")
    planned_cost = pl.when(planned > 0).then(planned * pl.col("pm_cost")).otherwise(0.0)
    whole = {"": planned, "_lower": planned.round(6).floor(), "_upper": planned.round(6).ceil()}
    method = pl.col("method")
    notes = {
        "There is no life model.": method == "none",
        "No position is known to be in service, so this is the long-run figure for one.": method
        == "long_run",
        "It shows a trend or fits poorly, so its recent failure rate is used, not ages.": method
        == "recent_rate",
        "The bounds rest on an assumed uncertainty in the handbook's life.": pl.col("basis") == "handbook",
        "A failure is too unlikely to show in the bounds.": (pl.col("failures_upper") == 0)
        & (pl.col("failures") > 0),
        "The cost needs failure_cost.": pl.col("failure_cost").is_null() & (method != "none"),
        "The cost needs pm_cost.": planned_cost.is_null() & (method != "none"),
    }
    reason = pl.concat_str(
        (pl.when(holds).then(pl.lit(note)) for note, holds in notes.items()), separator=" ", ignore_nulls=True
    )
    table = forecast.components.with_columns(
        **{f"spares{side}": pl.col(f"failures{side}") + whole[side] for side in whole},
        **{
            f"cost{side}": pl.col(f"failures{side}") * pl.col("failure_cost") + planned_cost for side in whole
        },
        reason=reason.replace("", None),
    )
    return finished(FORECASTS, table)
