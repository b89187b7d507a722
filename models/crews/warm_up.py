"""How long a bank that starts new must run before its units' ages are those of the long run."""

import numpy as np

from models.arrays import Array
from models.crews.net import Bank, Stage
from models.life.distribution import Life

_SHARES = (np.arange(400) + 0.5) / 400
_FEWEST_CYCLES, _MOST_CYCLES = 6, 40


def warm_up_hours(bank: Bank) -> tuple[float, float]:
    """The warm-up, and the mean cycle of a life and its repair on which it is counted.

    With v a life's squared coefficient of variation, the waves of failures from a common start shrink by
    exp(−2π² v) a cycle, so narrow lives get 1 / v cycles. Long tails settle slowly too, and get 3 v.
    """

    def quantiles(stage: Stage) -> Array:
        delay = bank.delays[stage]
        return delay.quantile(_SHARES) if isinstance(delay, Life) else np.full(len(_SHARES), delay.hours)

    stages: tuple[Stage, ...] = ("life", "to_alarm", "alarm_to_failure", "repair")
    parts = [quantiles(stage) for stage in stages if stage in bank.delays]
    if "sudden_failure" in bank.delays:
        parts[0] = np.minimum(parts[0][::20, None], quantiles("sudden_failure")[None]).ravel()
    cycle = float(sum(part.mean() for part in parts))
    with np.errstate(all="ignore"):
        variation = float(np.nan_to_num(sum(np.var(part / cycle) for part in parts)))
    cycles = np.clip(max(1 / max(variation, 1e-9), 3 * variation), _FEWEST_CYCLES, _MOST_CYCLES)
    lead_hours = bank.spares.lead_hours if bank.spares else 0.0
    return float(np.ceil(cycles) * cycle + _FEWEST_CYCLES * lead_hours), cycle
