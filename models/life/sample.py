"""Life data: failures and suspensions, with late entry, interval censoring and counts."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.arrays import Array, Flags, floats

_IS_FAILURE_BY_WORD = dict.fromkeys(("f", "failed", "failure", "1", "true"), True) | dict.fromkeys(
    ("s", "suspended", "suspension", "c", "censored", "0", "false"), False
)


@dataclass(frozen=True)
class Sample:
    """Row i stands for count[i] units, each watched from age entry[i] until age[i] > entry[i].

    Where last_good[i] is not NaN, they failed at some age between it and age[i].
    """

    age: Array
    failed: Flags
    entry: Array
    count: Array
    last_good: Array = field(default_factory=lambda: floats(np.nan))

    def __post_init__(self) -> None:
        object.__setattr__(self, "last_good", np.broadcast_to(self.last_good, np.shape(self.age)))

    @classmethod
    def of(
        cls,
        age: ArrayLike,
        failed: ArrayLike = True,
        entry: ArrayLike = 0.0,
        count: ArrayLike = 1.0,
        last_good: ArrayLike = np.nan,
    ) -> "Sample":
        """Checked life data. Each argument is one value for all rows, or one for each.

        age: at failure or suspension; for a failure found at an inspection, the age then.
        failed: True, 1 or "F" for a failure, and False, 0 or "S" for a suspension (right censoring).
        entry: the age at which observation began (left truncation).
        count: how many units the row stands for.
        last_good: the age at which a failed unit was last seen working (interval censoring); 0 if it
            never was (left censoring), and NaN or None if it failed at `age` exactly.

        >>> Sample.of([400, 900, 900], ["F", "F", "S"], count=[1, 2, 7], last_good=[0, 400, None]).failures
        3.0
        """
        for name, values in {"age": age, "failed": failed, "entry": entry, "count": count}.items():
            _require_unmasked(name, values)
        given = (
            np.atleast_1d(_hours("age", age)),
            _outcomes(failed),
            _hours("entry", entry),
            floats(count),
            _hours("last_good", last_good),
        )
        try:
            ages, is_failure, entries, counts, last_seen = np.broadcast_arrays(*given)
        except ValueError:
            sizes = ", ".join(str(each.size) for each in given)
            raise ValueError(f"age, failed, entry, count and last_good differ in length: {sizes}.") from None
        _require(np.isfinite(ages) & (ages > 0), ages, "age must be finite and above 0")
        _require((entries >= 0) & (entries < ages), entries, "entry must be at least 0 and below age")
        _require(np.isfinite(counts) & (counts >= 0), counts, "count must be finite and not negative")
        _require(~((last_seen < 0) | (last_seen > ages)), last_seen, "last_good must lie between 0 and age")
        last_seen = np.where(is_failure & (last_seen < ages), np.maximum(last_seen, entries), np.nan)
        return cls(ages, is_failure, entries, counts, last_seen)

    def __getitem__(self, rows: slice | NDArray[Any]) -> "Sample":
        last_good = self.last_good[rows] if self.has_intervals else floats(np.nan)
        return Sample(self.age[rows], self.failed[rows], self.entry[rows], self.count[rows], last_good)

    @cached_property
    def is_interval(self) -> Flags:
        return np.asarray(self.failed & ~np.isnan(self.last_good))

    @cached_property
    def has_intervals(self) -> bool:
        return bool(self.is_interval.any())

    @property
    def units(self) -> float:
        return float(self.count.sum())

    @property
    def failures(self) -> float:
        return float(self.count[self.failed].sum())

    @property
    def mean_log_failure_age(self) -> float:
        return float(np.average(np.log(self.age[self.failed]), weights=self.count[self.failed]))

    def at_midpoints(self) -> "Sample":
        """With each interval's failures at its middle: good enough for a solver's start, and no more."""
        age = np.where(self.is_interval, (self.last_good + self.age) / 2, self.age)
        return Sample(age, self.failed, self.entry, self.count)


def _require_unmasked(name: str, values: ArrayLike) -> None:
    """numpy would drop the mask, and use whatever lies beneath it."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        row = int(np.argmax(np.ma.getmaskarray(values)))
        raise ValueError(f"{name} is masked at index {row}. Give it a value, or leave the row out.")


def _hours(name: str, ages: ArrayLike) -> Array:
    """As floats, numpy would take a span of time or a date for its count of nanoseconds."""
    if isinstance(ages, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(ages), np.nan, _hours(name, np.ma.getdata(ages)))
    given = np.asarray(ages)
    if given.dtype.kind == "m":
        return floats(given / np.timedelta64(1, "h"))
    if given.dtype.kind == "M":
        raise ValueError(f"{name} holds dates. Subtract from each the date on which the part was new.")
    try:
        return floats(given)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be in hours, as numbers: {error}.") from None


def _outcomes(failed: ArrayLike) -> Flags:
    given = np.asarray(failed)
    if given.dtype.kind in "biuf":
        _require((given == 0) | (given == 1), given, "failed must be 1 or 0")
        return given.astype(bool)
    words = np.char.lower(np.char.strip(given.astype(str)))
    _require(np.isin(words, list(_IS_FAILURE_BY_WORD)), given, 'failed must be True or "F", or False or "S"')
    return np.isin(words, [word for word, is_failure in _IS_FAILURE_BY_WORD.items() if is_failure])


def _require(holds: Flags, values: NDArray[Any], rule: str) -> None:
    if not holds.all():
        row = int(np.argmin(holds))
        raise ValueError(f"{rule}, but at index {row} it is {values.flat[row]}.")
