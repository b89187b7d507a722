"""Corrosion rates, remaining life and the next inspection from wall thickness, by API 510 and 570."""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, floats


class Corrosion(NamedTuple):
    """Years count from the last reading. They are infinite where no wall has been lost."""

    short_term_rate: Array
    long_term_rate: Array
    remaining_years: Array
    inspection_years: Array


def assess_corrosion(thickness: Array, years: Array, required: float, longest_years: float) -> Corrosion:
    """Both arrays have rows for the first, the previous and the last reading. One reading gives NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        long_term, short_term = (thickness[:2] - thickness[2]) / (years[2] - years[:2])
        rate = np.maximum(np.maximum(short_term, long_term), 0)
        remaining = np.where(thickness[2] <= required, 0.0, (thickness[2] - required) / rate)
    return Corrosion(short_term, long_term, floats(remaining), np.minimum(remaining / 2, longest_years))
