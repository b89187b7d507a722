"""The failures that a change has avoided, with bounds."""

import math

from scipy import special

from models.planning.change import ChangeEffect


def failures_avoided(
    effect: ChangeEffect, before: float, after: float, confidence: float
) -> tuple[float, float, float]:
    """The figure and its lower and upper bounds, from the counts of failures before and after.

    The ratio's bounds carry the doubt about the expected count only in proportion to the failures that
    came. Where most were avoided, that doubt is nearly all there is, so the rest of it is added.
    """
    expected, tail = effect.expected, (1 + confidence) / 2
    value, lower, upper = (expected * (1 - each) for each in (effect.ratio, effect.upper, effect.lower))
    if expected <= after or not math.isfinite(lower):
        return value, lower, upper
    # On the log scale: how far the ratio's upper bound lies beyond that of the count alone.
    whole, counted = (
        math.log(max(each / max(after, 0.5), 1))
        for each in (effect.upper * expected, special.gammaincinv(after + 1, tail))
    )
    doubt = math.sqrt(max(whole**2 - counted**2, special.ndtri(tail) ** 2 / max(before, 1)))
    rest = math.sqrt(expected**2 - after**2)
    return (
        value,
        value - math.hypot(value - lower, rest * math.expm1(-doubt)),
        value + math.hypot(upper - value, rest * math.expm1(doubt)),
    )
