"""A plot as inline SVG."""

import hashlib
import io
import re
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from flows.presentation.report.blocks import ODD_DATA
from flows.presentation.report.charts import INK, Axis, Chart, Plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis as DrawnAxis

_STYLES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.6},
    "wide": {"linewidth": 4},
    "dashed": {"linewidth": 1.1, "linestyle": (0, (4, 3))},
    "dots": {"linestyle": "none", "marker": "o", "markersize": 3, "markeredgewidth": 0},
    "ring": {
        "linestyle": "none",
        "marker": "o",
        "markersize": 8,
        "fillstyle": "none",
        "markeredgewidth": 1.8,
    },
    "diamond": {"linestyle": "none", "marker": "D", "markersize": 5.5},
}
_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "font.size": 8.5,
    "axes.edgecolor": "#aab3bd",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6eaee",
    "xtick.bottom": False,
    "ytick.left": False,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
}


def chart(title: str, note: str | None, lay_out: Callable[[], Plot]) -> Chart:
    with warnings.catch_warnings(action="ignore"):
        try:
            plot = lay_out()
            return Chart(title, note, plot, svg_of(plot))
        except ODD_DATA:
            return Chart(title, "These figures are too extreme to draw.")


def svg_of(plot: Plot) -> str:
    import matplotlib
    from matplotlib.backends.backend_svg import FigureCanvasSVG
    from matplotlib.figure import Figure

    with matplotlib.rc_context():
        matplotlib.rcdefaults()  # The user's own matplotlibrc must not change the report.
        matplotlib.rcParams.update(_SETTINGS)
        figure = Figure(figsize=(4.8, 2.6))
        left = min(0.03 + 0.016 * max(map(len, plot.y.ticks.values()), default=0), 0.3)
        axes = figure.add_axes((left, 0.09, 0.97 - left, 0.88))
        draw(plot, axes)
        for drawn in (axes.xaxis, axes.yaxis):
            # Placing a name measures every tick label again, and the name is set in HTML.
            drawn.set_label_coords(0, 0)
        written = io.StringIO()
        FigureCanvasSVG(figure).print_svg(written)  # type: ignore[no-untyped-call]
    return _inline(written.getvalue())


def draw(plot: Plot, axes: "Axes") -> None:
    """The limits, ticks and series, without axis names or a key."""
    axes.set(xlim=_ends(plot.x), ylim=_ends(plot.y))
    _mark(axes.xaxis, plot.x)
    _mark(axes.yaxis, plot.y)
    for series in plot.series:
        look: dict[str, Any] = {"color": series.colour, "label": series.label}
        if series.style == "band":
            axes.fill(series.x, series.y, alpha=0.16, linewidth=0, **look)
        else:
            axes.plot(series.x, series.y, **look, **_STYLES[series.style])


def _ends(axis: Axis) -> tuple[float, float]:
    return axis.low, axis.high


def _mark(drawn: "DrawnAxis", axis: Axis) -> None:
    ticks = {at: label for at, label in axis.ticks.items() if axis.low <= at <= axis.high}
    drawn.set_ticks(list(ticks), list(ticks.values()))


def _inline(document: str) -> str:
    """Only the drawing, to a tenth of a point, with ids that follow from its content."""
    [box] = re.findall(r'viewBox="[^"]*"', document)
    body = document[document.index('<g id="figure_1">') :]
    body = re.sub(r'<g id="[^"]*"', "<g", body).replace("xlink:href", "href")
    body = re.sub(r"font[\w-]*:[^;\"]*;? ?", "", body)
    body = re.sub(r' (?:d|x|y|transform)="[^"]*"', _coarser, body)
    body = re.sub(r">\s+<", "><", body)
    ids = re.findall(r' id="([^"]*)"', body)
    for index, random_id in enumerate(ids):
        body = body.replace(random_id, f"@{index}")
    prefix = hashlib.sha256(body.encode()).hexdigest()[:6]
    return f'<svg {box} aria-hidden="true">{body.replace("@", f"c{prefix}-").strip()}'


def _coarser(attribute: re.Match[str]) -> str:
    return re.sub(r"\s+", " ", re.sub(r"(\.\d)\d+", r"\1", attribute[0]))
