"""Figures and codes as a manager would write them."""

import math

from transforms.settings import HOURS_PER_YEAR

_HOURS_PER_MONTH = HOURS_PER_YEAR / 12


def rounded(value: float, digits: int = 3) -> str:
    """An estimate, with no more digits than it deserves."""
    near = float(f"{value:.{digits}g}") + 0.0
    if near and not 1e-4 <= abs(near) < 1e15:
        return f"{near:.{digits}g}".replace("-", "−")
    for size, word in ((1e9, "billion"), (1e7, "million")):
        if abs(near) >= size:
            return f"{near / (1e9 if word == 'billion' else 1e6):,g}\N{NO-BREAK SPACE}{word}".replace(
                "-", "−"
            )
    return f"{near:,.10g}".replace("-", "−")


def whole(value: float) -> str:
    return f"{value:,.0f}" if abs(value) < 1e15 else rounded(value)


def about(count: float) -> str:
    """An expected count."""
    return whole(count) if count >= 10 else rounded(count, 2)


def hours(value: float) -> str:
    return f"{whole(value) if value >= 100 else rounded(value)}\N{NO-BREAK SPACE}h"


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:,.10g} {noun if count == 1 else plural or noun + 's'}"


def period(span_hours: float) -> str:
    """In years or months where it is a whole number of them."""
    for size, unit in ((HOURS_PER_YEAR, "year"), (_HOURS_PER_MONTH, "month")):
        if (count := round(span_hours / size)) and math.isclose(count * size, span_hours):
            return counted(count, unit)
    return hours(span_hours)


def share(value: float) -> str:
    if 0 < value < 1e-4:
        return "under 0.01%"
    return uptime(value) if 0.99 < value < 1 else f"{rounded(100 * value, 2 if value < 1 else 3)}%"


def uptime(value: float) -> str:
    """An availability, with enough decimals to show two digits of its downtime."""
    if not 0.1 <= value < 1:
        return share(value)
    if value > 0.9999999:
        return "over 99.99999%"
    return f"{value:.{max(-math.floor(math.log10(1 - value)) - 1, 2)}%}"


def plain(code: str) -> str:
    return code.replace("_", " ").capitalize().replace("Rcm ", "RCM ")
