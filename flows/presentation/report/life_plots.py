"""A component's probability plot, its cumulative failures and its curve of cost against interval."""

import math
from collections.abc import Iterator

import numpy as np

from flows.presentation.report.charts import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    Axis,
    Plot,
    Series,
    Style,
    linear_axis,
    log_axis,
)
from flows.presentation.report.reader import Row
from models.arrays import Array, Values, floats
from models.failure.laws import LAWS
from models.life.bounds import Bounds
from models.life.distribution import Life
from transforms.common.wording import plain, rounded, share
from transforms.reliability.components.life_models import life_of

_SHARES = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.03, 0.1, 0.25, 0.5, 0.9, 0.999)
PARAMETER_NAMES = {
    "shape": "shape β",
    "scale_hours": "scale η",
    "mu": "log mean μ",
    "sigma": "log spread σ",
    "virtual_age_factor": "age kept by a repair",
    "later_shape": "later shape",
    "later_scale_hours": "later scale",
    "frailty_variance": "variance between assets",
    **{name: plain(name.removesuffix("_hours")).lower() for law in LAWS for name, *_ in law.parameters},
}


def parameter_words(model: Row) -> str:
    """The parameters that a row of any table of models gives."""
    unit = f" {model.get('shown_unit', 'h')}"
    return ", ".join(
        f"{label} = {rounded(model[name])}{unit * name.endswith('_hours')}"
        for name, label in PARAMETER_NAMES.items()
        if model.get(name) is not None
    )


def plotting_positions(life: Life, steps: list[Row], failures: int) -> tuple[Array, Array]:
    """Ages, and the share failed halfway up each Kaplan-Meier step.

    With late entry the curve is for those that reached some age, so the fit supplies the share that did.
    """
    is_complete = sum(step["failures"] for step in steps) == failures
    points, before, stretch = [], 1.0, None
    for step in steps:
        if step["from_age_hours"] != stretch:
            before, stretch = 1.0, step["from_age_hours"]
        if survivors := step["at_risk"] - step["failures"]:
            before = step["reliability"] * step["at_risk"] / survivors
        # The height of a step to zero is known only from the step before, which thinning may have dropped.
        if survivors or is_complete:
            surviving = (before + step["reliability"]) / 2 * life.reliability(step["from_age_hours"])
            points.append((step["age_hours"], 1 - surviving))
        before = step["reliability"]
    ages, failed = floats(points).reshape(-1, 2).T
    is_drawable = (failed > 0) & (failed < 1)
    return ages[is_drawable], failed[is_drawable]


def probability_plot(fit: Row, steps: list[Row], component: Row) -> Plot:
    """A probability plot, on the scales that make the fitted family a straight line."""
    life, unit = life_of(fit), fit.get("shown_unit", "h")

    def height(failed: Values) -> Array:
        return life.family.standard.z_at(-np.log1p(-failed))

    ages, failed = plotting_positions(life, steps, fit["failures"])
    heights = height(failed)
    low, high = heights.min() - 0.5, heights.max() + 0.5
    along = np.linspace(low, high, 25)
    shares = -np.expm1(-life.family.standard.cumulative_hazard(along))
    series = [
        Series("Observed", "dots", INK, np.log(ages), heights),
        Series(
            f"{life.family.value.capitalize()} fit: {parameter_words(fit)}",
            "line",
            BLUE,
            np.log(life.age_at(along)),
            along,
        ),
        *_band(life, fit, shares, along),
    ]
    if component["basis"] != "history" and component["distribution"]:
        in_use = np.log(life_of(component).quantile(shares))
        label = f"Life model in use: {component['distribution']}, {parameter_words(component)}"
        series.append(Series(label, "dashed", ORANGE, in_use, along))
    return Plot(
        log_axis(f"Age in {'hours' if unit == 'h' else unit}", ages.min(), ages.max()),
        Axis("Share failed", low, high, _share_ticks(height(floats(_SHARES)), low, high)),
        series,
    )


