"""Date columns whose headings say little, and the times of day that belong to them."""

import re
from datetime import timedelta

from transforms.inputs.proposal import vocabulary as words
from transforms.inputs.proposal.field import Field, share_true
from transforms.inputs.proposal.fit import TableFit
from transforms.inputs.proposal.vocabulary import LIKELY, POSSIBLE
from warehouse.registry import Type

_CLOCK = r"(?i)^(?:1899-12-3[01][ T])?(?:[01]?\d|2[0-4]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?(?: ?[ap]m)?$"
_CLOCK_DIGITS = r"^(?:[01]\d|2[0-4])[0-5]\d[0-5]\d$"
_LENGTH_OF_TIME = re.compile("dur|dauer|hours|hrs|delay|labou?r|elapsed|spent|down|total|gap")
_CLERICAL = re.compile(f"{words.NOT_ACTUAL}|updat|chang|modif|status|enter|creat|export|print|last|warrant")
_LONGEST_USUAL_JOB = timedelta(days=14)


def match_order_dates(fit: TableFit) -> None:
    """With no heading to go by, work occurred at the earliest date, and ended at one soon after it."""
    if "started_at" in fit.matches and fit.strength("occurred_at") < LIKELY:
        fit.matches["occurred_at"] = fit.matches.pop("started_at")
    elif fit.strength("occurred_at") == POSSIBLE:
        unnamed = [each for each in (*fit.fields("occurred_at"), *fit.free) if _could_be_event_date(each)]
        fit.drop("occurred_at")
        if unnamed and "finished_at" not in fit.matches:
            fit.take("occurred_at", [_earliest(unnamed)], POSSIBLE)
    start = fit.first("occurred_at")
    if start and not fit.source.preset and "finished_at" not in fit.matches:
        ends = [each for each in fit.free if each.is_date and not _CLERICAL.search(each.key)]
        if end := next((each for each in ends if _follows(each, start)), None):
            fit.take("finished_at", [end], POSSIBLE, f"its dates come soon after those of '{start.heading}'")
    _add_clocks(fit)


def _could_be_event_date(field: Field) -> bool:
    is_constant = field.distinct == 1 and len(field.cells) > 3
    is_allowed = words.heading_strength(field.heading, "occurred_at", "work_orders") > 0
    return is_allowed and field.is_date and field.filled_share >= 0.5 and not is_constant


def _earliest(dates: list[Field]) -> Field:
    """The column whose dates are most often the earliest.

    Columns with few distinct dates are passed over, as they date the asset or the export.
    """
    varied = [each for each in dates if each.distinct >= 0.5 * max(other.distinct for other in dates)]
    return max(varied, key=lambda each: sum(share_true(each.times <= other.times) for other in varied))


def _follows(end: Field, start: Field) -> bool:
    lengths = end.times - start.times
    return (
        end.filled_share >= 0.5
        and share_true(lengths >= timedelta(0)) >= 0.95
        and share_true(lengths > timedelta(0)) >= 0.2
        and share_true(lengths <= _LONGEST_USUAL_JOB) >= 0.7
    )


def match_reading_date(fit: TableFit) -> None:
    dates = [each for each in (*fit.fields("read_at"), *fit.free) if _could_be_event_date(each)]
    if dates and fit.strength("read_at") == POSSIBLE:
        fit.take("read_at", [_earliest(dates)], POSSIBLE)
    _add_clocks(fit)


def match_installation(fit: TableFit) -> None:
    """Takes a register's one well-filled date for the date of installation."""
    dates = [
        each
        for each in fit.free
        if _could_be_event_date(each)
        and not _CLERICAL.search(each.key)
        and words.heading_strength(each.heading, "occurred_at", "") == POSSIBLE
    ]
    if "installed_at" not in fit.matches and len(dates) == 1:
        fit.take("installed_at", dates, POSSIBLE, "it is the only date that most assets have")
    _add_clocks(fit)


def _add_clocks(fit: TableFit) -> None:
    """A time of day belongs to the date with the like heading, else to the one beside it or the only one."""
    days = {
        name: match.fields[0]
        for name, match in fit.matches.items()
        if fit.source.mappable[name].type is Type.TIME
        and len(match.fields) == 1
        and not match.fields[0].share_matching(r"[1-9]\d?:\d\d|:[1-9]|:0[1-9]")
    }
    for is_its_clock in (_is_named_alike, _is_beside):
        for name, day in list(days.items()):
            if clock := next((each for each in _clocks(fit) if is_its_clock(each, day)), None):
                fit.matches[name].fields.append(clock)
                del days[name]
    clocks = _clocks(fit)
    waiting = [name for name in ("occurred_at", "read_at") if name in days]
    if len(clocks) == 1 and waiting and not words.END_HEADING.search(clocks[0].phrase):
        name, is_named = waiting[0], words.CLOCK_WORDS.fullmatch(clocks[0].key)
        strength = min(fit.strength(name), words.USUAL if is_named else LIKELY)
        fit.take(name, [days[name], clocks[0]], strength, f"'{clocks[0].heading}' is the only time of day")


def _clocks(fit: TableFit) -> list[Field]:
    return [
        field
        for field in fit.free
        if not _LENGTH_OF_TIME.search(field.key)
        and field.share_matching(_CLOCK + f"|{_CLOCK_DIGITS}" * bool(words.CLOCK_WORDS.search(field.key)))
        >= 0.95
    ]


def _is_named_alike(clock: Field, day: Field) -> bool:
    return words.CLOCK_WORDS.sub("", clock.key) == words.CLOCK_WORDS.sub("", day.key)


def _is_beside(clock: Field, day: Field) -> bool:
    return clock.position == day.position + 1 and bool(words.CLOCK_WORDS.search(clock.key))
