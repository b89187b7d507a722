"""The likelihood of ordinary spans, compiled: a fast path for large plants, tested against `likelihood`."""

import math
from functools import partial

import numpy as np
from numba import njit

from models.arrays import Array, Flags, Indices
from models.compiling import cached_kernel

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@njit(error_model="numpy", inline="always")
def _hazards(
    age: float,
    log_age: float,
    location: float,
    shape: float,
    log_shape: float,
    is_normal: bool,
    share: float,
    early_rate: float,
    failed: bool,
) -> tuple[float, float]:
    """The cumulative hazard and, if `failed`, the ln hazard."""
    z = (log_age - location) * shape
    if is_normal:
        total = (
            -math.log(math.erfc(z / math.sqrt(2)) / 2)
            if z < 30
            else z * z / 2 + math.log(z) + _LOG_ROOT_TWO_PI
        )
        return total, total - z * z / 2 - _LOG_ROOT_TWO_PI + log_shape - log_age
    total = math.exp(z)
    if share == 0:
        return total, z + log_shape - log_age
    early = age * early_rate
    lesser = math.exp(-abs(total - early))
    of_early, of_usual = (share, (1 - share) * lesser) if early < total else (share * lesser, 1 - share)
    rest = of_early + of_usual
    hazard = (of_early * early_rate + of_usual * min(total, 1e130) * shape / age) / rest
    return min(total, early) - math.log(rest), math.log(hazard + 1e-300) if failed else 0.0


@partial(cached_kernel, error_model="numpy")
def span_sums(
    is_normal: bool,
    parameters: Array,
    owner: Indices,
    position: Indices,
    since: Array,
    entry: Array,
    age: Array,
    failed: Flags,
    positions: int,
) -> tuple[Array, Array]:
    """Each position's cumulative hazard and its sum of ln hazards, as (position, trial).

    `parameters` are (component, trial, 7): location, shape, early share, early rate, virtual age factor,
    and the later life's location and shape, or NaN.
    """
    trials = parameters.shape[1]
    gained, at_events = np.zeros((positions, trials)), np.zeros((positions, trials))
    log_shape, later_log_shape = np.log(parameters[:, :, 1]), np.log(parameters[:, :, 6])
    # Most spans enter at the end of their component's repeat window, so the hazard there is kept.
    at_entry, entered = np.zeros(trials), (-1, False, 0.0)
    for row in range(len(age)):
        own, at = owner[row], position[row]
        is_later = since[row] > 0 and not math.isnan(parameters[own, 0, 5])
        is_shifted = since[row] > 0 and not is_later
        is_known = not is_shifted and entered == (own, is_later, entry[row])
        virtual, start, end = 0.0, entry[row], age[row]
        log_start, log_end = math.log(start), math.log(end)
        for trial in range(trials):
            location, shape = parameters[own, trial, 0], parameters[own, trial, 1]
            share, rate, logged = parameters[own, trial, 2], parameters[own, trial, 3], log_shape[own, trial]
            if is_later:
                location, shape = parameters[own, trial, 5], parameters[own, trial, 6]
                logged = later_log_shape[own, trial]
            elif is_shifted and virtual != parameters[own, trial, 4] * since[row]:
                virtual = parameters[own, trial, 4] * since[row]
                start, end = virtual + entry[row], virtual + age[row]
                log_start, log_end = math.log(start), math.log(end)
            total, log_hazard = _hazards(
                end, log_end, location, shape, logged, is_normal, share, rate, failed[row]
            )
            if start > 0 and not is_known:
                at_entry[trial] = _hazards(
                    start, log_start, location, shape, logged, is_normal, share, rate, False
                )[0]
            gained[at, trial] += total - at_entry[trial] if start > 0 else total
            if failed[row]:
                at_events[at, trial] += log_hazard
        if is_shifted or entry[row] > 0:
            entered = (-1 if is_shifted else own, is_later, entry[row])
    return gained, at_events
