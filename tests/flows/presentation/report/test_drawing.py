import math
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.ticker import MaxNLocator

from flows.presentation.report.charts import BLUE, Axis, Plot, Series, linear_axis, log_axis
from flows.presentation.report.drawing import chart, svg_of

UNIT = Axis("", 0, 1, {0: "0", 1: "<1"})


def test_linear_ticks_are_those_of_matplotlib():
    chance = np.random.default_rng(1)
    for low, high in np.sort(chance.uniform(-1, 1, (200, 2))) * 10 ** chance.uniform(-6, 9, (200, 1)):
        theirs = MaxNLocator(nbins=6, steps=[1, 2, 5, 10]).tick_values(low, high)
        step = theirs[1] - theirs[0]
        needed = [at for at in theirs if low - 0.999 * step < at < high + 0.999 * step]
        assert list(linear_axis("", low, high).ticks) == pytest.approx(needed, abs=step * 1e-6)


def test_a_long_log_axis_marks_only_powers_of_ten():
    assert list(log_axis("", 900, 10_000).ticks.values()) == ["1k", "2k", "5k", "10k"]
    assert list(log_axis("", 1, 2000).ticks.values()) == ["1", "10", "100", "1k"]


def test_a_line_runs_between_the_ticks_and_breaks_at_an_unknown_value():
    line = Series("", "line", BLUE, [0, 0.5, 0.6, 0.7, 1], [0, 0.5, math.nan, 1, 1])
    drawn = ElementTree.fromstring(svg_of(Plot(UNIT, UNIT, [line])))
    left, right, bottom, top = drawn.iter("text")
    first, second = drawn.find(f".//path[@stroke='{BLUE}']").get("d").split("M")[1:]
    assert first.startswith(f"{left.get('x')} {bottom.get('y')}L")
    assert second.endswith(f"L{right.get('x')} {top.get('y')}")
    assert top.text == "<1"


def test_an_endless_axis_is_not_drawn():
    assert "too extreme" in chart("", None, lambda: Plot(Axis("", 0, math.inf, {}), UNIT, [])).note
