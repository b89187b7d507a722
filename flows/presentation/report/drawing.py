"""A plot as inline SVG. It is written directly, since matplotlib took a sixth of a usual run."""

import hashlib
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from html import escape
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from flows.presentation.report.blocks import ODD_DATA
from flows.presentation.report.charts import INK, Axis, Chart, Plot, Series, Style

# All lengths are in points, and y runs downwards.
_WIDTH, _HEIGHT = 345.6, 187.2
_RIGHT, _TOP, _BOTTOM = 335.2, 5.6, 170.3
_FARTHEST = 1e6
_GRID, _FRAME = "#e6eaee", "#aab3bd"

_LOOKS: dict[Style, str] = {
    "line": 'fill="none" stroke="{0}" stroke-width="1.6" stroke-linecap="square"',
    "wide": 'fill="none" stroke="{0}" stroke-width="4" stroke-linecap="square"',
    "dashed": 'fill="none" stroke="{0}" stroke-width="1.1" stroke-dasharray="4.4 3.3"',
    "band": 'fill="{0}" opacity="0.16"',
    "dots": 'stroke="{0}" stroke-width="3" stroke-linecap="round"',
    "ring": 'fill="none" stroke="{0}" stroke-width="1.8"',
    "diamond": 'fill="{0}" stroke="{0}" stroke-linejoin="miter"',
}
# Each marker's path from its centre.
_MARKERS: dict[Style, str] = {
    "dots": "h0",
    "ring": "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z",
    "diamond": "m0-3.9l3.9 3.9-3.9 3.9-3.9-3.9z",
}


def chart(title: str, note: str | None, lay_out: Callable[[], Plot]) -> Chart:
    with warnings.catch_warnings(action="ignore"):
        try:
            plot = lay_out()
            return Chart(title, note, plot, svg_of(plot))
        except ODD_DATA:
            return Chart(title, "These figures are too extreme to draw.")


@dataclass(frozen=True)
class _Scale:
    """An axis, laid between two places on the page."""

    axis: Axis
    start: float
    end: float

    def place(self, values: ArrayLike) -> list[float | None]:
        """To a tenth of a point, and None for a value that is not finite."""
        low, high = self.axis.low, self.axis.high
        if not 0 < abs(high - low) < np.inf:
            raise ValueError(f"an axis cannot run from {low} to {high}")
        numbers = np.asarray(values, dtype=float).ravel()
        places = self.start + (numbers - low) / (high - low) * (self.end - self.start)
        rounded = places.clip(-_FARTHEST, _FARTHEST).round(1).tolist()
        return [
            at if is_finite else None for at, is_finite in zip(rounded, np.isfinite(numbers), strict=True)
        ]

    def ticks(self) -> list[tuple[float | None, str]]:
        inside = {at: label for at, label in self.axis.ticks.items() if self.axis.low <= at <= self.axis.high}
        return list(zip(self.place(list(inside)), map(escape, inside.values()), strict=True))


def svg_of(plot: Plot) -> str:
    """The grid, ticks and series, without axis names or a key."""
    left = round(_WIDTH * min(0.03 + 0.016 * max(map(len, plot.y.ticks.values()), default=0), 0.3), 1)
    x, y = _Scale(plot.x, left, _RIGHT), _Scale(plot.y, _BOTTOM, _TOP)
    grid = [f"M{at} {_TOP}V{_BOTTOM}" for at, _ in x.ticks()] + [
        f"M{left} {at}H{_RIGHT}" for at, _ in y.ticks()
    ]
    labels = [f'<text x="{at}" y="183.8" text-anchor="middle">{label}</text>' for at, label in x.ticks()] + [
        f'<text x="{left - 7:.1f}" y="{at}" dy="3.2" text-anchor="end">{label}</text>'
        for at, label in y.ticks()
    ]
    series = "".join(
        f'<path d="{"".join(_strokes(each, x, y))}" {_LOOKS[each.style].format(each.colour)}/>'
        for each in sorted(plot.series, key=lambda each: each.style != "band")
    )
    # Ids are shared by the whole page, so this one follows from the content.
    clip = "c" + hashlib.sha256("".join([series, *labels]).encode()).hexdigest()[:8]
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" aria-hidden="true">'
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#ffffff"/>'
        f'<clipPath id="{clip}"><path d="M{left} {_TOP}V{_BOTTOM}H{_RIGHT}V{_TOP}z"/></clipPath>'
        f'<path d="{"".join(grid)}" stroke="{_GRID}" stroke-width="0.8"/>'
        f'<g fill="{INK}">{"".join(labels)}</g><g clip-path="url(#{clip})">{series}</g>'
        f'<path d="M{left} {_TOP}V{_BOTTOM}H{_RIGHT}" fill="none" stroke="{_FRAME}" stroke-width="0.8"/>'
        "</svg>"
    )


def _strokes(series: Series, x: _Scale, y: _Scale) -> Iterator[str]:
    """The pieces of its path. A value that is not finite leaves a gap."""
    points = (point for point, _ in groupby(zip(x.place(series.x), y.place(series.y), strict=True)))
    for is_gap, stretch in groupby(points, key=lambda point: None in point):
        places = [] if is_gap else [f"{across:g} {down:g}" for across, down in stretch]
        if series.style in _MARKERS:
            yield from (f"M{place}{_MARKERS[series.style]}" for place in places)
        elif places:
            yield "M" + "L".join(places)
