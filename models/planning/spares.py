"""The base stock of a one-for-one (S − 1, S) ordering policy."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.counts import chance_of_at_most, count_quantiles


@dataclass(frozen=True)
class BaseStock:
    lead_time_demand: Array
    level: Array
    fill_rate: Array


def base_stock(failures: Array, variance: Array, lead_share: Array, service_level: float) -> BaseStock:
    """The least S with P(demand in a lead time ≤ S − 1) ≥ `service_level`.

    A lead time is `lead_share` of the span that was forecast, and may fall anywhere in it. So it takes each
    failure with that probability, which keeps the doubt about the rate and restores the chance in the count.
    """
    mean = failures * lead_share
    spread = lead_share**2 * variance + lead_share * (1 - lead_share) * failures
    [on_order] = count_quantiles(mean, spread, np.array([[service_level]]))
    return BaseStock(mean, on_order + (failures > 0), chance_of_at_most(on_order, mean, spread))
