"""The recommendation in words: why this option, whether the next can be told apart, and if it holds."""

from collections.abc import Iterator

from models.crews.net import Option
from transforms.common.findings import sentences
from transforms.common.frames import Row
from transforms.reliability.components.basis import Remark
from transforms.studies.crews.outcome import CrewOutcome
from transforms.studies.crews.sensitivity import ContourPoint

_TIE_ERRORS = 1.96
# Stricter, as there are many points, and each is a chance of a false alarm.
UPSET_ERRORS = 3.0
_NO_SENSITIVITY = "No sensitivity was run: it is turned off, or no delay was estimated from the history."


def judge(
    outcome: CrewOutcome, points: list[ContourPoint], later: list[Remark]
) -> tuple[list[Row], list[Remark]]:
    """Each option's columns of `results.crew_studies` that concern the choice, and the findings."""
    ranking, best = outcome.ranking, outcome.ranking.best
    remarks = [*later, *_caveats(outcome), *_tie_remarks(outcome), *_doubts(outcome, points)]
    rows: list[Row] = [
        {
            "rank": ranking.order.index(index) + 1,
            "is_recommended": index == best,
            "criterion": _criterion(outcome),
            "gap": float(ranking.gaps[index, best]),
            "gap_se": float(ranking.gap_errors[index, best]),
            "is_tied": index != best and not ranking.beats(best, index, _TIE_ERRORS),
            "reason": _gaps_in(outcome, index),
        }
        for index, _ in outcome.keys
    ]
    robustness = _robustness(outcome, points)
    said = (message for *_, message in remarks)
    holds = f"It holds at all {len(points)} points of the 90% likelihood contours."
    firmness = _NO_SENSITIVITY if not points else holds if robustness["is_robust"] else None
    rows[best] |= robustness | {
        "reason": sentences(_reason_for_choice(outcome), *said, firmness, rows[best]["reason"])
    }
    return rows, remarks


def option_name(option: Option) -> str:
    return f"{option.crews} crew{'s' * (option.crews > 1)} with {option.policy}"


def _criterion(outcome: CrewOutcome) -> str:
    if outcome.ranking.is_by_cost:
        return "cost"
    return "crews" if outcome.min_availability and outcome.ranking.is_eligible.any() else "availability"


def _reason_for_choice(outcome: CrewOutcome) -> str:
    ground = {"cost": "lowest yearly cost", "crews": "fewest crews", "availability": "highest availability"}
    is_floored = outcome.min_availability and outcome.ranking.is_eligible.any()
    among = " of those that reach min_availability" if is_floored else ""
    return (
        f"It has the "
        f"{ground[_criterion(outcome)]}{among}{' in the long run' * bool(outcome.model.plan.warm_up_hours)}."
    )


def _gaps_in(outcome: CrewOutcome, index: int) -> str | None:
    results, count = outcome.results(index), outcome.model.plan.replications
    return sentences(
        None if outcome.model.costs else "Nothing is priced, so there is no cost.",
        None if "mean_wait_hours" in results else "No job was raised in the horizon.",
        f"No outage was seen in {count:,} replications, so its chance is likely below {3 / count:.2g}."
        if results["reliability"] == 1 and count > 3
        else None,
    )


def _caveats(outcome: CrewOutcome) -> Iterator[Remark]:
    model, floor, best = outcome.model, outcome.min_availability, outcome.ranking.best
    crews = {option.crews for option in model.options}
    availability = outcome.summary["availability"]
    if floor and not outcome.ranking.is_eligible.any():
        yield "warning", "availability_not_reached", f"No option reaches a min_availability of {floor:g}."
    elif floor and (abs(availability.mean - floor) < _TIE_ERRORS * availability.standard_error).any():
        message = (
            "An option is too near min_availability to tell if it reaches it. Ask for more replications."
        )
        yield "warning", "near_min_availability", message
    if model.costs and not floor and not any(item.per_hour for item in model.costs.values()):
        message = (
            "Nothing prices the time that units are down, which favours too few crews. Give "
            "downtime_cost_per_hour, per_hour or min_availability."
        )
        yield "warning", "downtime_not_priced", message
    if outcome.ranking.is_by_cost and "crews" not in model.costs and len(crews) > 1:
        yield "warning", "crews_not_priced", "Crews are taken to be free. Give crew_cost_per_year."
    if (
        outcome.ranking.is_by_cost
        and not floor
        and len(crews) > 1
        and model.options[best].crews == max(crews) < model.bank.units
    ):
        yield (
            "info",
            "most_crews_tried",
            "No more crews than this were tried, and more might cost less still.",
        )


def _tie_remarks(outcome: CrewOutcome) -> Iterator[Remark]:
    ranking, options = outcome.ranking, outcome.model.options
    best, *others = ranking.order
    tied = [index for index in others if not ranking.beats(best, index, _TIE_ERRORS)]
    if not tied:
        return
    # A tie between crew counts is the one that costs money.
    rival = next((index for index in tied if options[index].crews != options[best].crews), tied[0])
    gap, error = ranking.gaps[rival, best], ranking.gap_errors[rival, best]
    pair = f"{option_name(options[best])} and {option_name(options[rival])} cannot be told apart"
    if not gap:
        yield (
            "info",
            "crew_tie",
            f"{pair}: they gave the same {'cost' if ranking.is_by_cost else 'availability'}.",
        )
        return
    size = (
        f"{gap:,.0f} ± {error:,.0f} a year"
        if ranking.is_by_cost
        else f"{gap:.2g} ± {error:.2g} in availability"
    )
    message = f"{pair}: they differ by {size} (one standard error). More replications may settle it."
    yield "info" if options[rival].crews == options[best].crews else "warning", "crew_tie", message


def _rivals(central: CrewOutcome, points: list[ContourPoint], *, any_policy: bool) -> list[str]:
    """The points at which another option clearly beats the recommended one, or its crews under any policy."""
    options, best = central.model.options, central.ranking.best
    same_crews = [index for index, option in enumerate(options) if option.crews == options[best].crews]
    return [
        f"at the {point.name} of {point.stage}, {option_name(options[ranking.best])} would be best"
        for point in points
        if point.outcome and (ranking := point.outcome.ranking)
        if all(ranking.beats(ranking.best, at, UPSET_ERRORS) for at in (same_crews if any_policy else [best]))
    ]


def _robustness(central: CrewOutcome, points: list[ContourPoint]) -> Row:
    unless_beaten = True if points and all(point.outcome for point in points) else None
    return {
        column: False if _rivals(central, points, any_policy=any_policy) else unless_beaten
        for column, any_policy in (("is_robust", False), ("is_crew_count_robust", True))
    }


def _doubts(central: CrewOutcome, points: list[ContourPoint]) -> Iterator[Remark]:
    if rivals := _rivals(central, points, any_policy=True):
        count = f"{len(rivals)} of the {len(points)} points on the 90% likelihood contours"
        yield "warning", "crew_choice_uncertain", f"The crew count changes at {count}: {rivals[0]}."
    elif rivals := _rivals(central, points, any_policy=False):
        yield "info", "crew_choice_uncertain", f"The crew count holds, but not the policy: {rivals[0]}."
    if failed := [point for point in points if point.outcome is None]:
        message = (
            f"The fit of {failed[0].stage} is so loose that {len(failed)} point(s) of the contours could "
            "not be simulated, and the ranges are too narrow."
        )
        yield "warning", "contour_too_wide", message
