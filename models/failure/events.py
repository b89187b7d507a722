"""From each position's events to the spans that a likelihood reads, and to its state at the end."""

from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.failure.spans import Spans

# An asset of unknown age is taken to be much older than its parts.
OLD_ASSET_HOURS = 50 * 8760.0
# A failure this soon after the last may be a second order for the same event.
_REPEAT_HOURS, _REPEAT_SHARE_OF_GAP = 168.0, 0.05
_OVERRUN, _RARE = 1.2, 0.1
_ALIKE, _MOST, _FEWEST_FOR_A_TIMETABLE = 1.5, 0.6, 3


@dataclass(frozen=True)
class EventDates:
    """In years since 1970: when each position was watched, and the date of each event.

    A position in service has had no order or reading on its asset for `quiet_years`. Where the records are
    read only from some date, it had its last event before that `unread_hours` earlier, else NaN.
    """

    watched_from: Array
    watched_to: Array
    quiet_years: Array
    unread_hours: Array
    of_event: Array


@dataclass(frozen=True)
class Events:
    """Positions sorted by `component`, and their events sorted by `position` and `time` of exposure.

    `entry_age` and `asset_age` are the ages of part and asset when watching began, NaN if unknown. From the
    exposure `known_from` on, the records would show a position even had it never failed; that is NaN if only
    its own events show it. A failure came within `found_within` of exposure before its date, which is NaN
    where dates are exact. `interval` is each component's stated interval, NaN if none. An event `renews` or
    `is_repair` where its order says so.
    """

    interval: Array
    component: Indices
    exposure: Array
    entry_age: Array
    asset_age: Array
    known_from: Array
    found_within: Array
    position: Indices
    time: Array
    failed: Flags
    renews: Flags
    is_repair: Flags
    dates: EventDates | None = None


@dataclass(frozen=True)
class EventHistory:
    """`present` has each position's last span, and `spans` those that tell of the life.

    The arrays have a value for each component. `repeat_window` is how long after a failure another is set
    aside, `after_failures` how many such windows there were, and `repeats` how many failures fell in them.
    `dated_failures` are those whose time since the last renewal is known. `planned_period` is the usual such
    time at a planned replacement, and `has_timetable` whether those are several and alike. No part is known
    to have passed `greatest_known_age`.
    """

    spans: Spans
    present: Spans
    repeat_window: Array
    after_failures: Array
    repeats: Array
    dated_failures: Array
    planned_period: Array
    has_timetable: Flags
    greatest_known_age: Array


