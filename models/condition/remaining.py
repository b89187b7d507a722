"""The distribution of each part's remaining life, in the one form that every kind of model gives."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices, Values, floats

_PROBITS = np.linspace(-4, 4, 41)
LEVELS = floats(special.ndtr(_PROBITS))
_LEAST_HOURS, _MOST_HOURS = 1e-9, 1e12


def interpolate_rows(at: Array, known: Array, values: Array) -> Array:
    """Linear interpolation in each row of `known`, which rises, with extrapolation beyond its ends."""
    known, values = np.broadcast_arrays(known, values)
    at = np.broadcast_to(at, (len(known), at.shape[-1]))
    cell = np.zeros(at.shape, int)
    for knot in known.T[1:-1]:
        cell += knot[:, None] < at
    (x0, x1), (y0, y1) = ([np.take_along_axis(each, cell + k, 1) for k in (0, 1)] for each in (known, values))
    return floats(y0 + (y1 - y0) * (at - x0) / np.maximum(x1 - x0, 1e-12))


@dataclass(frozen=True)
class RemainingLife:
    """`hours` is (part, level): the age still to be gained by which each of `LEVELS` have failed."""

    hours: Array

    @classmethod
    def from_hazards(cls, hours: Array, hazards: Array) -> "RemainingLife":
        """From the cumulative hazard at some rising times. Its logarithm is near linear in theirs."""
        logs = np.maximum.accumulate(np.log(np.clip(hazards, 1e-300, 1e300)), axis=1)
        found = interpolate_rows(np.log(-np.log1p(-LEVELS))[None], logs, np.log(hours))
        return cls(np.exp(np.clip(found, np.log(_LEAST_HOURS), np.log(_MOST_HOURS))))

    def __getitem__(self, rows: Indices | Flags) -> "RemainingLife":
        return RemainingLife(self.hours[rows])

    @property
    def _logs(self) -> Array:
        return floats(np.log(np.clip(self.hours, _LEAST_HOURS, _MOST_HOURS)))

    def quantile(self, share: Values) -> Array:
        probit = np.reshape(special.ndtri(share), (-1, 1))
        hours = np.exp(interpolate_rows(probit, _PROBITS[None], self._logs))[:, 0]
        return floats(np.where(hours > 2 * _LEAST_HOURS, hours, 0.0))

    def chance_within(self, hours: Values) -> Array:
        logs = np.log(np.clip(np.reshape(hours, (-1, 1)), _LEAST_HOURS / 2, _MOST_HOURS / 2))
        return floats(special.ndtr(interpolate_rows(logs, self._logs, _PROBITS[None])))[:, 0]

    def after(self, elapsed: Array, *, has_survived: bool) -> "RemainingLife":
        """That much later. Unless it `has_survived`, a part may have failed unnoticed, and has 0 left."""
        hours = self.hours
        if has_survived:
            alive = np.maximum(1 - self.chance_within(elapsed), 1e-9)[:, None]
            logs = interpolate_rows(-special.ndtri(alive * (1 - LEVELS)), _PROBITS[None], self._logs)
            hours = np.exp(np.minimum(logs, np.log(_MOST_HOURS)))
        return RemainingLife(np.maximum(hours - elapsed[:, None], 0))

    def with_hazard(self, rate: Values, lasting: Values = np.inf) -> "RemainingLife":
        """With a further way to fail, at this constant rate for this long."""
        rate, lasting = np.reshape(rate, (-1, 1)), np.reshape(lasting, (-1, 1))
        own, hours = -np.log1p(-LEVELS), np.maximum(self.hours, _LEAST_HOURS)
        # The new hazard may reach a level long before the old one does.
        early = np.minimum(hours[:, :1], lasting) * np.array([1e-6, 1e-3])
        at = np.sort(np.hstack([early, np.minimum(hours[:, -1:], lasting), hours]), axis=1)
        usual = np.exp(np.minimum(interpolate_rows(np.log(at), np.log(hours), np.log(own)[None]), 50))
        return RemainingLife.from_hazards(at, usual + rate * np.minimum(at, lasting))


def first_of(lives: list[RemainingLife]) -> RemainingLife:
    """Each part fails by whichever of these ways comes first, which are taken to be independent."""
    if len(lives) == 1:
        return lives[0]
    at = np.sort(np.maximum(np.hstack([each.hours for each in lives]), _LEAST_HOURS), axis=1)
    probits = (interpolate_rows(np.log(at), each._logs, _PROBITS[None]) for each in lives)
    found = RemainingLife.from_hazards(at, -np.sum([special.log_ndtr(-each) for each in probits], axis=0))
    return RemainingLife(np.minimum.reduce([found.hours, *(each.hours for each in lives)]))
