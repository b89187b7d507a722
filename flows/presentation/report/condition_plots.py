"""One position's readings, its limits, and the forecast of when it will fail."""

from datetime import datetime

import numpy as np

from flows.presentation.report.charts import BLUE, GREEN, INK, ORANGE, Plot, Series, linear_axis
from flows.presentation.report.reader import Row
from models.arrays import floats


def readings_plot(points: list[Row], model: Row, remaining: Row, as_of: datetime) -> Plot:
    """From rows of `results.condition_paths`, `results.condition_models` and `results.remaining_life`."""

    def days(moment: datetime) -> float:
        return (moment - as_of).total_seconds() / 86_400

    def columns(is_forecast: bool, *names: str) -> list[list[float]]:
        own = sorted((row for row in points if row["is_forecast"] == is_forecast), key=lambda row: row["at"])
        return [[days(row["at"]) for row in own], *([row[name] for row in own] for name in names)]

    read_at, values = columns(False, "value")
    ahead, median, lower, upper = columns(True, "value", "value_lower", "value_upper")
    failing = [
        days(remaining[name]) for name in ("failure_lower_at", "failure_upper_at") if remaining.get(name)
    ]
    limits = {
        (label, colour): model[name]
        for label, colour, name in (("Failed", ORANGE, "failure_limit"), ("Act", GREEN, "action_limit"))
        if model.get(name) is not None
    }
    heights = floats([*values, *limits.values(), *(median if not limits else ())])
    margin = np.ptp(heights) / 20
    x = linear_axis("Days from the end of the history", min(read_at), max(0, *ahead, *failing))
    name = f"{model['quantity']} ({model['unit']})" if model["unit"] else model["quantity"]
    y = linear_axis(name, max(heights.min() - margin, min(heights.min(), 0)), heights.max() + margin)
    series = [Series("Readings", "dots", INK, read_at, values)]
    series += [
        Series(label, "dashed", colour, [x.low, x.high], [at] * 2) for (label, colour), at in limits.items()
    ]
    if ahead:
        series.append(Series("Forecast", "line", BLUE, ahead, median))
        series.append(Series("Its bounds", "band", BLUE, [*ahead, *ahead[::-1]], [*lower, *upper[::-1]]))
    elif failing:
        first, last = failing[0], failing[-1] if failing[1:] else x.high
        series.append(
            Series(
                "Bounds of the failure",
                "band",
                BLUE,
                [first, last, last, first],
                [y.low, y.low, y.high, y.high],
            )
        )
    return Plot(x, y, series)
