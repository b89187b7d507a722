"""Each position's chance of failing soon, and each component's failures, spares and cost."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Array, Indices, floats
from models.counts import count_bounds
from models.failure.draws import ProcessDraws
from models.failure.forecast import FORECAST_DRAWS, PositionStates, count_forecast, failure_chances
from models.maintenance.due_ages import DueAges
from models.maintenance.practice import Practice, Practices
from transforms.common.executors import Executor, at_once, in_turn
from transforms.common.frames import Tables, finish_table, frame_of
from transforms.common.partitions import partition_components
from transforms.common.settings import HOURS_PER_YEAR
from transforms.decisions.uncertainty import with_bound_names
from transforms.forecasts.allowances import allow_for_flaws
from transforms.forecasts.condition import chances_by_condition
from transforms.forecasts.recent import recent_forecasts
from transforms.lifetimes.severity import IS_MINOR
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import Profile, known
from transforms.reliability.failure_models.building import PlantModels
from transforms.reliability.pricing import price_policy
from warehouse.tables.forecasts import FORECAST_DAYS, FORECASTS, POSITION_FORECASTS

_DAYS_PER_YEAR = HOURS_PER_YEAR / 24
# A position's forecast costs about as much work and memory as this many rows of history.
_ROWS_PER_POSITION = 100
# Pearson's statistic over six periods passes this once in a hundred times by chance.
_DRIFTING = 15.1
# Even a steady plant's rate moves by about a tenth from one year to the next.
_USUAL_DRIFT = 0.1**2


@dataclass(frozen=True)
class Forecast:
    """`positions` has `chance_0`, `chance_1` and so on, for each number of days asked for.

    `components` has the totals over the last of them. Chances and `failures` include minor repairs, which
    `major_chance_0`, `major_failures` and their `variance` leave out.
    """

    positions: pl.DataFrame
    components: pl.DataFrame


def forecast_tables(
    plant: PlantModels,
    positions: pl.DataFrame,
    stops: pl.DataFrame,
    confidence: float,
    executor: Executor = in_turn,
) -> Tables:
    if not plant.profiles.base:
        return {table: frame_of(table) for table in (FORECASTS, POSITION_FORECASTS)}
    held = {
        each.component: hours
        for each in plant.profiles.base
        if (hours := each.held_interval_hours) and hours != each.todays_interval_hours
    }
    forecast = make_forecast(plant, positions, stops, FORECAST_DAYS, confidence, held, executor)
    return {FORECASTS: _component_table(forecast, list(held)), POSITION_FORECASTS: _position_table(forecast)}


def make_forecast(
    plant: PlantModels,
    positions: pl.DataFrame,
    stops: pl.DataFrame,
    days: Sequence[float],
    confidence: float,
    intervals: Mapping[str, float] | None = None,
    executor: Executor = in_turn,
) -> Forecast:
    """Under today's policy, or under `intervals` for the components that it names."""
    profiles = sorted(plant.profiles.base, key=lambda each: each.component)
    fleet, years = plant.fleet, np.array(days) / _DAYS_PER_YEAR
    rows = _choose_methods(profiles, positions, intervals or {})
    sizes, method = rows["positions"].to_numpy(), rows["method"].to_numpy()
    starts = np.cumsum(sizes) - sizes
    chances, totals = np.full((fleet.height, len(days)), np.nan), np.full((3, rows.height), np.nan)

    number = {profile.component: row for row, profile in enumerate(profiles)}
    work = {name: _ROWS_PER_POSITION * sizes[row] for name, row in number.items() if method[row] == "renewal"}
    batches = [[number[name] for name in names] for names in partition_components(work)]
    places = [np.concatenate([starts[row] + np.arange(sizes[row]) for row in batch]) for batch in batches]
    jobs = [
        AgeForecastJob([profiles[row] for row in batch], rows[batch], fleet[at], years)
        for batch, at in zip(batches, places, strict=True)
    ]
    for batch, at, found in zip(batches, places, at_once(executor)(forecast_from_ages, jobs), strict=True):
        chances[at], totals[:, batch] = found
    for row in np.flatnonzero(method == "long_run").tolist():
        totals[:, row] = _long_run(profiles[row], rows["interval"][row], years[-1])
    drifting = rows.filter(method="recent_rate")["component"].to_list()
    split = [each.component for each in profiles if each.minor_rate]
    major = stops.filter(~IS_MINOR) if split and drifting else stops
    for name, recent in recent_forecasts(drifting, positions, major, years, executor).items():
        row = number[name]
        own = slice(starts[row], starts[row] + sizes[row])
        events = 1 - rows["repeat_share"][row]
        chances[own] = recent.chances
        totals[:2, row] = recent.failures * events, recent.variance * events**2
    for row, profile in enumerate(profiles):
        if profile.condition and sizes[row]:
            own = slice(starts[row], starts[row] + sizes[row])
            read = chances_by_condition(profile, fleet[own], years, chances[own], rows["interval"][row])
            # Only the part now fitted has been read. What follows it stays as ages have it.
            new, old = read[:, -1], chances[own, -1]
            totals[:2, row] += (new - old).sum(), (new * (1 - new) - old * (1 - old)).sum()
            chances[own] = read
    pace = np.nan_to_num(numbers(fleet, "hours_per_year")) * ~fleet["is_gone"].to_numpy()
    pace *= numbers(fleet, "presence")
    hours_ahead = np.bincount(np.repeat(np.arange(rows.height), sizes), pace, rows.height) * years[-1]
    steady = hours_ahead * numbers(rows, "planned_rate") * numbers(rows, "uptime")
    totals[2] = np.where(np.isnan(steady), totals[2], steady)
    minor_chances, minor = np.zeros_like(chances), np.zeros((2, rows.height))
    for name, recent in recent_forecasts(split, positions, stops.filter(IS_MINOR), years, executor).items():
        row = number[name]
        minor_chances[starts[row] : starts[row] + sizes[row]] = recent.chances
        minor[:, row] = recent.failures, recent.variance
    kinds = {"chance": chances + (1 - chances) * minor_chances, "major_chance": chances}
    return Forecast(
        fleet.join(
            rows.select("component", "method", "stated_interval"), on="component", maintain_order="left"
        ).with_columns(
            pl.Series(f"{kind}_{index}", each)
            for kind, own in kinds.items()
            for index, each in enumerate(own.T.clip(0, 1))
        ),
        _with_totals(rows, totals, minor, confidence),
    )


