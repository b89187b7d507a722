"""Times and amounts as the paths and the schedule write them."""

import re

from transforms.settings import HOURS_PER_YEAR

_UNITS = {"year": HOURS_PER_YEAR, "month": 730.0, "week": 168.0, "day": 24.0}


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def percent(share: float) -> str:
    return f"{100 * share:.4g}%" if share > 0.99 else f"{100 * share:.3g}%"


def step_name(calendar_hours: float) -> str:
    for unit, size in _UNITS.items():
        count = round(calendar_hours / size)
        if count and abs(count * size - calendar_hours) < 1e-6:
            return f"{count} {unit}{'s' if count > 1 else ''}"
    return f"{calendar_hours:g} h"


def every(calendar_hours: float) -> str:
    return f"every {re.sub(r'^1 (?!h$)', '', step_name(calendar_hours))}"
