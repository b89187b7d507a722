"""The report's plots on matplotlib axes."""

from typing import TYPE_CHECKING

from flows.presentation.report.charts import Plot
from flows.presentation.report.drawing import draw

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def show(plot: Plot, title: str, ax: "Axes | None") -> "Axes":
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    draw(plot, ax)
    ax.set(title=title, xlabel=plot.x.label, ylabel=plot.y.label)
    ax.legend()
    return ax
