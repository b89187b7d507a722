"""How often to inspect for a coming failure, and to test for a hidden one."""

import math

import numpy as np
from scipy import special

from models.arrays import Array, Values, floats
from models.life.distribution import Life
from models.maintenance.policy import Detection

_WAITS = (np.arange(64) + 0.5) / 64


def caught_share(warning: Life, interval: Values, response_hours: float = 0.0) -> Array:
    """The chance that a check falls in the warning time with the response time to spare.

    The next check comes uniformly within one interval of the first sign, which gives the mean of the
    warning time's reliability from the response time to one interval beyond it.
    """
    usable = warning.mean_uptime(response_hours + interval) - warning.mean_uptime(response_hours)
    return floats(usable / interval)


def check_interval(warning: Life, detection: float, response_hours: float = 0.0) -> float:
    """The longest interval that catches the share `detection`; 0 where not even constant watch would."""
    from scipy.optimize import elementwise

    if warning.reliability(response_hours) <= detection:
        return 0.0
    low, high = float(warning.age_at_reliability(detection)) - response_hours, float(warning.mean) / detection
    ends = np.log([max(low, high * 1e-100) / 2, 2 * high])
    root = elementwise.find_root(
        lambda at: caught_share(warning, np.exp(at), response_hours) - detection, tuple(ends)
    )
    return float(np.exp(root.x)) if root.success else 0.0


def catch_of(warning: Life, interval: float, response_hours: float = 0.0) -> Detection:
    unused = warning.mean - warning.mean_uptime(response_hours + interval * _WAITS)
    return Detection(min(float(caught_share(warning, interval, response_hours)), 1.0), float(unused.mean()))


def failure_finding_interval(mtbf_hours: float, tolerable_unavailability: float) -> float:
    """Solves 1 − (1 − exp(−x)) / x = unavailability for x = interval / MTBF: about 2 × unavailability."""
    if tolerable_unavailability < 1e-4:
        # Lambert's W loses its digits next to its branch point, where the series is exact enough.
        return 2 * tolerable_unavailability * (1 + 2 * tolerable_unavailability / 3) * mtbf_hours
    inverse = 1 / (1 - tolerable_unavailability)
    return float(inverse + special.lambertw(-inverse * math.exp(-inverse)).real) * mtbf_hours