def _choose_methods(
    profiles: list[Profile], positions: pl.DataFrame, intervals: Mapping[str, float]
) -> pl.DataFrame:
    failing = set(positions.filter(pl.col("failures") > 0)["component"].unique())

    def row(profile: Profile) -> dict[str, object]:
        model, advised = profile.model, intervals.get(profile.component)
        is_rejected = model and model.verdicts.is_rejected and profile.component in failing
        is_drifting = model and model.verdicts.drift > _DRIFTING and advised is None
        method = "recent_rate" if is_rejected or is_drifting else "renewal"
        if not (model and profile.positions):
            method = "long_run" if model and profile.clock.has_calendar else "none"
        practice = profile.practice.at(advised or profile.todays_interval_hours)
        if not model and profile.positions and practice.jobs_per_hour:
            method = "planned_work"
        return {
            "component": profile.component,
            "basis": profile.basis,
            "positions": profile.positions,
            "method": method,
            "interval": advised or profile.todays_interval_hours,
            # An interval that is only inferred is no reason to expect an overdue part to be replaced today.
            "stated_interval": advised or profile.current_interval_hours or math.inf,
            "repeat_share": model.repeat_share if model else 0.0,
            "caught_share": model.caught_share if model else 0.0,
            "planned_rate": _steady_planned_rate(profile, practice, method),
            "uptime": profile.observed_availability or 1.0,
            "failure_cost": known(profile.failure_cost),
            "pm_cost": known(profile.pm_cost),
            "minor_repair_cost": profile.minor_repair_cost,
        }

    return pl.DataFrame([row(each) for each in profiles]).fill_nan(None)


