"""The chances of failure of one component's positions, in the light of their readings and codes."""

import numpy as np
import polars as pl

from models.arrays import Array, floats
from models.condition.condition import Alerts
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import Profile


def chances_by_condition(
    profile: Profile, fleet: pl.DataFrame, years: Array, by_age: Array, interval: float
) -> Array:
    """As `by_age` is: (position, horizon), with parts replaced at `interval` and today's other habits."""
    condition, chances = profile.condition, by_age.copy()
    assert condition
    ahead = (np.nan_to_num(numbers(fleet, "hours_per_year")) * ~fleet["is_gone"].to_numpy())[:, None] * years
    age = numbers(fleet, "age_hours")
    if condition.alerts:
        chances = _after_codes(profile, condition.alerts, age, ahead, by_age)
    if not len(rows := condition.rows):
        return chances
    is_late = (age[rows] >= interval) & (not profile.current_interval_hours)
    due_in = np.where(is_late, np.inf, np.maximum(interval - age[rows], 0))
    # Replacements at no set age may well be prompted by these readings, so they spare no part here.
    for horizon, hours in enumerate(ahead[rows].T):
        first = condition.remaining.chance_within(np.minimum(hours, due_in))
        later = _chance_from_new(profile, np.maximum(hours - due_in, 0), interval)
        chances[rows, horizon] = (first + (1 - first) * later) * (hours > 0)
    return chances


def _chance_from_new(profile: Profile, hours: Array, interval: float) -> Array:
    if not (life := profile.life) or np.isinf(interval):
        return np.zeros(len(hours))
    whole, rest = np.divmod(hours, interval)
    hazard = whole * min(float(life.cumulative_hazard(interval)), 1e6) + life.cumulative_hazard(rest + 1e-9)
    return floats(-np.expm1(-hazard))


def _after_codes(profile: Profile, alerts: Alerts, age: Array, ahead: Array, by_age: Array) -> Array:
    """The codes' hazard takes the place of age's for as long as they speak."""
    assert profile.life
    window, start = np.maximum(alerts.hours, 1e-9)[:, None], np.maximum(age, 1e-6)[:, None]
    spent, soon, whole = (
        profile.life.cumulative_hazard(start + each) for each in (0, np.minimum(window, ahead), ahead)
    )
    beyond = np.clip((whole - soon) / np.maximum(whole - spent, 1e-300), 0, 1)
    hazard = -np.log1p(-np.minimum(by_age, 1 - 1e-12)) * beyond + alerts.hazard[:, None] * np.minimum(
        ahead / window, 1
    )
    return floats(-np.expm1(-hazard))
