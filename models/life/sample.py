"""Life data: failures and suspensions, with late entry and counts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.life.standard import Array, Flags, floats


@dataclass(frozen=True)
class Sample:
    """Row i stands for count[i] units, each watched from age entry[i] until age[i] > entry[i]."""

    age: Array
    failed: Flags
    entry: Array
    count: Array

    @classmethod
    def of(
        cls, age: ArrayLike, failed: ArrayLike = True, entry: ArrayLike = 0.0, count: ArrayLike = 1.0
    ) -> "Sample":
        return cls(*np.broadcast_arrays(floats(age), np.asarray(failed, bool), floats(entry), floats(count)))

    @property
    def units(self) -> float:
        return float(self.count.sum())

    @property
    def failures(self) -> float:
        return float(self.count[self.failed].sum())

    @property
    def mean_log_failure_age(self) -> float:
        return float(np.average(np.log(self.age[self.failed]), weights=self.count[self.failed]))