def _steady_planned_rate(profile: Profile, practice: Practice, method: str) -> float:
    """Planned jobs in an hour, where the ages of the parts cannot time them, and else NaN."""
    if method == "planned_work":
        return practice.jobs_per_hour
    if method == "recent_rate":
        recent = profile.books.recent if profile.books else None
        return recent.replacements / recent.hours if recent and recent.hours else 0.0
    is_steady = method == "renewal" and practice.is_irregular and not profile.evidence.caught_share
    return practice.off_schedule_rate if is_steady else math.nan


def forecast_states(
    fleet: pl.DataFrame, owner: Indices, interval: Array, stated_interval: Array
) -> PositionStates:
    """`owner` numbers each position's component, and the intervals are by that number."""
    ratio = numbers(fleet, "life_ratio")
    ages = ("age", "since_renewal", "since_failure", "asset_age", "planned_age")
    return PositionStates(
        component=owner,
        pace=numbers(fleet, "hours_per_year") * ~fleet["is_gone"].to_numpy() / ratio,
        interval=interval[owner] / ratio,
        overdue_interval=stated_interval[owner] / ratio,
        failures=numbers(fleet, "failures"),
        expected=floats(fleet["expected"].to_numpy()),
        **{name: numbers(fleet, name) / ratio for name in ages},
    )


class AgeForecastJob(NamedTuple):
    profiles: list[Profile]
    methods: pl.DataFrame
    fleet: pl.DataFrame
    years: Array


def forecast_from_ages(job: AgeForecastJob) -> tuple[Array, Array]:
    """Each position's chances, and rows of each component's failures, their variance and its replacements."""
    profiles, rows, fleet, years = job
    models = [profile.model for profile in profiles if profile.model]
    draws = ProcessDraws.stacked([model.draws.thinned(FORECAST_DRAWS) for model in models])
    owner = np.repeat(np.arange(rows.height), rows["positions"].to_numpy())
    states = forecast_states(fleet, owner, numbers(rows, "interval"), numbers(rows, "stated_interval"))
    # Nothing ages while it is down.
    running = years[-1] * numbers(rows, "uptime")

    due_ages = DueAges(
        Practices([each.practice.at(hours) for each, hours in zip(profiles, rows["interval"], strict=True)]),
        owner,
        *(numbers(fleet, name) for name in ("life_ratio", "since_planned")),
    )

    def under(own: ProcessDraws, some: PositionStates, due: DueAges, ahead: Array) -> tuple[Array, Array]:
        chances = failure_chances(own, some, years, due)
        counts = count_forecast(own, some, chances[..., -1], ahead, due)
        return chances.mean(axis=1), np.stack([counts.failures, counts.variance, counts.replacements])

    chances, totals = under(draws, states, due_ages, running)
    if len(stated := np.flatnonzero((rows["basis"] == "handbook").to_numpy())):
        # The assumed doubt widens the bounds, and leaves the handbook's own expectation as it is.
        exact = ProcessDraws.stacked(
            [ProcessDraws.of(models[row].estimate).thinned(FORECAST_DRAWS) for row in stated]
        )
        is_stated = np.isin(owner, stated)
        some = replace(states[is_stated], component=np.searchsorted(stated, owner[is_stated]))
        chances[is_stated], central = under(exact, some, due_ages.only(is_stated), running[stated])
        totals[0, stated], totals[2, stated] = central[0], central[2]
    chances, totals = allow_for_flaws(chances, totals, [each.flaws for each in models], fleet, owner, years)
    caught, (ends, variance, planned) = numbers(rows, "caught_share"), totals
    failures = ends * (1 - caught)
    variance = variance * (1 - caught) ** 2 + failures * caught + _USUAL_DRIFT * failures**2
    return chances * (1 - caught[owner, None]), np.stack([failures, variance, planned + ends * caught])


def _long_run(profile: Profile, interval: float, years: float) -> tuple[float, float, float]:
    """For one position of no particular age, whose failures are taken to come at random."""
    price, hours = price_policy([profile], [interval]), profile.clock.hours_per_year * years
    drawn = np.minimum(price.failures * hours, 1e100)
    return price.failure_rate[0] * hours, drawn.mean() + drawn.var(), price.planned_rate[0] * hours