def _share_ticks(heights: Array, low: float, high: float) -> dict[float, str]:
    ticks, last = {}, -math.inf
    for at, failed in zip(heights.tolist(), _SHARES, strict=True):
        if low <= at <= high and at - last > (high - low) / 14:
            ticks[at], last = f"{100 * failed:g}%", at
    return ticks


def _band(life: Life, fit: Row, shares: Array, heights: Array) -> Iterator[Series]:
    cross = fit["location_log_spread_covariance"]
    covariance = floats([[fit["location_variance"], cross], [cross, fit["log_spread_variance"]]])
    bounds = Bounds(life, covariance, fit["confidence"])
    lower, upper = np.log([bounds.quantile(each) for each in shares]).T
    if np.isfinite(outline := np.concatenate([lower, upper[::-1]])).all():
        label = f"{share(fit['confidence'])} bounds"
        yield Series(label, "band", BLUE, outline, np.concatenate([heights, heights[::-1]]))


def cost_plot(curve: list[Row], action: Row, label: str) -> Plot:
    """The published cost curve, whose last row is for running to failure."""
    *points, last = curve
    unit, unplanned = action.get("shown_unit", "h"), last["cost_per_year"]
    ages, costs = (floats([row[name] for row in points]) for name in ("interval_hours", "cost_per_year"))
    today, candidate = action["current_interval_hours"], action["candidate_interval_hours"]
    reach = min(3 * (candidate or today or math.inf), ages[-1])
    name = f"Replacement interval in {'hours' if unit == 'h' else unit}"
    x = linear_axis(name, 0, max(reach, 1.1 * (today or 0), 1.1 * (candidate or 0)))
    y = linear_axis(label, 0, 1.25 * max(unplanned, action["current_cost_per_year"]))
    seen = sum(not row["is_beyond_data"] for row in points)
    series = [
        Series("Planned replacement", "line", BLUE, ages[:seen], costs[:seen]),
        Series(*_running_to_failure(action), [0, x.high], [unplanned] * 2),
    ]
    if seen < len(ages) and ages[max(seen - 1, 0)] < x.high:
        start = max(seen - 1, 0)
        series.append(Series("Beyond the ages seen", "dashed", BLUE, ages[start:], costs[start:]))
    if today:
        series.append(Series("Today", "ring", ORANGE, [today], [action["current_cost_per_year"]]))
    if candidate and candidate != today and action["action"] != "change_task":
        name, colour = (
            ("Advised", GREEN) if action["is_change_advised"] else ("Best guess, not advised", GREY)
        )
        series.append(Series(name, "diamond", colour, [candidate], [np.interp(candidate, ages, costs)]))
    if candidate and (lower := action["best_interval_lower_hours"]):
        upper = min(action["best_interval_upper_hours"] or math.inf, x.high)
        series.append(
            Series("Bounds of the best", "band", GREEN, [lower, upper, upper, lower], [0, 0, y.high, y.high])
        )
    return Plot(x, y, series)


def cumulative_failures_plot(points: list[Row], model: Row) -> Plot:
    label = ": ".join(filter(None, ("Model", parameter_words(model))))
    unit = points[0].get("shown_unit", "h")
    ages, seen, expected = (
        [row[name] for row in points] for name in ("age_hours", "failures", "model_failures")
    )
    return Plot(
        linear_axis(f"Age since new or overhauled, in {'hours' if unit == 'h' else unit}", ages[0], ages[-1]),
        linear_axis("Failures of one position", 0, max(*seen, *expected)),
        [Series("Observed", "dots", INK, ages, seen), Series(label, "line", BLUE, ages, expected)],
    )


def _running_to_failure(action: Row) -> tuple[str, Style, str]:
    if action["action"] == "stop_replacing":
        return "Run to failure (advised)", "line", GREEN
    if action["current_interval_hours"]:
        return "Run to failure", "line", GREY
    return "Run to failure (today)", "line", ORANGE
