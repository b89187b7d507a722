"""The one way of writing numbers and codes, for tables, the terminal and the report alike."""

import math
import re
from collections.abc import Iterable

from models.failure.clock import HOURS_PER_YEAR, AgeClock

_HOURS_PER_MONTH = HOURS_PER_YEAR / 12


def rounded(value: float, digits: int = 3) -> str:
    """Write an estimate to a few significant digits."""
    near = float(f"{value:.{digits}g}") + 0.0
    if near and not 1e-4 <= abs(near) < 1e15:
        text = f"{near:.{digits}g}"
    elif abs(near) >= 1e7:
        text = f"{near / 1e9:,g} billion" if abs(near) >= 1e9 else f"{near / 1e6:,g} million"
    else:
        text = f"{near:,.10g}"
    return text.replace("-", "−")


def whole(value: float) -> str:
    return f"{value:,.0f}" if abs(value) < 1e15 else rounded(value)


def about(count: float) -> str:
    """Write an expected count."""
    return whole(count) if count >= 10 else rounded(count, 2)


def quantity(value: float) -> str:
    """A stated amount or an age: whole from 100 up, and to three digits below."""
    return whole(value) if abs(value) >= 100 else rounded(value)


def hours(value: float) -> str:
    return f"{quantity(value)} h"


def age(clock: AgeClock, age_hours: float) -> str:
    """Write an age in the unit that the component ages in."""
    return hours(age_hours) if clock.unit == "hours" else f"{rounded(clock.in_units(age_hours))} {clock.unit}"


def listing(names: Iterable[str], most: int = 8) -> str:
    quoted = [f"'{name}'" for name in dict.fromkeys(names)]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most:,} more" if len(quoted) > most else "")


def position_name(asset_id: str, part: str | None) -> str:
    return f"{asset_id} ({part})" if part else asset_id


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:,.10g} {noun if count == 1 else plural or noun + 's'}"


def period(span_hours: float) -> str:
    """Write a period in years or months, or below a month in weeks or days, where it is a whole number."""
    short = {"week": 168.0, "day": 24.0} if span_hours < _HOURS_PER_MONTH else {}
    for unit, size in ({"year": HOURS_PER_YEAR, "month": _HOURS_PER_MONTH} | short).items():
        if (count := round(span_hours / size)) and math.isclose(count * size, span_hours):
            return counted(count, unit)
    return hours(span_hours)


def every(calendar_hours: float) -> str:
    return f"every {re.sub(r'^1 (?!h$)', '', period(calendar_hours))}"


def share(value: float) -> str:
    """Write a percentage to two digits, and near 100% with enough to show what is lacking."""
    if 0 < value < 1e-4:
        return "under 0.01%"
    if 0.9 < value < 1 and value == round(value, 3):
        return f"{rounded(100 * value)}%"
    return uptime(value) if 0.99 < value < 1 else f"{rounded(100 * value, 2 if value < 1 else 3)}%"


def chance(probability: float) -> str:
    """Write a probability that rests on a model, and so never as a certainty."""
    return "over 99%" if probability > 0.99 else "under 1%" if probability < 0.01 else f"{probability:.0%}"


def uptime(value: float) -> str:
    """An availability, with enough decimals to show two digits of its downtime."""
    if not 0.1 <= value < 1:
        return share(value)
    if value > 0.9999999:
        return "over 99.99999%"
    return f"{value:.{max(-math.floor(math.log10(1 - value)) - 1, 2)}%}"


def plain(code: str) -> str:
    return code.replace("_", " ").capitalize().replace("Rcm ", "RCM ")


def policy_text(interval_hours: float | None) -> str:
    return f"replace at {hours(interval_hours)}" if interval_hours else "run to failure"
