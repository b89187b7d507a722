"""What a chart shows. Its title, key and axis names are HTML, so users' text never reaches the drawing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from flows.presentation.report.blocks import Block
from transforms.common.wording import rounded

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
    if high - low <= 1e-9 * abs(high):
        margin = (1e-3 if is_share else abs(high) / 10) or 1
        low, high = max(low - margin, 0), high + margin
    high = min(high, 1) if is_share else high
    step = _round_step((high - low) / 6)
    # A limit that misses a tick only by rounding needs no further one.
    ticks = [at * step for at in range(math.floor(low / step + 1e-3), math.ceil(high / step - 1e-3) + 1)]
    write = (lambda tick: f"{100 * tick:.10g}%") if is_share else _short
    margin = (ticks[-1] - ticks[0]) / 40
    return Axis(
        label, ticks[0] - margin * bool(ticks[0]), ticks[-1] + margin, {at: write(at) for at in ticks}
    )


def _round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is no less."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(digit * decade for digit in (1, 2, 5, 10) if digit * decade >= least)


def log_axis(label: str, low: float, high: float) -> Axis:
    """Its positions are natural logarithms."""
    start, end = math.log(low) - 0.2, math.log(high) + 0.2
    powers = range(math.floor(start / math.log(10)), math.floor(end / math.log(10)) + 1)
    values = [digit * 10.0**power for power in powers for digit in ((1, 2, 5) if end - start < 5 else (1,))]
    inside = [value for value in values if start <= math.log(value) <= end]
    if len(inside) < 2:
        inside = [float(f"{value:.2g}") for value in (low, high)]
    return Axis(label, start, end, {math.log(at): _short(at) for at in inside[:: math.ceil(len(inside) / 7)]})


def _short(value: float) -> str:
    for size, letter in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e12:
            return f"{value / size:.7g}{letter}"
    return rounded(value, 7)
