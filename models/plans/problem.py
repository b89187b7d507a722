"""A planning problem. A job renews one unit, or a package of units, and takes one of its options."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array, Values, floats
from models.system.circuit import Availability
from models.system.solved import System

# An option for each job, in the last axis.
Choice = NDArray[np.intp]

# A plan may pass the floor by rounding alone: today's own plan, summed in another order, must qualify.
ROUNDING = 1e-12


def loss_of(chances: Availability) -> Array:
    """-ln(availability), which adds up in series. Every plan's floor is a ceiling on it."""
    with np.errstate(divide="ignore"):
        return floats(np.where(chances.down < 0.5, -np.log1p(-chances.down), -np.log(chances.up)))


def is_within(loss: Values, ceiling: float) -> NDArray[np.bool_]:
    return np.asarray(loss <= ceiling * (1 + ROUNDING))


@dataclass(frozen=True, eq=False)
class Problem:
    """Options run from the shortest interval to the longest, and a job with fewer has infinite prices last.

    `prices` has a row for each job. `job_of` and `chances` have one for each unit of `system`.
    A plan's price is the sum of its jobs', plus `loss_price` × the system's loss, which prices its downtime.
    """

    system: System
    job_of: NDArray[np.intp]
    chances: Availability
    prices: Array
    loss_price: float = 0.0

    @cached_property
    def option_counts(self) -> Choice:
        return np.asarray(np.isfinite(self.prices).sum(axis=1))

    @cached_property
    def _row(self) -> dict[str, int]:
        return {unit: row for row, unit in enumerate(self.system.units)}

    def price(self, choices: Choice) -> Array:
        own = floats(self.prices[np.arange(len(self.prices)), choices].sum(axis=-1))
        return (
            floats(own + self.loss_price * self.losses(choices).reshape(own.shape))
            if self.loss_price
            else own
        )

    def unit_chances(self, choices: Choice) -> Availability:
        """A column for each plan."""
        cells = np.arange(len(self.job_of))[:, None], np.atleast_2d(choices).T[self.job_of]
        return Availability(self.chances.down[cells], self.chances.up[cells])

    def losses(self, choices: Choice) -> Array:
        return floats(loss_of(self.system.long_run(self.unit_chances(choices)))[0])

    def loss(self, choice: Choice) -> float:
        return float(self.losses(choice)[0])

    def loss_changes(self, choice: Choice) -> Array:
        """To first order, what moving each job to each option adds to the loss."""
        units = self.unit_chances(choice)
        slope = self.system.birnbaum(Availability(units.down[:, 0], units.up[:, 0]))
        changes = np.zeros(self.prices.shape)
        np.add.at(changes, self.job_of, slope[:, None] * (self.chances.down - units.down))
        return floats(changes / max(float(self.system.long_run(units).up[0, 0]), 1e-300))

    def restricted(self, system: System) -> tuple["Problem", Choice]:
        """The problem of one part of the system, and which jobs it has."""
        rows = [self._row[unit] for unit in system.units]
        jobs, job_of = np.unique(self.job_of[rows], return_inverse=True)
        chances = Availability(self.chances.down[rows], self.chances.up[rows])
        return Problem(system, job_of, chances, self.prices[jobs]), jobs
