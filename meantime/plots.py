"""The report's plots on matplotlib axes."""

from typing import TYPE_CHECKING, Any

from flows.presentation.report.charts import Axis, Plot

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


def show(plot: Plot, title: str, ax: "Axes | None") -> "Axes":
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    _draw(plot, ax)
    ax.set(title=title, xlabel=plot.x.label, ylabel=plot.y.label)
    ax.legend()
    return ax


def _draw(plot: Plot, axes: "Axes") -> None:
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
