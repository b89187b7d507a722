"""Cold standby: one member runs, the spares do not age, and the changeover is perfect."""

import numpy as np

from models.arrays import Array
from models.system.circuit import Availability


def long_run(members: Availability) -> Availability:
    """The block's steady-state unavailability and availability.

    Each member has its own repair, and the duty is shared evenly among those that are up.

    This is a closed queueing network with a product form, whatever the laws of life and repair: a state with
    j of n members down has the weight (n - j)! / n! × Π (down / up) over those members.
    """
    count = len(members.down)
    weights = np.zeros((count + 1, *members.down.shape[1:]), members.down.dtype)
    weights[0] = 1
    spares = np.arange(count, 0, -1).reshape(-1, *[1] * (weights.ndim - 1))
    for down, up in zip(*members, strict=True):
        weights[1:] = weights[1:] * up + weights[:-1] * down / spares
        weights[0] *= up
        weights /= weights.sum(axis=0)
    return Availability(weights[-1], weights[:-1].sum(axis=0))


def long_run_slopes(members: Availability) -> Array:
    """The derivative of the block's unavailability by each member's, for one case or a column for each."""
    count = len(members.down)
    step = 1e-30j * np.eye(count).reshape(count, count, *[1] * (members.down.ndim - 1))
    # The complex-step derivative: exact to rounding, as nothing is subtracted.
    stepped = Availability(members.down[:, None] + step, members.up[:, None] - step)
    return np.imag(long_run(stepped).down) / 1e-30


def mission(members: Availability) -> Availability:
    """The convolution of the members' lives, without repair. Columns are evenly spaced times from 0."""
    down, up = members.down[0], members.up[0]
    for spare in zip(members.down[1:], members.up[1:], strict=True):
        ending = np.where(down[1:] < 0.5, np.diff(down), -np.diff(up))
        # Summed directly, as a Fourier transform would drown the small chances.
        spare_down, spare_up = (
            np.append(0, np.convolve(ending, (curve[1:] + curve[:-1]) / 2)[: len(ending)]) for curve in spare
        )
        down, up = spare_down, up + spare_up
    return Availability(down, up)
