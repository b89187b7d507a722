"""What a chart shows. Its title, key and axis names are HTML, so users' text never reaches matplotlib."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from flows.presentation.report.blocks import Block
from transforms.common.wording import rounded

# Its notes on font caches and unwritable home folders are of no use to whoever runs Meantime.
logging.getLogger("matplotlib").setLevel(logging.ERROR)

BLUE, ORANGE, GREEN, GREY, INK, PURPLE = "#1f63a8", "#c2570c", "#17734a", "#7b8694", "#1c2530", "#8a4fa3"
PALETTE = (BLUE, ORANGE, PURPLE, GREY, INK)


Style = Literal["line", "wide", "dashed", "dots", "band", "ring", "diamond"]


@dataclass(frozen=True)
class Series:
    """A band is the outline of an area. A series with no label is left out of the key."""

    label: str
    style: Style
    colour: str
    x: ArrayLike
    y: ArrayLike


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: dict[float, str]


@dataclass(frozen=True)
class Plot:
    x: Axis
    y: Axis
    series: Sequence[Series]


@dataclass(frozen=True)
class Chart(Block):
    """`plot` is None where the data could not be drawn."""

    title: str
    note: str | None
    plot: Plot | None = None
    svg: str = ""


def linear_axis(label: str, low: float, high: float, *, is_share: bool = False) -> Axis:
    """From a round number to a round number. A share stays within 0 and 100%."""
    from matplotlib.ticker import MaxNLocator  # Loaded only for a page that has a chart.

    if high - low <= 1e-9 * abs(high):
        margin = (1e-3 if is_share else abs(high) / 10) or 1
        low, high = max(low - margin, 0), high + margin
    high = min(high, 1) if is_share else high
    found = MaxNLocator(nbins=6, steps=[1, 2, 5, 10]).tick_values(low, high)
    # Rounding may leave a spare tick at either end, or a zero that is not quite one.
    step = float(found[1] - found[0])
    ticks = [round(at / step) * step for at in found if low - 0.999 * step < at < high + 0.999 * step]
    write = (lambda tick: f"{100 * tick:.10g}%") if is_share else _short
    margin = (ticks[-1] - ticks[0]) / 40
    return Axis(
        label, ticks[0] - margin * bool(ticks[0]), ticks[-1] + margin, {at: write(at) for at in ticks}
    )


def log_axis(label: str, low: float, high: float) -> Axis:
    """Its positions are natural logarithms."""
    from matplotlib.ticker import LogLocator

    start, end = math.log(low) - 0.2, math.log(high) + 0.2
    locator = LogLocator(subs=(1, 2, 5) if end - start < 5 else (1,), numticks=1000)
    values = map(float, locator.tick_values(math.exp(start), math.exp(end)))
    inside = [value for value in values if start <= math.log(value) <= end]
    if len(inside) < 2:
        inside = [float(f"{value:.2g}") for value in (low, high)]
    return Axis(label, start, end, {math.log(at): _short(at) for at in inside[:: math.ceil(len(inside) / 7)]})


def _short(value: float) -> str:
    for size, letter in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e12:
            return f"{value / size:.7g}{letter}"
    return rounded(value, 7)
