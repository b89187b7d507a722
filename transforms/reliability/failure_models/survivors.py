"""What parts that were all replaced before they failed say of the ages just past those that they reached."""

import numpy as np
from scipy import special

from models.failure.averaging import DRAWS
from models.failure.draws import ProcessDraws
from models.failure.inference import even_shares
from models.failure.model import FailureModel, Verdicts
from models.failure.prior import Z_95
from models.failure.process import FailureProcess
from models.life.distribution import Family, Life
from models.maintenance.practice import Practice
from models.maintenance.practice_reading import FEWEST_FOR_A_TIMETABLE, Runs

# Such a part is taken to wear out, since that is the case in which a longer interval does harm.
SHAPES = (1.5, 6.0)


def survivors_model(runs: Runs, practice: Practice) -> FailureModel | None:
    """Under Jeffreys' prior, the failures that these lives should have had are gamma, with a mean of a half.

    It bounds the risk of one step, and is no estimate of the life. None without a timetable that was kept.
    """
    usual = practice.achieved
    if np.isinf(usual) or runs.is_planned.sum() < FEWEST_FOR_A_TIMETABLE:
        return None
    of_shape, of_level = even_shares(DRAWS, 2)
    low, high = np.log(SHAPES)
    shape = np.exp((low + high) / 2 + (high - low) / 2 * special.ndtri(of_shape) / Z_95)
    # One part that was forgotten must not vouch for them all.
    ages, entries = (
        np.unique(np.minimum(each / usual, 1.5).round(2), return_counts=True)
        for each in (runs.age, runs.entry)
    )
    gained = ages[0] ** shape[:, None] @ ages[1] - entries[0] ** shape[:, None] @ entries[1]
    location = np.log(usual) + np.log(np.maximum(gained, 1e-9) / special.gammaincinv(0.5, of_level)) / shape
    central = Life(Family.WEIBULL, float(np.median(location)), float(1 / np.median(shape)))
    draws = ProcessDraws.of(FailureProcess(Life(Family.WEIBULL, location, 1 / shape)))
    return FailureModel("weibull", FailureProcess(central), draws, Verdicts(oldest_age=usual), is_plain=False)
