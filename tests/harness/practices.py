"""Synthetic histories of Weibull parts under planned work of several habits, followed job by job."""

import numpy as np

SCALE, SHAPE, INTERVAL = 3000.0, 3.0, 2000.0
# Each habit's hours until the next planned job, and whether a failure sets that clock going again.
HABITS = {
    "tidy": (lambda dice: INTERVAL * dice.lognormal(0, 0.04), True),
    "calendar": (lambda dice: INTERVAL * dice.lognormal(0, 0.04), False),
    "skipped": (lambda dice: INTERVAL * dice.lognormal(0, 0.04) * dice.geometric(0.7), True),
    "loose": (lambda dice: INTERVAL * dice.uniform(0.7, 1.4), True),
    "half early": (lambda dice: dice.uniform(300, 800) if dice.random() < 0.5 else np.inf, True),
    "at random": (lambda dice: dice.exponential(4000), True),
    "some early": (lambda dice: min(INTERVAL, dice.exponential(5000)), True),
}


def follow(habit, units, hours, seed=0, scale=SCALE):
    """Rows of (unit, time, is planned), for units that start new."""
    dice, (next_job, is_reset), rows = np.random.default_rng(seed), HABITS[habit], []
    for unit in range(units):
        fails, due = scale * dice.weibull(SHAPE), next_job(dice)
        while (now := min(fails, due)) < hours:
            rows.append((unit, now, due < fails))
            due = now + next_job(dice) if is_reset or due < fails else due
            fails = now + scale * dice.weibull(SHAPE)
    return rows
