"""Whether each `[[change]]`, and each change that the engineer has accepted, worked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import polars as pl

from models.arrays import Flags
from models.planning.avoided import failures_avoided
from models.planning.change import ChangeEffect, ChangeHistory, change_effect
from models.planning.timelines import Timelines
from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Row, Tables, finish_table, frame_of
from transforms.common.plant_settings import PlantSettings
from transforms.common.settings import HOURS_PER_YEAR, suggestion
from transforms.common.wording import about, age, counted, listing, rounded, share
from transforms.decisions.recommendation import AdoptedChange
from transforms.errors import StudyError
from transforms.lifetimes.keys import POSITION_KEY
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.worklists.adherence import Turns, count_turns
from transforms.worklists.settings import ChangeSettings
from transforms.worklists.timelines import in_years, timelines_of
from warehouse.tables.worklists import CHANGE_EFFECTS


@dataclass(frozen=True)
class _Change:
    """`year` is its date as the timelines count time. `adopted` is set for one that a decision made."""

    settings: ChangeSettings
    date: datetime
    year: float
    adopted: AdoptedChange | None = None

    def covers(self, positions: pl.DataFrame) -> Flags:
        assets = self.settings.assets
        return positions["asset_id"].is_in(assets).to_numpy() if assets else np.ones(positions.height, bool)


def measure_changes(
    stated: Sequence[ChangeSettings],
    profiles: Profiles,
    positions: pl.DataFrame,
    stops: pl.DataFrame,
    plant: PlantSettings,
    confidence: float,
    adopted: Sequence[AdoptedChange] = (),
) -> Tables:
    dates = [plant.on_table_clock(each.date) or each.date for each in stated]
    changes = [
        _Change(each, at, pl.select(in_years(at)).item()) for each, at in zip(stated, dates, strict=True)
    ]
    changes += [_follow_decision(each, profiles) for each in adopted]
    rows, findings = [], []
    for change in changes:
        name, component = change.settings.name, change.settings.component
        row: Row = {
            "change": name,
            "component": component,
            "changed_at": change.date,
            "confidence": confidence,
            "is_decision": change.adopted is not None,
        }
        others = [each for each in changes if each.settings.component == component and each is not change]
        own = positions.filter(component=component).sort(POSITION_KEY)
        own_stops, turns = stops.filter(component=component), None
        try:
            profile = _profile(change.settings, profiles, own)
            if change.adopted and (interval := change.adopted.interval_hours):
                turns = count_turns(profile, own, own_stops, interval, change.date)
            row |= _measure_change(change, others, profile, own, own_stops, confidence)
        except StudyError as error:
            row |= {"verdict": "unknown", "reason": str(error)}
            if not change.adopted:
                findings.append(Finding("warning", "change_not_measured", name, str(error)))
        rows.append(_with_adherence(row, turns) if turns else row)
    return {
        CHANGE_EFFECTS: finish_table(CHANGE_EFFECTS, frame_of(CHANGE_EFFECTS, rows)),
        **findings_table(findings),
    }


def _follow_decision(adopted: AdoptedChange, profiles: Profiles) -> _Change:
    profile, interval, at = profiles.get(adopted.component), adopted.interval_hours, adopted.decided_at
    policy = "the advised task"
    if profile and interval:
        policy = "run to failure" if math.isinf(interval) else f"replace at {age(profile.clock, interval)}"
    settings = ChangeSettings(name=f"Decision: {policy}", component=adopted.component, date=at)
    return _Change(settings, at, pl.select(in_years(at)).item(), adopted)


def _with_adherence(row: Row, turns: Turns) -> Row:
    """What failures did is no effect of a decision that the plant is not seen to follow."""
    counts = {f"turns_{name}": count for name, count in turns._asdict().items()}
    counts_for_it = turns.adherence in ("followed", "partly")
    if row["verdict"] != "unknown" and not counts_for_it:
        row = {name: value for name, value in row.items() if not name.startswith("saving")}
        row |= {"verdict": "unknown", "reason": "No saving is counted until the plant is seen to follow it."}
    return row | counts | {"adherence": turns.adherence, "reason": sentences(turns.words, row["reason"])}


def _profile(change: ChangeSettings, profiles: Profiles, positions: pl.DataFrame) -> Profile:
    if (profile := profiles.get(change.component)) is None:
        hint = suggestion(change.component, profiles.components)
        raise StudyError(f"There is no component '{change.component}'. {hint}")
    if positions.is_empty():
        raise StudyError(f"'{change.component}' has no dated history, which only work orders give.")
    known = set(positions["asset_id"])
    if unknown := [asset for asset in change.assets or () if asset not in known]:
        raise StudyError(f"No '{change.component}' is on {listing(unknown)}. {suggestion(unknown[0], known)}")
    return profile


def _trim_to_other_changes(
    lines: Timelines, change: _Change, others: list[_Change], positions: pl.DataFrame
) -> Timelines:
    """Cuts each position's history to the time between its other changes.

    A position counts only from its last change before this one, and until its next.
    """
    start, end, is_changed = lines.start, lines.end, change.covers(positions)
    for other in others:
        is_covered = other.covers(positions)
        if other.year < change.year:
            start = np.where(is_covered, np.clip(other.year, start, end), start)
        else:
            is_cut = is_covered & ((other.year > change.year) | ~is_changed)
            end = np.where(is_cut, np.clip(other.year, start, end), end)
    return lines.within(start, end)


def _measure_change(
    change: _Change,
    others: list[_Change],
    profile: Profile,
    positions: pl.DataFrame,
    stops: pl.DataFrame,
    confidence: float,
) -> Row:
    whole = timelines_of(positions, stops)
    lines, is_changed = _trim_to_other_changes(whole, change, others, positions), change.covers(positions)
    start, end = lines.start[is_changed].min(), lines.end[is_changed].max()
    if not start < change.year < end:
        side = "before" if change.year <= start else "after"
        raise StudyError(f"Its positions have no history {side} {change.settings.date:%Y-%m-%d}.")
    installed = whole.start - numbers(positions, "asset_age_hours", if_null=0) / HOURS_PER_YEAR
    history = ChangeHistory.of(lines, change.year, is_changed, installed)
    failures, exposure = map(history.before_and_after, (history.failures, history.exposure))
    if not all(exposure) or not history.failures[~history.is_treated].any():
        raise StudyError("There was no failure or no running time to compare with.")
    effect, growth = change_effect(history, confidence), exposure[1] / exposure[0]
    planned = history.before_and_after(lines.stops_by_period(history.edges) - history.failures)
    row = {
        "verdict": "better" if effect.upper < 1 else "worse" if effect.lower > 1 else "unclear",
        "rate_ratio": effect.ratio,
        "rate_ratio_lower": effect.lower,
        "rate_ratio_upper": effect.upper,
        "counted_rate_ratio": failures[1] / failures[0] / growth if failures[0] else None,
        "positions": int(is_changed.sum()),
        "control_positions": int((~is_changed).sum()) if history.has_controls else 0,
        "failures_before": int(failures[0]),
        "failures_after": int(failures[1]),
        "expected_failures": effect.expected,
    }
    avoided = failures_avoided(effect, failures[0], failures[1], confidence)
    savings, unpriced = _savings(avoided, profile, planned[1] - planned[0] * growth, end - change.year)
    together = [
        each.settings.name
        for each in others
        if each.year == change.year and (each.covers(positions) & is_changed).any()
    ]
    shared = f"It cannot be told from {listing(together)}, made on the same day." if together else None
    return (
        row | savings | {"reason": sentences(_reason(row, effect, confidence, is_changed), shared, unpriced)}
    )


def _savings(
    avoided: Sequence[float], profile: Profile, extra_planned: float, years: float
) -> tuple[Row, str | None]:
    failure_cost = profile.mean_over_failures(profile.failure_cost, profile.minor_repair_cost)
    if failure_cost is None:
        return {}, "The saving needs failure_cost."
    saving, lower, upper = (
        count * failure_cost - extra_planned * (profile.pm_cost or 0) for count in avoided
    )
    yearly = {"saving_per_year": saving, "saving_lower_per_year": lower, "saving_upper_per_year": upper}
    is_short = profile.pm_cost is None and extra_planned
    note = "Without pm_cost, the saving leaves out planned replacements." if is_short else None
    whole = {"saving": saving, "saving_lower": lower, "saving_upper": upper}
    return whole | {name: value / years for name, value in yearly.items()}, note


def _reason(row: Row, effect: ChangeEffect, confidence: float, is_changed: Flags) -> str | None:
    upper = rounded(effect.upper, 2) if np.isfinite(effect.upper) else "any"
    return sentences(
        f"{counted(row['failures_after'], 'failure')} followed, where {about(effect.expected)} were expected "
        f"without it: {rounded(effect.ratio, 2)} times the rate "
        f"({share(confidence)} bounds: {rounded(effect.lower, 2)} to {upper}).",
        "That allows for a rate that was already moving with age." if effect.is_ageing else None,
        f"It is measured against {counted(row['control_positions'], 'unchanged position')}."
        if row["control_positions"]
        else "Anything else that changed at that time is counted with it.",
        None if is_changed.all() else "It allows for the worst assets having been picked.",
    )
