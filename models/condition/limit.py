"""A quantity's path to a known limit, which needs no failure to forecast.

Readings are first put on a scale from 0, where parts start, to 1 at the limit, whichever way that lies.
A path that bends is straightened: its rate is taken to be in proportion to (1 + bend × that level) ** power.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices, Values, floats
from models.condition.acting import Rehearsal, Visits
from models.condition.paths import Paths, pick_evenly
from models.condition.remaining import LEVELS, RemainingLife, interpolate_rows
from models.condition.wear import GammaWear, Wear, WearState, WearSteps, fit_gamma, fit_wiener

_BENDS = [(bend, power) for power in (1.0, 2.0, -1.0) for bend in (0.3, 0.6, 1.0, 2.0, 4.0, 10.0, 30.0)]
# A bend must add this much log likelihood, and a few steps can show none.
_CLEAR_BEND, _FEWEST_STEPS_TO_BEND, _FEWEST_STEPS_FOR_GAMMA = 3.0, 6, 30
FEWEST_STEPS, _MOST_LIVES, _MOST_STEPS = 2, 200, 5000
_SIMULATED_LIVES, _LONGEST_LIFE = 1000, 5.0
# The path may bend otherwise where no part has yet been. That stretch's time is doubted by this share.
_UNSEEN_DOUBT = 0.15
_MULTIPLES = np.exp(np.sinh(np.linspace(-3.2, 3.2, 81)) * 0.8)


@dataclass(frozen=True)
class Straightening:
    origin: float
    limit: float
    bend: float = 0.0
    power: float = 0.0

    def _share(self, values: Array) -> Array:
        return (values - self.origin) / (self.limit - self.origin)

    def _integral(self, share: Values) -> Array:
        if not self.bend:
            return floats(share)
        grown = special.boxcox1p(self.bend * np.maximum(share, 0), 1 - self.power) / self.bend
        return floats(grown + np.minimum(share, 0))

    def levels(self, values: Array) -> Array:
        return self._integral(self._share(values)) / self._integral(1.0)

    def log_slopes(self, values: Array) -> Array:
        rate = self.power * np.log1p(self.bend * np.maximum(self._share(values), 0))
        return floats(-rate - np.log(self._integral(1.0)))

    def values_at(self, levels: Values) -> Array:
        """A bent path may run away to infinity, so a value is at most half as far again as the limit."""
        share = np.minimum(levels * self._integral(1.0), self._integral(1.5))
        if self.bend:
            grown = special.inv_boxcox1p(self.bend * np.maximum(share, 0), 1 - self.power) / self.bend
            share = grown + np.minimum(share, 0)
        return floats(self.origin + share * (self.limit - self.origin))


def _steps(paths: Paths, levels: Array) -> tuple[WearSteps, Flags]:
    is_step = (np.diff(paths.life) == 0) & (np.diff(paths.age) > 0)
    return WearSteps(paths.life[1:][is_step], np.diff(paths.age)[is_step], np.diff(levels)[is_step]), is_step


@dataclass(frozen=True)
class LimitModel:
    """`start` is a new part's level on the straightened scale. Each `paths` here has the one quantity."""

    scale: Straightening
    wear: Wear
    start: float = 0.0
    drift_error: float = 0.0
    highest_seen: float = 1.0

    @property
    def typical_life(self) -> float:
        return (1 - self.start) / self.wear.drift if self.wear.drift > 0 else np.inf

    @property
    def error(self) -> float:
        """The standard error of the mean drift, as a share of it."""
        return min(self.drift_error / self.wear.drift, 1.0) if self.wear.drift > 0 else 1.0

    def states(self, paths: Paths, lives: Indices) -> WearState:
        """At the last reading of each of these lives, which must have one."""
        own = paths.of_lives(lives)
        levels = self.scale.levels(own.values[:, 0])
        return self.wear.states(_steps(own, levels)[0], levels[own.last])

    def remaining_life(self, state: WearState, limit: float = 1.0) -> RemainingLife:
        pace = np.maximum(np.abs(state.drift), np.sqrt(state.drift_variance) + 1e-12)
        hours = (np.maximum(limit - state.level, 1e-3) / pace)[:, None] * _MULTIPLES
        chances = self.wear.chance_past(limit, WearState(*(each[:, None] for each in state)), hours)
        probits = np.maximum.accumulate(special.ndtri(np.clip(chances, 1e-15, 1 - 1e-15)), axis=1)
        logs = interpolate_rows(special.ndtri(LEVELS)[None], probits, np.log(hours))
        unseen = np.clip(max(limit - self.highest_seen, 0) / np.maximum(limit - state.level, 1e-3), 0, 1)
        median, doubt = logs[:, [len(LEVELS) // 2]], _UNSEEN_DOUBT * unseen[:, None] * special.ndtri(LEVELS)
        widened = median + np.sign(doubt + logs - median) * np.hypot(logs - median, doubt)
        return RemainingLife(np.exp(np.clip(widened, -30, 27)) * (logs > np.log(hours[:, :1])))

    def rehearse_limits(
        self, levels: Array, gap_hours: float, lead_hours: float, lives: int = _SIMULATED_LIVES
    ) -> list[Rehearsal]:
        """Replacing `lead_hours` after a reading at or past each of these levels, over simulated lives."""
        generator, count = np.random.default_rng(0), int(_LONGEST_LIFE * self.typical_life / gap_hours) + 2
        rises, drifts = self.wear.draw(generator, gap_hours, (lives, count))
        path = self.start + np.hstack([np.zeros((lives, 1)), rises.cumsum(axis=1)])
        path[:, -1] = np.maximum(path[:, -1], 1.0)
        crossed = (path >= 1).argmax(axis=1)
        before, after = (path[np.arange(lives), crossed - back] for back in (1, 0))
        ends = gap_hours * (crossed - 1 + (1 - before) / (after - before))
        life, step = np.nonzero(np.arange(count + 1) < crossed[:, None])
        exact = np.zeros(len(life))
        state = WearState(path[life, step], drifts[life], exact, exact)
        known = self.wear if isinstance(self.wear, GammaWear) else replace(self.wear, degrees=np.inf)
        in_gap, in_lead = (known.chance_past(1.0, state, hours) for hours in (gap_hours, lead_hours))
        read = state.level + generator.normal(0, np.sqrt(self.wear.error_variance), len(life))
        visits = Visits(life, floats(step * gap_hours), in_gap, ends, np.ones(lives, bool), gap_hours, False)
        waits = exact + lead_hours
        return [visits.rehearse(level, (read >= level) & (step > 0), waits, in_lead) for level in levels]


def fit_limit_model(paths: Paths, limit: float) -> LimitModel | None:
    """None where too few parts were read twice, or where they start at the limit."""
    lives = np.flatnonzero(paths.visits > 1)
    if not len(lives):
        return None
    most = int(np.clip(_MOST_STEPS / paths.visits[lives].mean(), 20, _MOST_LIVES))
    paths = paths.of_lives(pick_evenly(lives, most))
    values = paths.values[:, 0]
    straight = Straightening(float(np.median(values[paths.first])), limit)
    count = len(_steps(paths, values)[0].span)
    if count < FEWEST_STEPS or np.isclose(straight.origin, limit, rtol=1e-9, atol=0):
        return None

    def fit(scale: Straightening) -> tuple[float, LimitModel]:
        levels = scale.levels(values)
        steps, is_step = _steps(paths, levels)
        wiener = fit_wiener(steps)
        fits: list[tuple[Wear, float]] = [wiener]
        if count >= _FEWEST_STEPS_FOR_GAMMA and (steps.rise > 0).all():
            fits.append(fit_gamma(steps))
        wear, likelihood = max(fits, key=lambda each: each[1] + isinstance(each[0], GammaWear))
        start = min(float(np.median(levels[paths.first] - wear.drift * paths.age[paths.first])), 0.9)
        likelihood += scale.log_slopes(values[1:][is_step]).sum() - _CLEAR_BEND * bool(scale.bend)
        return likelihood, LimitModel(
            scale, wear, start, float(np.sqrt(wiener[0].mean_variance)), float(levels.max())
        )

    bent = [replace(straight, bend=bend, power=power) for bend, power in _BENDS]
    scales = [straight, *bent] if count >= _FEWEST_STEPS_TO_BEND else [straight]
    return max(map(fit, scales), key=lambda each: each[0])[1]
