"""Melani's figure: the likelihood contour of each fitted delay in a crew study."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from flows.presentation.report.charts import (
    BLUE,
    INK,
    ORANGE,
    Axis,
    Chart,
    Plot,
    Series,
    linear_axis,
    log_axis,
)
from flows.presentation.report.drawing import chart
from flows.presentation.report.life_plots import PARAMETER_NAMES, parameter_words
from flows.presentation.report.reader import Reader, Row
from models.arrays import Array, floats
from models.crews.contour import CONFIDENCE
from transforms.common.findings import sentences
from transforms.common.wording import rounded, share
from transforms.reliability.components.life_models import PARAMETERS
from warehouse.tables.crews import CREW_CONTOURS, CREW_INPUTS, CREW_SENSITIVITY

_MOST_POINTS = 1000
# Past this ratio of its ends, a scale is drawn by its logarithm.
_WIDE = 20
_STAGES = {
    "life": "life",
    "to_alarm": "time to alarm",
    "alarm_to_failure": "time from alarm to failure",
    "sudden_failure": "time to a sudden failure",
    "repair": "repair time",
    "planned_repair": "planned repair time",
}


def contour_charts(reader: Reader, option: Row) -> Iterator[Chart]:
    """`option` is any row of the study in `results.crew_studies`: all were rerun at the same points."""
    own = {name: option[name] for name in ("study", "crews", "policy")}
    for fit in reader.top(CREW_INPUTS, len(_STAGES), study=option["study"]).rows:
        stage = fit["stage"]
        if not (ring := reader.top(CREW_CONTOURS, _MOST_POINTS, study=fit["study"], stage=stage).rows):
            continue
        reruns = reader.top(CREW_SENSITIVITY, _MOST_POINTS, stage=stage, **own).rows
        spans = " and ".join(
            f"{PARAMETER_NAMES[name]} from {rounded(min(row[name] for row in ring))} to "
            f"{rounded(max(row[name] for row in ring))}{' h' * name.endswith('_hours')}"
            for name in PARAMETERS[fit["distribution"]]
        )
        note = sentences(
            f"The data cannot rule out any pair inside it: {spans}.",
            "It is cut off where the data set no bound." if any(row["is_cut_off"] for row in ring) else None,
        )
        yield chart(f"Likelihood contour: {_STAGES[stage]}", note, partial(contour_plot, fit, ring, reruns))


def contour_plot(fit: Row, ring: list[Row], reruns: list[Row]) -> Plot:
    names = PARAMETERS[fit["distribution"]]
    is_log = {
        name: name != "mu" and max(row[name] for row in ring) > _WIDE * min(row[name] for row in ring)
        for name in names
    }

    def places(rows: list[Row]) -> list[Array]:
        values = {name: floats([row[name] for row in rows]) for name in names}
        return [np.log(each) if is_log[name] else each for name, each in values.items()]

    def axis(name: str) -> Axis:
        label = PARAMETER_NAMES[name] + " in hours" * name.endswith("_hours")
        values = [row[name] for row in ring]
        return (log_axis if is_log[name] else linear_axis)(label, min(values), max(values))

    series = [
        Series("", "band", BLUE, *places(ring)),
        Series(f"{share(CONFIDENCE)} contour", "line", BLUE, *places([*ring, ring[0]])),
        Series(
            f"{fit['distribution'].capitalize()} fit: {parameter_words(fit)}", "diamond", INK, *places([fit])
        ),
    ]
    if reruns:
        series.append(Series("The study was rerun here", "ring", ORANGE, *places(reruns)))
    across, upward = map(axis, names)
    return Plot(across, upward, series)
