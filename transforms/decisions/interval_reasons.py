"""The plain words beside each interval: why it is the answer, and what to beware of."""

import math
from collections.abc import Iterator

from transforms.common.frames import Row
from transforms.reliability.components.profiles import HELD, Profile
from warehouse.tables.common import BASE_SCENARIO

CRITERION_INPUTS = {
    "cost": ("failure_cost", "pm_cost"),
    "availability": ("mttr_hours", "pm_hours"),
    "reliability": (),
}


def explain(row: Row, target_reliability: float, min_saving: float) -> str:
    """`row` holds a component's columns and those of one criterion's answer."""
    if row["basis"] == "none":
        return "No interval can be worked out without a life model. Give one in the components sheet."
    parts = [_verdict(row, target_reliability, min_saving)]
    if row["status"] in ("replace", "run_to_failure"):
        parts += [*_life_caveats(row), *_figure_caveats(row)]
    if row["criterion"] == "cost" and row["cost_note"]:
        parts.append(row["cost_note"])
    return " ".join(parts)


def departure(row: Row, profile: Profile | None) -> str | None:
    """What the action list says instead of this plain answer, and why."""
    if not (profile and profile.decision and profile.model) or row["status"] not in (
        "replace",
        "run_to_failure",
    ):
        return None
    decision = profile.decision
    if decision.objection:
        return f"This is not advice, for {decision.objection}."
    if profile.scenario != BASE_SCENARIO:
        return None
    if decision.action != "change_task" and math.isclose(
        row["interval_hours"], decision.interval_hours, rel_tol=0.005
    ):
        return None
    if decision.status in (*HELD, "rejected"):
        why = "The engineer has decided so"
    elif row["criterion"] != "cost":
        why = f"It goes by cost, and this by {row['criterion']}"
    elif decision.action == "change_task":
        why = "It weighs checks, tests and redesign too"
    elif profile.model.is_plain:
        why = "It allows for the doubt about the life, and this takes the life as exact"
    else:
        why = "It rests on the whole failure model, and this on a plain life that every stop renews"
    return f"The action list says: {decision.advice}. {why}."


def _lacking(row: Row, names: tuple[str, ...]) -> str:
    return " and ".join(name for name in names if row[name] is None)


def _verdict(row: Row, target_reliability: float, min_saving: float) -> str:
    criterion, status = row["criterion"], row["status"]
    if row["is_limited"]:
        return f"A safety, environmental or legal limit comes before the best interval by {criterion}."
    if criterion == "reliability":
        futile = " The failure rate does not rise with age, so replacing then prevents no failures."
        verdict = f"Reliability falls to {target_reliability * 100:g}% at this age."
        return verdict if row["can_wear_out"] else verdict + futile
    unplanned, planned = CRITERION_INPUTS[criterion]
    loss = "cost" if criterion == "cost" else "downtime"
    if status == "missing_input":
        return (
            f"The best interval by {criterion} needs {_lacking(row, (unplanned, planned))}, "
            "which the work orders do not give. Fill in the components sheet or [costs]."
        )
    if status == "no_optimum":
        return f"With {planned} = 0, ever shorter intervals always lower the {loss}. Give the real {planned}."
    if status == "replace":
        return f"Replacing at this age gives the least {loss} per operating hour."
    if row["distribution"] == "exponential":
        return "At a constant failure rate, planned replacement prevents no failures."
    if not row["can_wear_out"]:
        return "The failure rate does not rise with age, so planned replacement prevents no failures."
    if row[planned] >= row[unplanned]:
        return f"A planned replacement brings at least as much {loss} as a failure."
    return f"No interval saves {min_saving * 100:g}% of the {loss} of running to failure."


def _life_caveats(row: Row) -> Iterator[str]:
    if row["basis"] == "constant_rate":
        yield "The constant rate is assumed for want of a fit: the history cannot rule out wear-out."
    if row["status"] == "replace" and row["can_wear_out"]:
        if row["is_cut_off"]:
            yield "The wear-out is made by the cut-off at the service life, and is not evidence."
        if row["is_wear_out_supported"] is False:
            yield "Wear-out is not established: the Weibull shape's lower bound is not above 1."
    if row["is_extrapolated"]:
        yield f"The figures lean on ages beyond the longest observed, {row['longest_age_hours']:.6g} h."


def _figure_caveats(row: Row) -> Iterator[str]:
    has_planned_work = row["status"] == "replace" or row["current_policy"] != "run_to_failure"
    if row["current_policy"] == "observed":
        yield (
            f"Today's policy is taken as replacement at {row['current_interval_hours']:.6g} h, which "
            "matches the rate of planned replacements in the orders; give current_interval_hours to be exact."
        )
    if lacking := _lacking(row, ("failure_cost", "pm_cost") if has_planned_work else ("failure_cost",)):
        yield f"The saving needs {lacking}."
    if row["mttr_hours"] is None:
        yield "Availability needs mttr_hours."
    elif has_planned_work and row["pm_hours"] is None:
        yield "No pm_hours is known, so availability counts no planned downtime."
