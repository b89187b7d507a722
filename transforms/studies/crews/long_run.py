"""The long run beside a start from new: a study decides on one of them, and shows both."""

from collections.abc import Iterator
from dataclasses import replace

from models.crews.simulation import CrewModel
from models.crews.warm_up import warm_up_hours
from models.petri.plan import Plan
from transforms.common.frames import Row
from transforms.common.settings import HOURS_PER_YEAR
from transforms.common.wording import period, rounded, uptime
from transforms.reliability.components.basis import Remark
from transforms.studies.crews.inputs import Inputs
from transforms.studies.crews.outcome import CrewOutcome
from transforms.studies.crews.verdict import UPSET_ERRORS, option_name

# The repairs that a long run may simulate, over all its options, unless `replications` is stated.
_MOST_REPAIRS = 30_000_000
_FEWEST_REPLICATIONS = 200
_MUCH_WORSE = 2.0


def plans(name: str, inputs: Inputs) -> tuple[Plan, Plan]:
    """The simulation that decides, and the smaller one that is shown beside it."""
    settings, seed = inputs.settings, f"crew study {name}"
    warm_up, cycle = warm_up_hours(inputs.bank)
    repairs = inputs.units * len(inputs.options) * (warm_up + HOURS_PER_YEAR) / cycle
    affordable = max(round(_MOST_REPAIRS / repairs), _FEWEST_REPLICATIONS)
    from_new = Plan(settings.horizon, settings.replications, seed)
    long_run = Plan(HOURS_PER_YEAR, settings.replications, seed, warm_up_hours=warm_up)
    if settings.starts_new:
        return from_new, replace(long_run, replications=min(settings.side_replications, affordable))
    if "replications" not in settings.model_fields_set:
        long_run = replace(long_run, replications=min(settings.replications, affordable))
    return long_run, replace(from_new, replications=settings.side_replications)


def is_long_run(model: CrewModel) -> bool:
    return model.plan.warm_up_hours > 0


def both_periods(decided: CrewOutcome, beside: CrewOutcome | None, index: int) -> Row:
    row: Row = {"is_long_run": is_long_run(decided.model)}
    for outcome in filter(None, (decided, beside)):
        prefix = "long_run" if is_long_run(outcome.model) else "from_new"
        results = outcome.results(index, ("availability", "cost_per_year"))
        row |= {f"{prefix}_{name}": value for name, value in results.items()}
    return row


def later_changes(decided: CrewOutcome, later: CrewOutcome | None) -> Iterator[Remark]:
    """For a stated horizon: whether the long run needs other crews, or goes much worse with these."""
    if is_long_run(decided.model):
        return
    opening = f"These figures are for the first {period(decided.model.plan.horizon_hours)} of new units."
    if later is None:
        yield "warning", "crews_change_later", f"{opening} The long run could not be simulated."
        return
    options, chosen, best = decided.model.options, decided.ranking.best, later.ranking.best
    same_crews = [at for at, option in enumerate(options) if option.crews == options[chosen].crews]
    now, then = decided.results(chosen), later.results(chosen)
    lost = 1 - then["availability"] - UPSET_ERRORS * then["availability_se"]
    cost = f" and costs {rounded(then['cost_per_year'])} a year" if "cost_per_year" in then else ""
    availability = uptime(then["availability"])
    outlook = f"In the long run {option_name(options[chosen])} gives {availability} availability{cost}"
    remedy = "Leave out horizon to decide on the long run."
    if all(later.ranking.beats(best, at, UPSET_ERRORS) for at in same_crews):
        yield (
            "warning",
            "crews_change_later",
            f"{opening} {outlook}, and {option_name(options[best])} is best. {remedy}",
        )
    elif lost > _MUCH_WORSE * (1 - now["availability"] + UPSET_ERRORS * now["availability_se"]):
        yield "warning", "crews_change_later", f"{opening} {outlook}. {remedy}"