def _with_totals(rows: pl.DataFrame, totals: Array, minor: Array, confidence: float) -> pl.DataFrame:
    """Adds the totals and their bounds. `minor` has rows of the minor repairs and their variance.

    The records cannot tell a repeat order from a true failure, so the upper bound allows for both.
    """
    failures, variance, replacements = np.maximum(totals, 0)
    orders_per_failure = 1 / (1 - numbers(rows, "repeat_share"))
    repeats = failures * (orders_per_failure - 1)

    def with_bounds(more: Array | float, more_variance: Array | float) -> dict[str, Array]:
        lower, _ = count_bounds(failures + more, variance + more_variance, confidence)
        widest = variance * orders_per_failure**2 + repeats + more_variance
        _, upper = count_bounds(failures + repeats + more, widest, confidence)
        return with_bound_names(FORECASTS["failures"], (failures + more, lower, np.maximum(upper, lower)))

    major = with_bounds(0.0, 0.0)
    columns = {f"major_{name}": each for name, each in major.items()} | {"minor_repairs": minor[0]}
    columns |= with_bounds(*minor) if minor.any() else major
    columns |= {"replacements": replacements, "variance": variance, "repeat_orders": repeats}
    return rows.with_columns(
        *(pl.Series(*each) for each in columns.items()), confidence=pl.lit(confidence)
    ).with_columns(pl.col(columns).fill_nan(None))


def _position_table(forecast: Forecast) -> pl.DataFrame:
    hours_left = (pl.col("stated_interval") - pl.col("age_hours")).clip(lower_bound=0)
    positions = forecast.positions.rename(
        {
            f"{kind}chance_{index}": f"{kind}failure_probability_{each}_days"
            for kind in ("", "major_")
            for index, each in enumerate(FORECAST_DAYS)
        }
    ).with_columns(due_in_days=hours_left / pl.col("hours_per_year") * _DAYS_PER_YEAR)
    return finish_table(POSITION_FORECASTS, positions)


def _component_table(forecast: Forecast, held: list[str]) -> pl.DataFrame:
    planned = pl.col("replacements")
    planned_cost = pl.when(planned > 0).then(planned * pl.col("pm_cost")).otherwise(0.0)
    other_cost = planned_cost + pl.col("minor_repairs") * pl.col("minor_repair_cost")
    whole = {"": planned, "_lower": planned.round(6).floor(), "_upper": planned.round(6).ceil()}
    method = pl.col("method")
    is_planned_only = method == "planned_work"
    notes = {
        "There is no life model.": pl.col("basis") == "none",
        "The spares and the cost are those of its planned work alone.": is_planned_only,
        "Its use in a year is unknown: give use_per_year.": (method == "none") & (pl.col("basis") != "none"),
        "No position is known to be in service, so this is the long-run figure for one.": method
        == "long_run",
        "Its failure rate moves in a way that ages do not explain, so recent rates are used.": method
        == "recent_rate",
        "It follows the interval that was decided, overdue jobs included.": pl.col("component").is_in(held),
        "The bounds rest on an assumed uncertainty in the handbook's life.": pl.col("basis") == "handbook",
        "A failure is too unlikely to show in the bounds.": (pl.col("failures_upper") == 0)
        & (pl.col("failures") > 0),
        "The cost needs failure_cost.": pl.col("failure_cost").is_null() & pl.col("failures").is_not_null(),
        "The cost needs pm_cost.": planned_cost.is_null() & (method != "none"),
    }
    reason = pl.concat_str(
        (pl.when(holds).then(pl.lit(note)) for note, holds in notes.items()), separator=" ", ignore_nulls=True
    )
    table = forecast.components.with_columns(
        **{
            f"spares{side}": pl.when(is_planned_only).then(0).otherwise(f"major_failures{side}") + whole[side]
            for side in whole
        },
        **{
            f"cost{side}": pl.when(is_planned_only)
            .then(0)
            .otherwise(pl.col(f"major_failures{side}") * pl.col("failure_cost"))
            + other_cost
            for side in whole
        },
        reason=reason.replace("", None),
    )
    return finish_table(FORECASTS, table)
