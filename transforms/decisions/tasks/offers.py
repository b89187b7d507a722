"""Candidate tasks, and the interval that checks or tests would have for one failure mode."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

from models.maintenance.policy import Detection
from models.rcm.checks import catch_of, check_interval, failure_finding_interval
from transforms.common.wording import period, quantity, share
from transforms.decisions.tasks.part import AnalysedPart, Catches


@dataclass(frozen=True)
class CandidateTask:
    """No `calendar_hours` means that the task cannot be done, or not until `lacks` is filled in.

    `saving` is a year's, against running to failure and before the cost of any checks.
    """

    words: str
    exact_hours: float | None = None
    limit_hours: float = math.inf
    calendar_hours: float | None = None
    saving: float = math.nan
    pays: bool = False
    catch: Detection = field(default_factory=Detection)
    lacks: tuple[str, ...] = ()


NO_CALENDAR = CandidateTask(
    "Its ages are not times, so a calendar interval needs use_per_year.", lacks=("use_per_year",)
)


def stated_limit(part: AnalysedPart, at: int) -> float:
    return float(part.modes[at].cells.get("max_interval_hours", math.inf))


def within_limit(
    part: AnalysedPart,
    at: int,
    words: str,
    exact: float | None,
    cap: float = math.inf,
    *,
    legal: float = math.inf,
) -> CandidateTask:
    """Rounded down, for the exact interval is itself a limit."""
    stated = stated_limit(part, at)
    limit = min(cap, stated, legal, math.inf if exact is None else part.profile.clock.calendar_limit(exact))
    if limit == stated:
        words += f" The sheet limits it to {quantity(stated)} h of calendar time."
    elif limit == legal < math.inf:
        words += f" A statutory line limits it to {period(legal)}."
    step = part.calendar.at_most(limit)
    return CandidateTask(words if step else words + too_short(part), exact, limit, step)


def too_short(part: AnalysedPart) -> str:
    shortest = period(min(part.settings.calendar_steps))
    return f" That is less than the shortest of [rcm] calendar_steps, {shortest}, so it is not practical."


def tolerable_unavailability(part: AnalysedPart, at: int) -> float:
    mode, settings = part.modes[at], part.settings
    default = settings.safety_unavailability if mode.is_safety else settings.tolerable_unavailability
    return float(mode.cells.get("tolerable_unavailability", default))


def function_test(part: AnalysedPart, at: int) -> CandidateTask:
    if not part.clock.has_calendar:
        return NO_CALENDAR
    life, tolerable = part.lives[at], tolerable_unavailability(part, at)
    within_law = partial(within_limit, part, at, legal=part.profile.limit.test_hours)
    if life.risk is None:
        if math.isinf(stated_limit(part, at)):
            return CandidateTask("A test interval needs the mode's mean life.", lacks=("mttf_hours",))
        offer = within_law("With no mean life, the test interval cannot be worked out.", None)
        return replace(offer, lacks=("mttf_hours",))
    rates, is_assumed = part.unplanned_rates, life.basis == "assumed_share"
    mtbf = 1 / max(math.fsum(rates.values()) if is_assumed else rates[at], 1e-15)
    exact = failure_finding_interval(mtbf, tolerable)
    source = "" if "tolerable_unavailability" in part.modes[at].cells else " (the plant's default)"
    if part.fails_at_rest(at):
        words = (
            f"It may also fail at rest, so its {quantity(mtbf)} h between failures are counted on the "
            f"calendar. "
            f"A test every {quantity(exact)} h keeps it failed at most {share(tolerable)} of the "
            f"time{source}. "
            "If it fails only while it runs, set can_fail_at_rest to no."
        )
        return replace(within_law(words, None, exact), exact_hours=part.clock.to_age(exact))
    words = (
        f"With {quantity(mtbf)} h between failures{' of the whole component' if is_assumed else ''}, a test "
        f"every {quantity(exact)} operating hours keeps it failed at most {share(tolerable)} "
        f"of the time{source}."
    )
    return within_law(words, exact)


def on_condition(part: AnalysedPart, at: int, catches: Catches) -> CandidateTask:
    """The on-condition task for a mode.

    A stated P-F interval is the mode's own, so it comes before the component's alarm-to-failure fit.
    """
    if not part.clock.has_calendar:
        return NO_CALENDAR
    mode, settings, warning = part.modes[at], part.settings, part.facts.warning
    detection = settings.safety_detection if mode.is_safety else settings.detection
    stated, response = mode.cells.get("pf_interval_hours"), settings.response_time
    if stated:
        exact = max(stated - response, 0.0) / 2
        words = (
            f"Half the P-F interval{', after the response time,' if response else ''} is {quantity(exact)} "
            f"operating hours, which is taken to catch {share(detection)} of failures."
        )
    elif warning:
        exact = check_interval(warning, detection, response)
        words = f"Checks {quantity(exact)} operating hours apart catch {share(detection)} of warnings."
    else:
        return CandidateTask("Checks need a P-F interval or alarms.", lacks=("pf_interval_hours",))
    # The checks of a hidden mode are all that finds it failed, so they must also serve as its test.
    cap = function_test(part, at).limit_hours if mode.is_hidden else math.inf
    if cap < min(part.profile.clock.calendar_limit(exact), stated_limit(part, at)):
        words += (
            f" To find it failed soon enough, checks must come within {quantity(cap)} h of calendar time."
        )
    offer = within_limit(part, at, words, exact, cap, legal=part.profile.limit.check_hours)
    if offer.calendar_hours is None:
        return offer
    interval = part.clock.to_age(offer.calendar_hours)
    if warning and not stated:
        warned, (caught, lost) = warned_share(part, at), catch_of(warning, interval, response)
        catch = Detection(warned * caught, warned * lost)
    else:
        catch = Detection(detection, detection * (2 * exact - interval / 2))
    if part.lives[at].risk is None:
        return replace(offer, catch=catch)
    without, checked = (part.yearly_cost([math.inf], own) for own in (catches, {**catches, at: catch}))
    return replace(offer, catch=catch, saving=float(without[0] - checked[0]))


def is_warned_by_readings(part: AnalysedPart) -> bool:
    """Whether its warning time was measured on readings, as it is where no alarms give one."""
    alarms = part.profile.fits.get("alarm_to_failure")
    return part.facts.warning is not None and not (alarms and alarms.selected)


def warned_share(part: AnalysedPart, at: int) -> float:
    """The share of a mode's failures that give warning; the component's, where orders name no modes."""
    if is_warned_by_readings(part):
        return part.facts.warned_share
    is_recorded = any(mode.history for mode in part.modes)
    return float(part.modes[at].history.get("warned_share", 0.0 if is_recorded else part.facts.warned_share))
