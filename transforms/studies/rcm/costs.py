"""A year's costs: Patil's eq. 4, and beside it the renewal-reward cost of what is recommended."""

import math

import polars as pl

from models.arrays import floats
from models.maintenance.optimum import best_cost_interval
from models.maintenance.price import Price
from transforms.common.frames import Row, Tables, finish_table, frame_of
from transforms.decisions.tasks.mode_lives import component_wear_out
from transforms.decisions.tasks.selection import TaskSelection
from transforms.decisions.tasks.settings import RcmSettings
from transforms.reliability.components.costs import DURATION_OF_COST
from transforms.reliability.components.profiles import Profile, Profiles, known
from transforms.reliability.pricing import price_policy
from warehouse.tables.rcm import COST_PARTS, RCM_COSTS

KEY = ["component", "scenario"]
_POLICY = [name for name in RCM_COSTS.column_names if name.startswith(("recommended_", "current_"))]
_KINDS = {"corrective": "failure_cost", "scheduled": "pm_cost"}


def _yearly_costs(components: pl.DataFrame, policies: list[Row]) -> Tables:
    """`policies` has the table's recommended and current columns, and any `reason` of its own."""
    running = pl.col("operating_hours_per_year") - pl.col("mttr_hours").fill_null(0)
    positions = pl.col("positions").clip(1)
    advice = finish_table(RCM_COSTS, frame_of(RCM_COSTS, policies)).select(
        *KEY, *_POLICY, "is_adopted", policy_note="reason"
    )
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
    priced = priced.with_columns(column for kind in _KINDS for column in _equation_4(kind))
    return {RCM_COSTS: finish_table(RCM_COSTS, priced)}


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


def selection_costs(components: pl.DataFrame, selections: list[TaskSelection]) -> Tables:
    rows = []
    for each in selections:
        profile = each.part.profile
        row = {
            "component": profile.component,
            "scenario": profile.scenario,
            "recommended_task": ", ".join(sorted({choice.task for choice in each.choices})),
            "recommended_interval_hours": each.renewal_hours,
            "recommended_check_cost_per_year": each.check_cost,
            "is_adopted": each.is_adopted,
            "reason": each.caveats,
        }
        if each.todays_price and each.price:
            row |= _price_cells([profile], each.todays_price, each.price, each.check_cost)[0]
        rows.append(row)
    return _yearly_costs(components, rows)


def advice_costs(
    components: pl.DataFrame, profiles: Profiles, min_saving: float, settings: RcmSettings
) -> Tables:
    """With no RCM study, the action list's policy. A scenario takes its own best interval, as bounded."""
    rows: list[Row] = []
    modelled = []
    for each in profiles:
        age, reason = _replacement_age(each, profiles.get(each.component) or each, min_saving, settings)
        rows.append({"component": each.component, "scenario": each.scenario, "reason": reason})
        if each.model:
            unscheduled = "on_condition" if each.model.caught_share else "run_to_failure"
            modelled.append(
                (each, age, unscheduled if math.isinf(age) else "scheduled_replacement", rows[-1])
            )
    priced = [each for each, *_ in modelled]
    changed = price_policy(priced, [math.inf if math.isnan(age) else age for _, age, *_ in modelled])
    for (_, age, task, row), cells in zip(
        modelled, _price_cells(priced, price_policy(priced), changed), strict=True
    ):
        cells |= {
            "recommended_task": task,
            "recommended_interval_hours": age,
            "recommended_check_cost_per_year": 0.0,
        }
        row |= {
            name: value for name, value in cells.items() if name.startswith("current") or not math.isnan(age)
        }
    return _yearly_costs(components, rows)


def _replacement_age(
    profile: Profile, base: Profile, min_saving: float, settings: RcmSettings
) -> tuple[float, str | None]:
    """NaN where none can be named."""
    if profile.objection:
        today = min(profile.todays_interval_hours, profile.limit.age_hours)
        return today, f"Today's policy stands, for {profile.objection}."
    if profile is base and profile.decision and profile.decision.action != "input_missing":
        return profile.decision.interval_hours, None
    prices = known(profile.failure_cost), known(profile.pm_cost)
    best = (
        float(best_cost_interval(profile.life, *prices, min_saving, profile.discount_per_hour))
        if profile.life
        else math.nan
    )
    if not best > 0:
        return math.nan, "There is no best interval by cost; results.intervals says why."
    if best < math.inf and not component_wear_out(profile, base, settings).is_supported:
        reason = "A shorter interval is not recommended, for the evidence does not support wear-out."
        return profile.longest_interval_hours, reason
    return min(best, profile.longest_interval_hours), None


def _price_cells(profiles: list[Profile], today: Price, changed: Price, check_cost: float = 0.0) -> list[Row]:
    hours = floats([each.fleet_hours for each in profiles])
    columns = {
        "current_cost_per_year": hours * today.cost_rate,
        "current_availability": today.availability,
        "recommended_failures_per_year": hours * changed.failure_rate,
        "recommended_visits_per_year": hours * changed.planned_rate,
        "recommended_cost_per_year": hours * changed.cost_rate + check_cost,
        "recommended_availability": changed.availability,
    }
    return [{name: float(values[at]) for name, values in columns.items()} for at in range(len(profiles))]
