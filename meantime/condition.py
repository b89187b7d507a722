"""Remaining life from readings that are already in a frame."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from flows.presentation.report.condition_plots import readings_plot
from flows.project import Configuration, Project
from flows.run.analysis import Analysis
from flows.run.pipeline import advance
from flows.run.stages.condition import forecast_remaining_life
from flows.run.steps import Steps, directly
from meantime.plots import show
from transforms.common.frames import Tables, as_text
from transforms.common.settings import suggestion
from transforms.errors import InputError
from transforms.inputs.formats.decoding import decode_export
from transforms.inputs.reading import read_export
from transforms.inputs.sources.source import Source
from transforms.inputs.window import Window
from warehouse.tables.audit import FINDINGS
from warehouse.tables.condition import CONDITION_MODELS, CONDITION_PATHS, CORROSION, REMAINING_LIFE
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.inputs import CONDITION_READINGS, WORK_ORDERS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COMPONENT = "unit"


@dataclass(frozen=True)
class ConditionStudy:
    """What readings say of a fleet of like parts. Its frames are the tables of the same names in a run."""

    remaining_life: pl.DataFrame
    condition_models: pl.DataFrame
    corrosion: pl.DataFrame
    findings: pl.DataFrame
    advice: str
    as_of: datetime
    _paths: pl.DataFrame

    def plot(self, asset_id: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """One asset's readings, limits and forecast: by default, the one that is nearest to failing."""
        plotted = self.remaining_life.filter(pl.col("asset_id").is_in(self._paths["asset_id"].implode()))
        chosen = plotted if asset_id is None else plotted.filter(asset_id=asset_id)
        if chosen.is_empty():
            hint = suggestion(asset_id or "", plotted["asset_id"])
            raise ValueError(
                f"Only the assets that useful readings show nearest to failing can be plotted. {hint}"
            )
        remaining = chosen.sort("remaining_hours", nulls_last=True).row(0, named=True)
        points = self._paths.filter(asset_id=remaining["asset_id"])
        points = points.filter(quantity=points["quantity"][0])
        model = self.condition_models.filter(quantity=points["quantity"][0], is_useful=True).row(
            0, named=True
        )
        return show(readings_plot(points.to_dicts(), model, remaining, self.as_of), remaining["asset_id"], ax)


def study_condition(
    readings: Any,
    orders: Any = None,
    *,
    limits: dict[str, float] | None = None,
    is_wall_thickness: bool = False,
    failure_cost: float | None = None,
    pm_cost: float | None = None,
    reading_cost: float | None = None,
    time_to_act: str | None = None,
    as_of: datetime | None = None,
) -> ConditionStudy:
    """Forecast each asset's remaining life from its readings, and price replacing on them, as a run does.

    Each asset holds one part, which is taken to be new at its first reading or order.

    Args:
        readings: A polars or pandas frame with `asset_id`, `read_at`, `quantity` and `value`.
        orders: One with `asset_id`, `occurred_at` and a `work_type` of "failure" or "replacement".
        limits: The value of a quantity at which the part has failed. Without any, failures are needed.
        is_wall_thickness: Whether those quantities are wall thicknesses.
        failure_cost: The whole cost of a failure.
        pm_cost: The whole cost of a planned replacement.
        reading_cost: The cost of reading one asset once.
        time_to_act: From a reading to the replacement, such as "3 days".
        as_of: When the history ends. By default that is the last reading or order.

    Raises:
        InputError: A row cannot be read.
        ConfigurationError: A column is missing.

    Example:
        >>> from datetime import date
        >>> days = [date(2024, month, 1) for month in (1, 3, 5, 7)]
        >>> wear = [0.0, 2.1, 3.9, 6.0]
        >>> worn = pl.DataFrame({"asset_id": "A", "read_at": days, "quantity": "wear", "value": wear})
        >>> round(study_condition(worn, limits={"wear": 10}).remaining_life["remaining_hours"][0], -2)
        3000.0
    """
    inputs = _read("readings", readings) | ({} if orders is None else _read("work_orders", orders))
    times = pl.concat(
        as_text(inputs[table].select("asset_id", installed_at=name))
        for table, name in ((CONDITION_READINGS, "read_at"), (WORK_ORDERS, "occurred_at"))
        if table in inputs
    )
    register = times.group_by("asset_id").min().sort("asset_id").with_columns(asset_class=pl.lit(_COMPONENT))
    start, end = times.select(first=pl.min("installed_at"), last=pl.max("installed_at")).row(0)
    watched: list[dict[str, object]] = [{"reading_cost": reading_cost, "time_to_act": time_to_act}]
    watched += [
        {"quantity": name, "limit": limit, "is_wall_thickness": is_wall_thickness}
        for name, limit in (limits or {}).items()
    ]
    stated = [
        {key: value for key, value in each.items() if value is not None} | {"component": _COMPONENT}
        for each in watched
    ]
    costs = {
        name: cost
        for name, cost in (("failure_cost", failure_cost), ("pm_cost", pm_cost))
        if cost is not None
    }
    settings = Configuration.model_validate({"condition": stated, "costs": costs})
    steps = Steps(directly, inputs | _read("assets", register))
    advance(Analysis(steps, Project(Path(), settings), Window(start, as_of or end)), forecast_remaining_life)
    results = (steps[table] for table in (REMAINING_LIFE, CONDITION_MODELS, CORROSION, FINDINGS))
    remaining, models, corrosion, findings = results
    advice = "; ".join(steps[ACTION_LIST]["advice"])
    return ConditionStudy(
        remaining, models, corrosion, findings, advice, as_of or end, steps[CONDITION_PATHS]
    )


def _read(kind: str, frame: Any) -> Tables:
    """Through the reader of exports, so that a frame gets the same checks."""
    rows = frame if isinstance(frame, pl.DataFrame) else pl.from_pandas(frame)
    source = Source(kind=kind, files=["*"], decimal_mark=".")
    reading = read_export(kind, decode_export(f"{kind}.csv", rows.write_csv().encode(), None), source)
    for line, reason in reading.rejected.select("line", "reason").head(1).rows():
        raise InputError(f"{kind}, row {line - 2}: {reason}.")
    if reading.kept.is_empty() and kind == "readings":
        raise InputError("There are no readings.")
    return {source.table: reading.kept}
