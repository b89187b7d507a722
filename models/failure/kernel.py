"""The likelihood of ordinary spans, compiled: a fast path for large plants, tested against `likelihood`.

Each law gets a kernel of its own, built from the functions that state its hazard.
"""

import hashlib
import inspect
import math
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba.extending import register_jitable
from numba.np.unsafe import ndarray

from models.arrays import Array, Flags, Indices
from models.compiling import cached_kernel
from models.failure.laws import EarlyFailures, LifeLaw

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
# Location, shape, virtual age factor, and the later life's location and shape. A law's parameters follow.
_OF_PROCESS = 5
_BUILDING = threading.Lock()
_to_fixed_tuple: Any = ndarray.to_fixed_tuple

Kernel = Callable[..., tuple[Array, Array]]


@cache
def _jitable(function: Callable[..., Any]) -> Any:
    return register_jitable(error_model="numpy", forceinline=True)(function)


@_jitable
def _of_life(log_age: float, location: float, shape: float, is_normal: bool) -> tuple[float, float]:
    """The cumulative hazard, and ln of its slope in z."""
    z = (log_age - location) * shape
    if not is_normal:
        return math.exp(z), z
    far = z >= 30
    total = z * z / 2 + math.log(z) + _LOG_ROOT_TWO_PI if far else -math.log(math.erfc(z / math.sqrt(2)) / 2)
    return total, total - z * z / 2 - _LOG_ROOT_TWO_PI


def _unchanged(age: float, usual: float, *others: float) -> float:
    return usual


def kernel_of(law: type[LifeLaw] | None) -> Kernel:
    """Gives each position's cumulative hazard and its sum of ln hazards, as (position, trial)."""
    with _BUILDING:
        return _build_kernel(law)


@cache
def _build_kernel(law: type[LifeLaw] | None) -> Kernel:
    stated = (law.usual_age, law.cumulative_hazard, law.hazard) if law else (_unchanged,) * 3
    usual_age, cumulative_hazard, hazard = map(_jitable, stated)
    size = len(law.parameters) if law else 0
    # numba's cache is keyed by what a closure holds, and would otherwise miss an edit to the law.
    version = hashlib.sha256("".join(map(inspect.getsource, stated)).encode()).hexdigest()

    def sums(
        is_normal: bool,
        parameters: Array,
        owner: Indices,
        position: Indices,
        since: Array,
        entry: Array,
        age: Array,
        failed: Flags,
        hazard_ratio: Array,
        positions: int,
    ) -> tuple[Array, Array]:
        assert len(version)
        trials = parameters.shape[1]
        gained, at_events = np.zeros((positions, trials)), np.zeros((positions, trials))
        log_shapes, later_log_shapes = np.log(parameters[:, :, 1]), np.log(parameters[:, :, 4])
        # Most spans enter at the end of their component's repeat window, so the hazard there is kept.
        at_entry, entered = np.zeros(trials), (-1, False, 0.0)
        for row in range(len(age)):
            own, at, ratio = owner[row], position[row], hazard_ratio[row]
            is_later = since[row] > 0 and not math.isnan(parameters[own, 0, 3])
            is_shifted = since[row] > 0 and not is_later
            is_known = not is_shifted and entered == (own, is_later, entry[row])
            virtual, start, end, first = 0.0, entry[row], age[row], 3 if is_later else 0
            log_start, log_end, log_ratio = math.log(start), math.log(end), math.log(ratio)
            for trial in range(trials):
                location, shape = parameters[own, trial, first], parameters[own, trial, first + 1]
                log_shape = later_log_shapes[own, trial] if is_later else log_shapes[own, trial]
                if is_shifted and virtual != parameters[own, trial, 2] * since[row]:
                    virtual = parameters[own, trial, 2] * since[row]
                    start, end = virtual + entry[row], virtual + age[row]
                    log_start, log_end = math.log(start), math.log(end)
                is_entering = start > 0 and not is_known
                if size > 0 and not is_later:
                    values = _to_fixed_tuple(parameters[own, trial, _OF_PROCESS:], size)
                    if is_entering:
                        read_at = usual_age(start, *values)
                        log_age = log_start if read_at == start else math.log(read_at)
                        usual = _of_life(log_age, location, shape, is_normal)[0]
                        at_entry[trial] = cumulative_hazard(start, usual, *values)
                    read_at = usual_age(end, *values)
                    log_age = log_end if read_at == end else math.log(read_at)
                    usual, log_hazard = _of_life(log_age, location, shape, is_normal)
                    total = cumulative_hazard(end, usual, *values)
                    if failed[row]:
                        usual_hazard = math.exp(min(log_hazard + log_shape - log_age, 300.0))
                        log_hazard = math.log(hazard(end, usual, usual_hazard, *values) + 1e-300)
                else:
                    if is_entering:
                        at_entry[trial] = _of_life(log_start, location, shape, is_normal)[0]
                    total, log_hazard = _of_life(log_end, location, shape, is_normal)
                    log_hazard += log_shape - log_end
                gained[at, trial] += ratio * (total - at_entry[trial] if start > 0 else total)
                if failed[row]:
                    at_events[at, trial] += log_hazard + log_ratio
            if is_shifted or entry[row] > 0:
                entered = (-1 if is_shifted else own, is_later, entry[row])
        return gained, at_events

    # Kernels of one name would share their files in the cache, and their symbols once loaded.
    sums.__qualname__ = sums.__name__ = f"sums_of_{law.name if law else 'plain_life'}"
    return cached_kernel(sums, error_model="numpy")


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
    """As released, with the early share and rate as the third and fourth of seven parameters."""
    ordered = parameters[..., [0, 1, 4, 5, 6, 2, 3]]
    law = EarlyFailures if ordered[..., 5].any() and not is_normal else None
    ordered[..., 6] = 1 / np.maximum(ordered[..., 6], 1e-300)
    rows = owner, position, since, entry, age, failed, np.ones(len(age))
    return kernel_of(law)(is_normal, np.ascontiguousarray(ordered), *rows, positions)
