"""What a change of policy brings, with credible bounds: the one form in which any task's saving is given."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Array
from models.maintenance.price import Price
from models.summaries import probability_of_gain, quantiles


class Credible(NamedTuple):
    """A figure and its credible bounds. Each is NaN where it is unknown."""

    value: float
    lower: float
    upper: float


@dataclass(frozen=True)
class ChangeOutcome:
    """Against today's practice, over all of a component's positions."""

    saving_per_year: Credible
    probability_of_saving: float
    availability: Credible
    availability_gain: Credible


def credible_figures(draws: Array, confidence: float, values: Array | None = None) -> list[Credible]:
    """One for each row of draws. The values are by default the medians."""
    median, lower, upper = quantiles(draws, confidence)
    columns = median if values is None else values, lower, upper
    return [Credible(*each) for each in zip(*(column.tolist() for column in columns), strict=True)]


def compare_prices(
    today: Price, changed: Price, fleet_hours: Array, confidence: float, checks_per_year: float = 0.0
) -> list[ChangeOutcome]:
    """One outcome for each component. `checks_per_year` is what the changed policy's checks cost."""
    saving = (today.cost_rate - changed.cost_rate) * fleet_hours - checks_per_year
    with np.errstate(invalid="ignore"):  # Both costs can overflow.
        drawn_saving = (today.cost - changed.cost) * fleet_hours[:, None] - checks_per_year
        margins = drawn_saving if checks_per_year else today.cost - changed.cost
    # A handbook's figure is that of one draw, but its probabilities are those of all.
    weights = np.where(today.weights.max(axis=1, keepdims=True) == 1, 1 / margins.shape[1], today.weights)
    gain = changed.availability - today.availability
    columns = (
        credible_figures(drawn_saving, confidence, saving),
        probability_of_gain(margins, weights).tolist(),
        credible_figures(changed.drawn_availability, confidence, changed.availability),
        credible_figures(changed.drawn_availability - today.drawn_availability, confidence, gain),
    )
    return [ChangeOutcome(*each) for each in zip(*columns, strict=True)]
