"""The age at which a part would be renewed for one failure mode, and the limits on it."""

import math
from dataclasses import replace

from transforms.common.findings import sentences
from transforms.common.wording import period, quantity, share
from transforms.decisions.tasks.offers import (
    NO_CALENDAR,
    CandidateTask,
    stated_limit,
    tolerable_unavailability,
    too_short,
    within_limit,
)
from transforms.decisions.tasks.part import AnalysedPart, Catches


def renewal_limit(part: AnalysedPart, at: int) -> tuple[float, str]:
    """The age that a safety or hidden mode may not pass, and why."""
    mode, life = part.modes[at], part.lives[at]
    reliability = max(
        part.settings.safety_reliability if mode.is_safety else 0,
        1 - tolerable_unavailability(part, at) if mode.is_hidden else 0,
    )
    bound = ", at its lower bound" if life.fit or life.draws else ""
    why = f"that is the age that {share(reliability)} survive '{mode.name}'{bound}"
    safe_age = life.safe_age(reliability) if reliability else math.inf
    if part.fails_at_rest(at):
        return part.clock.to_age(safe_age), f"{why}, if it also ages at rest"
    return safe_age, why


def _calendar_limit(part: AnalysedPart, at: int) -> tuple[float, str | None]:
    """The least of the mode's safe age, the sheet's limit, the part's limit and the ages seen."""
    profile, clock, stated = part.profile, part.profile.clock, stated_limit(part, at)
    safe_age, why = renewal_limit(part, at)
    limits = (
        (stated, f"The sheet limits it to {quantity(stated)} h of calendar time."),
        (clock.calendar_limit(safe_age), f"The limit is {quantity(safe_age)} h: {why}."),
        (
            clock.to_calendar(profile.limit.age_hours),
            f"The part's own limit is shorter: {profile.limit.why}.",
        ),
        (
            clock.to_calendar(profile.longest_interval_hours),
            "No parts have been seen much older, so it goes no further than one step.",
        ),
    )
    hours, words = min(limits, key=lambda each: each[0])
    return hours, words if math.isfinite(hours) else None


def renewal(part: AnalysedPart, at: int, catches: Catches) -> CandidateTask:
    """Renewal resets every mode of the part, so its age and saving are those of the whole part."""
    if not part.clock.has_calendar:
        return NO_CALENDAR
    limit, limit_words = _calendar_limit(part, at)
    if part.lives[at].risk is None:
        if math.isinf(limit):
            return CandidateTask("A renewal interval needs the mode's life.", lacks=("mttf_hours", "shape"))
        return replace(within_limit(part, at, "No life is known.", None), lacks=("mttf_hours", "shape"))
    target = part.competing.age_at_reliability(part.target_reliability)
    words = f"Reliability falls to {share(part.target_reliability)} at {quantity(target)} operating hours."
    by_target = _fit_to_calendar(part, CandidateTask(words, target, limit), catches, by_cost=False)
    chosen = by_target
    advised = part.advised_age(catches)
    if advised is not None and math.isfinite(advised) and part.settings.interval_by == "cost":
        words = f"The action list replaces it at {quantity(advised)} operating hours."
        chosen = replace(
            _fit_to_calendar(part, CandidateTask(words, advised, limit), catches, by_cost=True), pays=True
        )
    elif not part.lacking_costs:
        age = part.cheapest_age(catches)
        cheapest = CandidateTask(f"The cost is least at {quantity(age)} operating hours.", age, limit)
        chosen = _better_offer(part, by_target, _fit_to_calendar(part, cheapest, catches, by_cost=True))
    words = sentences(chosen.words, limit_words) or ""
    return replace(chosen, words=words if chosen.calendar_hours else words + too_short(part))


def _better_offer(part: AnalysedPart, by_target: CandidateTask, by_cost: CandidateTask) -> CandidateTask:
    if not by_cost.pays or by_cost.calendar_hours is None:
        return by_target
    if part.settings.interval_by == "cost":
        return by_cost
    if by_cost.saving <= by_target.saving:
        return by_target
    if not by_target.pays:
        return replace(by_cost, words=f"{by_target.words} Renewing then saves nothing. {by_cost.words}")
    hint = (
        f"Every {period(by_cost.calendar_hours)} would save {quantity(by_cost.saving - by_target.saving)} "
        'a year more; [rcm] interval_by = "cost" chooses so.'
    )
    return replace(by_target, words=f"{by_target.words} {hint}")


def _fit_to_calendar(
    part: AnalysedPart, offer: CandidateTask, catches: Catches, *, by_cost: bool
) -> CandidateTask:
    """The offer at the nearer or the cheaper of the steps on either side of its exact age."""
    age = offer.exact_hours or 0.0
    steps = part.calendar.around(part.clock.to_calendar(age), offer.limit_hours)
    if not steps:
        return offer
    *costs, unplanned = part.yearly_cost([*map(part.clock.to_age, steps), math.inf], catches).tolist()
    best = costs.index(min(costs)) if by_cost else 0
    saving = unplanned - costs[best]
    return replace(
        offer,
        exact_hours=min(age, part.clock.to_age(offer.limit_hours)),
        calendar_hours=steps[best],
        saving=saving,
        pays=saving > part.min_saving * unplanned,
    )