def _median_by(group: Indices, values: Array, groups: int) -> Array:
    ordered, sizes = values[np.lexsort((values, group))], np.bincount(group, minlength=groups)
    return floats(
        np.where(sizes > 0, np.append(ordered, np.nan)[np.cumsum(sizes) - (sizes + 1) // 2], np.nan)
    )


def event_history(events: Events) -> EventHistory:
    components, positions = len(events.interval), len(events.component)
    sizes = np.bincount(events.position, minlength=positions) + 1
    position = np.repeat(np.arange(positions), sizes)
    last = np.cumsum(sizes) - 1
    first, owner = last - sizes + 1, events.component[position]
    is_event, is_first = np.ones(len(position), bool), np.zeros(len(position), bool)
    is_event[last], is_first[first] = False, True

    def of_rows(per_event: Flags) -> Flags:
        flags = np.zeros(len(position), bool)
        flags[is_event] = per_event
        return flags

    def total(per_row: Array | Flags) -> Array:
        return floats(np.bincount(owner, per_row, components))

    failed, renews, is_repair = map(of_rows, (events.failed, events.renews, events.is_repair))
    replaced, end = is_event & ~failed, events.exposure[position]
    end[is_event] = np.minimum(events.time, end[is_event])
    start = np.where(is_first, 0, np.roll(end, 1))
    gap, entry_age = end - start, np.nan_to_num(events.entry_age)
    entry = np.where(is_first, entry_age[position], 0)

    def last_origin(resets: Flags) -> Indices:
        """The row that each row's part began with."""
        return np.maximum.accumulate(np.where(is_first | np.roll(resets, 1), np.arange(len(position)), 0))

    origin = last_origin(renews)
    is_dated = ~is_first[origin] | ~np.isnan(events.entry_age)[position]
    is_unseen = is_first & ~is_dated

    is_aged = replaced & ~is_unseen
    usual = np.where(
        np.isnan(events.interval),
        _median_by(owner[is_aged], (entry + gap)[is_aged], components),
        events.interval,
    )
    is_regular = total(gap > _OVERRUN * usual[owner]) <= 0.05 * total(is_event)
    is_unplanned = total(replaced) <= _RARE * total(is_event)
    planned_age = np.where(is_regular & ~np.isnan(usual), usual, np.where(is_unplanned, np.inf, np.nan))

    first_planned = np.full(positions, np.inf)
    np.minimum.at(first_planned, position[replaced], end[replaced])
    before = _age_guess(events, planned_age, first_planned, total(renews) == 0)
    before = np.where(np.isnan(events.entry_age), before, entry_age)[position]

    def since(rows: Indices) -> Array:
        return floats(np.where(is_first, 0, start - start[rows] + is_first[rows] * before))

    # A part is no older than its asset, nor than the last event before the records are read.
    asset_age = np.fmin(events.asset_age, events.dates.unread_hours) if events.dates else events.asset_age
    asset_age = np.maximum(np.nan_to_num(asset_age, nan=OLD_ASSET_HOURS), 1e-6)[position]
    own_planned = np.where(asset_age > planned_age[owner], planned_age[owner], np.inf)
    spans = Spans(
        components,
        events.component,
        np.ones(positions),
        position,
        entry,
        entry + gap,
        failed,
        replaced,
        np.full(len(gap), np.nan),
        np.where(is_unseen, before, since(origin)),
        since(last_origin(~is_repair)),
        np.where(is_unseen, asset_age, np.nan),
        np.where(is_unseen, own_planned, np.nan),
        end,
    )
    if events.dates:
        spans = _with_dates(spans, events.dates, is_first, is_event)

    # Entering the next span late, rather than merging the failures, leaves the fit unbiased either way.
    mean_gap = total(gap) / np.maximum(total(failed), 1)
    window = np.minimum(_REPEAT_HOURS, _REPEAT_SHARE_OF_GAP * mean_gap)
    follows_failure = ~is_first & np.roll(failed, 1)
    blind = np.where(follows_failure, window[owner], entry)
    # A first span of unknown age is watched only once the asset is known to have been there.
    unknown = np.where(is_unseen, events.known_from[position], 0)
    watched_age = spans.age - unknown
    is_used = (watched_age > blind) & (~is_unseen | ~np.isnan(planned_age)[owner])
    watched = replace(
        spans,
        entry=blind,
        age=watched_age,
        last_good=np.where(failed, np.maximum(watched_age - events.found_within[position], blind), np.nan),
        since_renewal=spans.since_renewal + unknown,
        asset_age=spans.asset_age + unknown,
        start_date=spans.start_date
        + (spans.end_date - spans.start_date) * unknown / np.maximum(spans.age, 1e-9),
    )
    is_cycle, cycle = replaced & is_dated, spans.since_renewal + spans.age
    period = _median_by(owner[is_cycle], cycle[is_cycle], components)

    def keeps_to(usual_age: Array, is_known: Flags, begins: Array, ends: Array) -> Flags:
        """Whether most planned replacements come near this age, and fewer parts run on far past it."""
        early, late = usual_age[owner] / _ALIKE, usual_age[owner] * _ALIKE
        near = total(is_known & replaced & (early < ends) & (ends < late))
        overran = total(is_known & (begins < late) & (late <= ends))
        known = total(is_known & replaced)
        is_most = near >= np.maximum(_MOST * known, np.minimum(known, _FEWEST_FOR_A_TIMETABLE))
        return np.asarray(is_most & (near >= overran))

    by_age = keeps_to(usual, ~is_unseen, entry, spans.age)
    by_period = keeps_to(period, is_dated, spans.since_renewal, cycle)
    return EventHistory(
        watched.only(is_used),
        spans.only(last),
        window,
        total(follows_failure),
        total(follows_failure & failed & ~is_used),
        total(failed & is_dated & is_used),
        period,
        (by_age | by_period) & (total(replaced) >= _FEWEST_FOR_A_TIMETABLE),
        spans.largest(end + entry_age[position]),
    )


def _with_dates(spans: Spans, dates: EventDates, is_first: Flags, is_event: Flags) -> Spans:
    end = dates.watched_to[spans.position]
    end[is_event] = dates.of_event
    start = np.where(is_first, dates.watched_from[spans.position], np.roll(end, 1))
    quiet = np.minimum(dates.quiet_years[spans.position], end - start) * ~is_event
    # A part that entered late was new before watching began, at the pace of its span but within a century.
    before = np.minimum((end - start) * spans.entry / np.maximum(spans.age - spans.entry, 1e-9), 100)
    return replace(spans, start_date=start - before, end_date=end, quiet_years=quiet)


def _age_guess(events: Events, planned_age: Array, first_planned: Array, is_never_renewed: Flags) -> Array:
    """The time since its last renewal when watching began, for models in which failures do not renew.

    It follows from a timetable, or is the asset's age where nothing is ever renewed. Else it is half the
    time watched, and no advice rests on it.
    """
    period, asset_age = planned_age[events.component], events.asset_age
    with np.errstate(invalid="ignore"):
        by_timetable = np.where(
            np.isfinite(first_planned), period - first_planned, (period - events.exposure) / 2
        )
    guess = np.where(np.isfinite(period), by_timetable, events.exposure / 2)
    guess = np.where(
        is_never_renewed[events.component] & ~np.isnan(asset_age), asset_age, np.fmin(guess, asset_age)
    )
    return floats(np.maximum(guess, 1e-3 * np.maximum(events.exposure, 1e-3)))
