"""A year's costs: Patil's eq. 4, and beside it the renewal-reward cost of what is recommended."""

import numpy as np
import polars as pl

from models.maintenance.age_replacement import availability, cost_rate
from transforms.components.costs import DURATION_OF_COST
from transforms.components.life_models import lives_by_family, numbers
from transforms.components.profiles import Profiles
from transforms.frames import finished
from transforms.rcm.mode_lives import component_wear_out
from transforms.rcm.settings import RcmSettings
from warehouse.tables.rcm import COST_PARTS, RCM_COSTS

KEY = ["component", "scenario"]
_POLICY = [name for name in RCM_COSTS.column_names if name.startswith(("recommended_", "current_"))]
_KINDS = {"corrective": "failure_cost", "scheduled": "pm_cost"}
_FLEET_HOURS = pl.col("operating_hours_per_year") * pl.col("positions").clip(1)


def yearly_costs(components: pl.DataFrame, policies: pl.DataFrame) -> pl.DataFrame:
    """`policies` has the table's recommended and current columns, and any `reason` of its own."""
    running = pl.col("operating_hours_per_year") - pl.col("mttr_hours").fill_null(0)
    positions = pl.col("positions").clip(1)
    advice = finished(RCM_COSTS, policies).select(*KEY, *_POLICY, policy_note="reason")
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
    return finished(RCM_COSTS, priced.with_columns(column for kind in _KINDS for column in _equation_4(kind)))


def _equation_4(kind: str) -> list[pl.Expr]:
    """Only a cost built from rates can be split in full; orders book labour and parts as one amount."""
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


def policies_by_cost(
    components: pl.DataFrame, intervals: pl.DataFrame, profiles: Profiles, settings: RcmSettings
) -> pl.DataFrame:
    """With no RCM study: the cheapest replacement age where wear-out is supported, else run to failure."""
    best = intervals.filter(pl.col("criterion") == "cost").select(*KEY, "status", "interval_hours")
    frame = components.join(best, on=KEY, maintain_order="left")
    is_supported = [
        status == "run_to_failure" or _wears_out(profiles, component, scenario, settings)
        for component, scenario, status in frame.select(*KEY, "status").rows()
    ]
    frame = frame.with_columns(pl.Series("is_supported", is_supported, pl.Boolean)).with_columns(
        age=pl.when(~pl.col("is_supported") | (pl.col("status") == "run_to_failure"))
        .then(np.inf)
        .otherwise("interval_hours"),
        today=pl.coalesce("current_interval_hours", "implied_interval_hours", np.inf),
        fleet_hours=_FLEET_HOURS,
    )
    age, is_overruled = pl.col("age"), ~pl.col("is_supported") & (pl.col("status") == "replace")
    return _outcomes(frame).with_columns(
        recommended_task=pl.when(age.is_infinite())
        .then(pl.lit("run_to_failure"))
        .when(age.is_finite())
        .then(pl.lit("scheduled_replacement")),
        recommended_interval_hours=age,
        recommended_check_cost_per_year=pl.when(age.is_not_null()).then(0.0),
        reason=pl.when(is_overruled)
        .then(pl.lit("Replacement is not recommended, for the evidence does not support wear-out."))
        .when(age.is_null())
        .then(pl.lit("There is no best interval by cost; results.intervals says why.")),
    )


def _wears_out(profiles: Profiles, component: str, scenario: str, settings: RcmSettings) -> bool:
    profile, base = profiles.get(component, scenario), profiles.get(component)
    return bool(profile and base and component_wear_out(profile, base, settings).is_supported)


def _outcomes(frame: pl.DataFrame) -> pl.DataFrame:
    parts = []
    for rows, life in lives_by_family(frame):
        hours, age = numbers(rows, "fleet_hours"), numbers(rows, "age")
        figures = {
            "recommended_failures_per_year": hours * cost_rate(life, age, 1.0, 0.0),
            "recommended_visits_per_year": hours * cost_rate(life, age, 0.0, 1.0),
        }
        for name, interval in (("recommended", age), ("current", numbers(rows, "today"))):
            planned = np.where(np.isinf(interval), 0.0, numbers(rows, "pm_cost"))
            durations = numbers(rows, "mttr_hours"), numbers(rows, "pm_hours", if_null=0)
            figures[f"{name}_cost_per_year"] = hours * cost_rate(
                life, interval, numbers(rows, "failure_cost"), planned
            )
            figures[f"{name}_availability"] = availability(life, interval, *durations)
        parts.append(rows.with_columns(pl.Series(name, values) for name, values in figures.items()))
    return pl.concat(parts)
