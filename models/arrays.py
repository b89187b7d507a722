"""The array types that all the maths shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Values = float | np.floating[Any] | Array


def floats(values: object) -> Array:
    return np.asarray(values, dtype=np.float64)
