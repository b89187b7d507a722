"""A year's costs: Patil's eq. 4, and beside it the renewal-reward cost of what is recommended."""

import math

import numpy as np
import polars as pl

from models.failure.model import FailureModel
from transforms.common.frames import Row, finish_table, frame_of
from transforms.decisions.tasks.mode_lives import component_wear_out
from transforms.decisions.tasks.settings import RcmSettings
from transforms.reliability.components.costs import DURATION_OF_COST
from transforms.reliability.components.profiles import Profile, Profiles, known
from warehouse.tables.rcm import COST_PARTS, RCM_COSTS

KEY = ["component", "scenario"]
_POLICY = [name for name in RCM_COSTS.column_names if name.startswith(("recommended_", "current_"))]
_KINDS = {"corrective": "failure_cost", "scheduled": "pm_cost"}


def yearly_costs(components: pl.DataFrame, policies: pl.DataFrame) -> pl.DataFrame:
    """`policies` has the table's recommended and current columns, and any `reason` of its own."""
    running = pl.col("operating_hours_per_year") - pl.col("mttr_hours").fill_null(0)
    positions = pl.col("positions").clip(1)
    advice = finish_table(RCM_COSTS, policies).select(*KEY, *_POLICY, "is_adopted", policy_note="reason")
    priced = (
        components.select(pl.exclude(_POLICY))
        .join(advice, on=KEY, how="left")
        .with_columns(
            positions=positions,
            failures_per_year=pl.when(running > 0).then(positions * running / pl.col("mttf_hours")),
            saving_per_year=pl.col("current_cost_per_year") - pl.col("recommended_cost_per_year"),
            reason=_reason(),
        )
    )
    return finish_table(
        RCM_COSTS, priced.with_columns(column for kind in _KINDS for column in _equation_4(kind))
    )


def _equation_4(kind: str) -> list[pl.Expr]:
    """Patil's eq. 4, split into its terms.

    Only a cost built from rates can be split in full; orders book labour and parts as one amount.
    """
    name = _KINDS[kind]
    job, source = pl.col(name), pl.col(f"{name}_source")
    hours, is_built = pl.col(DURATION_OF_COST[name]), source == "rates"
    loss = hours * pl.col("production_loss_per_hour")
    parts = {
        "labour": pl.when(is_built).then(
            hours * pl.col("labour_cost_per_hour") * pl.col("crew_size").fill_null(1)
        ),
        "part": pl.when(is_built).then("part_cost"),
        "logistic": pl.when(is_built).then(pl.col("part_cost") * pl.col("logistic_share").fill_null(0)),
        "production_loss": pl.when(is_built | (source == "history")).then(loss),
        "unsplit": pl.when(is_built)
        .then(0.0)
        .when(source == "history")
        .then((job - loss.fill_null(0)).clip(0))
        .otherwise(job),
    }
    jobs = pl.col("failures_per_year")
    return [
        (jobs * job).alias(f"{kind}_cost_per_year"),
        *((jobs * parts[part]).alias(f"{kind}_{part}_cost_per_year") for part in COST_PARTS),
    ]


def _reason() -> pl.Expr:
    has_life = pl.col("mttf_hours").is_not_null()
    notes = {
        "Costs need a life model.": ~has_life,
        "With no mttr_hours, N takes no repair time off the year.": has_life & pl.col("mttr_hours").is_null(),
        "Eq. 4 does not hold where mttr_hours fills the year's operating hours.": (
            pl.col("mttr_hours") >= pl.col("operating_hours_per_year")
        ),
    }
    for kind, cost in _KINDS.items():
        notes[f"The {kind} cost needs {cost}, or part_cost and the hourly rates."] = pl.col(cost).is_null()
        notes[f"The {kind} cost is not built from rates, so it is not split in full."] = (
            pl.col(f"{cost}_source") != "rates"
        )
    applying = (pl.when(holds).then(pl.lit(note)) for note, holds in notes.items())
    return pl.concat_str(*applying, "cost_note", "policy_note", separator=" ", ignore_nulls=True).replace(
        "", None
    )


def policies_by_advice(profiles: Profiles, intervals: pl.DataFrame, settings: RcmSettings) -> pl.DataFrame:
    """With no RCM study, the action list's policy. A scenario takes its own best interval, as bounded."""
    best = {
        (name, scenario): (status, hours)
        for name, scenario, status, hours in intervals.filter(criterion="cost")[
            *KEY, "status", "interval_hours"
        ].rows()
    }
    rows = []
    for profile in profiles:
        age, reason = _policy(
            profile,
            profiles.get(profile.component) or profile,
            *best[profile.component, profile.scenario],
            settings,
        )
        row: Row = {"component": profile.component, "scenario": profile.scenario, "reason": reason}
        if profile.model:
            row |= _outcome(profile, profile.model, age)
        rows.append(row)
    return frame_of(RCM_COSTS, rows)


def _policy(
    profile: Profile, base: Profile, status: str, best: float | None, settings: RcmSettings
) -> tuple[float, str | None]:
    """The age of replacement, which is NaN where none can be named."""
    if profile.objection:
        return min(
            profile.todays_interval_hours, profile.limit.age_hours
        ), f"Today's policy stands, for {profile.objection}."
    if profile is base and profile.decision and profile.decision.action != "input_missing":
        return profile.decision.interval_hours, None
    if status not in ("replace", "run_to_failure"):
        return math.nan, "There is no best interval by cost; results.intervals says why."
    if best and not component_wear_out(profile, base, settings).is_supported:
        return (
            profile.longest_interval_hours,
            "A shorter interval is not recommended, for the evidence does not support wear-out.",
        )
    return min(best or math.inf, profile.longest_interval_hours), None


def _outcome(profile: Profile, model: FailureModel, age: float) -> Row:
    hours = profile.fleet_hours
    rates = model.rates(np.array([profile.todays_interval_hours, math.inf if math.isnan(age) else age]))
    cost = hours * rates.cost_rate([known(profile.failure_cost)], known(profile.pm_cost))
    uptime = rates.availability(known(profile.mttr_hours), profile.pm_hours or 0.0)
    today = {"current_cost_per_year": cost[0], "current_availability": uptime[0]}
    if math.isnan(age):
        return today
    unscheduled = "on_condition" if model.caught_share else "run_to_failure"
    return today | {
        "recommended_task": unscheduled if math.isinf(age) else "scheduled_replacement",
        "recommended_interval_hours": age,
        "recommended_check_cost_per_year": 0.0,
        "recommended_failures_per_year": hours * rates.failures[0, 1],
        "recommended_visits_per_year": hours * rates.planned[1],
        "recommended_cost_per_year": cost[1],
        "recommended_availability": uptime[1],
    }
