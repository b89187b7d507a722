"""The advice on planned replacement for one component."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from flows.presentation.report.life_plots import cost_plot
from flows.run.stages.decisions import write_action_list
from meantime.component import ComponentInputs
from meantime.fitted_model import FittedModel
from meantime.plots import show
from models.life.distribution import Life
from transforms.common.frames import frame_of
from warehouse.tables.decisions import ACTION_LIST, COST_CURVES, COST_SENSITIVITY
from warehouse.tables.inputs import LIFE_DATA

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Advice:
    """What `optimise_policy` advises. Printing it gives the advice and the reason for it.

    Attributes:
        action: What to do, as in `results.action_list`: `change_interval` and `stop_replacing` are changes.
        interval_hours: The age of planned replacement once the advice is followed, or None for none.
        saving_per_year: The expected saving at one position, which is 0 unless a change is advised.
        row: The whole row of `results.action_list`, with bounds, probabilities and the plain optimum.
        cost_curve: The yearly cost at each trial interval, as in `results.cost_curves`.
        sensitivity: The advice at other ratios of the two costs, as in `results.cost_sensitivity`.
    """

    def __init__(self, inputs: ComponentInputs) -> None:
        steps = inputs.analyse(through=write_action_list).steps
        self.row: dict[str, Any] = steps[ACTION_LIST].row(0, named=True)
        self.action: str = self.row["action"]
        self.interval_hours: float | None = self.row["replacement_interval_hours"]
        self.saving_per_year: float | None = self.row["advised_saving_per_year"]
        self.cost_curve: pl.DataFrame = steps[COST_CURVES].drop("component", "point", "age_unit", "interval")
        self.sensitivity: pl.DataFrame = steps[COST_SENSITIVITY].drop("component", "age_unit", "interval")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The report's curve of expected yearly cost against interval, on `ax` or on a new figure."""
        curve = self.cost_curve.drop_nulls("cost_per_year").to_dicts()
        if len(curve) < 3 or curve[-1]["interval_hours"] or self.row["current_cost_per_year"] is None:
            raise ValueError(f"There is no cost curve. {self.row['reason']}")
        return show(cost_plot(curve, self.row, "Cost a year, one position"), "Cost against interval", ax)

    def __repr__(self) -> str:
        return f"{self.row['advice']}.\n{textwrap.fill(self.row['reason'], 100)}"


def optimise_policy(
    model: FittedModel | Life,
    *,
    failure_cost: float,
    pm_cost: float,
    current_interval_hours: float | None = None,
    operating_hours_per_year: float | None = None,
    mttr_hours: float | None = None,
    pm_hours: float | None = None,
    min_probability: float = 0.7,
    min_saving: float = 0.02,
    discount_rate: float = 0.0,
) -> Advice:
    """The replacement interval of least expected cost, decided as for a row of `results.action_list`.

    Where failures renew, replacement at age T costs (failure_cost F(T) + pm_cost R(T)) / ∫₀ᵀ R an hour,
    with R the reliability and F = 1 − R. Where they do not, periodic replacement costs
    (pm_cost + failure_cost M(T)) / T, with M(T) the failures expected by T. The cost is averaged over a
    fitted model's posterior. No change is advised on thin evidence, a poor fit or an unexplained trend,
    and no interval far beyond the ages seen.

    Args:
        model: A `FittedModel`, or a `Life` from a handbook. As in a run, nine times in ten a handbook's
            mean life is taken to be right within a factor of 2, and its shape within 1.3.
        failure_cost: The whole cost of one failure, lost production included.
        pm_cost: The whole cost of one planned replacement.
        current_interval_hours: Today's interval, against which the saving is measured. None is run to
            failure.
        operating_hours_per_year: The running time in a year, by default 8,760.
        mttr_hours: The mean downtime of a failure. It gives the availability, and adds no cost.
        pm_hours: The mean downtime of a planned replacement, likewise.
        min_probability: How probable a saving must be for a change to be advised.
        min_saving: The least share of today's cost that a change must save.
        discount_rate: The effective rate for a year, such as 0.05. Costs are then equivalent annual ones.

    Raises:
        ValueError: An argument is unusable. The message names it.

    Example:
        >>> advice = optimise_policy(Life.weibull(1000, 3), failure_cost=9000, pm_cost=1000)
        >>> round(advice.row["best_interval_hours"])
        398

    Reference:
        The `reliability` package's page "Optimal replacement time" sets out both cost models.
    """
    if not isinstance(model, FittedModel | Life):
        raise TypeError(f"model must be a FittedModel or a Life, not {type(model).__name__}.")
    if failure_cost is None or pm_cost is None:
        raise ValueError("Give both failure_cost and pm_cost. Only their ratio decides the interval.")
    given = model.inputs if isinstance(model, FittedModel) else _handbook_inputs(model)
    gates = {"trust": {"min_probability": min_probability, "min_saving": min_saving}}
    settings = {**given.settings, **gates, "economics": {"discount_rate": discount_rate}}
    return Advice(
        ComponentInputs(given.life_data, given.sheet, settings).with_cells(
            failure_cost=failure_cost,
            pm_cost=pm_cost,
            current_interval_hours=current_interval_hours,
            operating_hours_per_year=operating_hours_per_year,
            mttr_hours=mttr_hours,
            pm_hours=pm_hours,
        )
    )


def _handbook_inputs(life: Life) -> ComponentInputs:
    if np.ndim(life.location) or np.ndim(life.spread):
        raise ValueError("model must be one life, and this one has arrays for parameters.")
    cells = {name: float(value) for name, value in life.parameters.items()}
    return ComponentInputs(frame_of(LIFE_DATA).drop("line"), {}, {}).with_cells(
        distribution=life.family, **cells
    )
