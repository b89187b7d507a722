"""The alarm and error codes in the orders, and whether a failure is likelier after them."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import polars as pl

from models.arrays import Array, Flags, Indices, floats
from models.condition.codes import MOST_CODES, CodeModel, cross_validate_codes, fit_codes
from models.condition.condition import Alerts
from models.condition.validation import Gain, assign_folds
from models.life.distribution import Life
from transforms.common.frames import as_text
from transforms.inputs.window import HAPPENED
from transforms.reliability.condition.lives import PartLives, as_hours

FEWEST_FAILURES, FEWEST_OF_A_CODE = 10, 10
_WINDOW_HOURS = (48.0, 168.0, 730.0)
_MOST_WINDOWS, _LEAST_GAIN = 400_000, 0.05
# Before any model is tried, codes must come before this many more failures than chance, in its errors.
_CLEAR_EXCESS = 3.0


def logged_codes(orders: pl.DataFrame, as_of: datetime) -> pl.DataFrame:
    """Alarms, and other entries that book no work, each with its `code` and the time that it `occurred_at`.

    The code is its failure mode or else its description, if that is seen often enough, and else its type.
    """
    is_entry = pl.all_horizontal(pl.col("work_order_id", "cost", "labour_hours", "downtime_hours").is_null())
    kind = pl.col("work_type")
    is_code = orders.select((kind == "alarm") | ((kind == "other") & is_entry)).to_series()
    logged = orders.select(
        "asset_id", "part", "occurred_at", "work_type", "status", "failure_mode", "description"
    )
    logged = as_text(logged.filter(is_code).filter(HAPPENED, pl.col("occurred_at") <= as_of))
    stated = pl.coalesce("failure_mode", "description")
    code = pl.when(pl.len().over(stated) >= FEWEST_OF_A_CODE).then(stated)
    return logged.select("asset_id", "part", "occurred_at", code=pl.coalesce(code, kind))


@dataclass(frozen=True)
class CodeTrial:
    """`ratios` say how much likelier a failure is within `window_hours` of each code, if believed."""

    names: list[str]
    window_hours: float = 0.0
    ratios: tuple[float, ...] = ()
    gain: Gain | None = None
    alerts: Alerts | None = None


@dataclass(frozen=True)
class _CodeLog:
    lives: PartLives
    life: Indices
    hours: Array
    code: Indices
    by_age: Life

    def chances(self, life: Indices, start: Array, window: float) -> Array:
        pace = self.lives.pace[life]
        age = np.maximum((start - self.lives.began[life]) * pace, 1e-6)
        gained = self.by_age.cumulative_hazard(age + window * pace) - self.by_age.cumulative_hazard(age)
        return floats(np.clip(-np.expm1(-gained), 1e-6, 0.9))

    def is_suggestive(self, window: float) -> bool:
        """Whether some code is followed by far more failures than its parts' ages explain."""
        is_followed = self.lives.failed[self.life] & (self.lives.ended[self.life] - self.hours <= window)
        seen, expected = (
            np.bincount(self.code, each)
            for each in (is_followed, self.chances(self.life, self.hours, window))
        )
        return bool((seen - expected > _CLEAR_EXCESS * np.sqrt(expected + 1)).any())

    def windows(self, window: float) -> tuple[Indices, Indices, Array, Flags]:
        """Each whole window's life, codes of the window before, chance by age, and whether it had a failure.

        Windows count on from each life's start, so that none knows where the life will end.
        """
        lives = self.lives
        seen_from = np.maximum(lives.began, as_hours(lives.positions["observed_from"])[lives.position])
        start = seen_from + window * (np.arange(len(seen_from)) * 0.618034 % 1)
        spans = np.maximum(lives.ended - start, 0) / window
        counts = np.where(lives.failed, np.ceil(spans), np.floor(spans)).astype(np.intp)
        # Where there is no log, no code means nothing.
        is_logged = np.isin(lives.position, lives.position[self.life])
        counts *= is_logged & (lives.position % -(-max(counts.sum(), 1) // _MOST_WINDOWS) == 0)
        life, first = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts) - counts
        number = np.arange(len(life)) - first[life]
        following = np.ceil((self.hours - start[self.life]) / window).astype(np.intp)
        is_inside, patterns = (following >= 0) & (following < counts[self.life]), np.zeros(len(life), np.intp)
        np.bitwise_or.at(patterns, (first[self.life] + following)[is_inside], 1 << self.code[is_inside])
        begins, failed = start[life] + number * window, lives.failed[life] & (number == counts[life] - 1)
        is_kept = (begins >= self.hours.min()) & (begins <= self.hours.max() + window)
        return life[is_kept], patterns[is_kept], self.chances(life, begins, window)[is_kept], failed[is_kept]

    def alerts(self, model: CodeModel, window: float) -> Alerts:
        lives, patterns = self.lives, np.zeros(len(self.lives.ended), np.intp)
        is_recent = self.hours > lives.ended[self.life] - window
        np.bitwise_or.at(patterns, self.life[is_recent], 1 << self.code[is_recent])
        own = lives.present
        by_age = self.chances(own, lives.ended[own], window)
        is_logged = np.isin(lives.position[own], lives.position[self.life])
        # A log that has stopped says nothing of today.
        is_live = is_logged & (lives.ended[own] - self.hours.max() <= window)
        chances = np.where(is_live, model.chances(patterns[own], by_age), by_age)
        return Alerts(window * lives.pace[own], -np.log1p(-chances), (patterns[own] > 0) & (chances > by_age))


def try_codes(codes: pl.DataFrame, lives: PartLives, by_age: Life) -> CodeTrial:
    """`codes` are the component's own, each with its `position`."""
    counts = codes["code"].value_counts().sort("count", "code", descending=[True, False])
    names = sorted(counts.filter(pl.col("count") >= FEWEST_OF_A_CODE).head(MOST_CODES)["code"])
    codes = codes.filter(pl.col("code").is_in(names))
    hours = as_hours(codes["occurred_at"])
    life = lives.find(codes["position"].to_numpy(), hours)
    if not (is_placed := life >= 0).any():
        return CodeTrial(names)
    code = codes["code"].cast(pl.Enum(names)).to_physical().to_numpy().astype(np.intp)
    log, trials = _CodeLog(lives, life[is_placed], hours[is_placed], code[is_placed], by_age), []
    groups, folds = assign_folds(lives.unit, lives.failed)
    for window in filter(log.is_suggestive, _WINDOW_HOURS):
        life, patterns, chances, failed = log.windows(window)
        if failed.sum() < FEWEST_FAILURES or len(np.unique(folds[life])) < 2:
            continue
        # A unit that often fails often has codes too, which is no warning of any one failure.
        unit = lives.unit[life]
        level = failed.sum() / chances.sum()
        frailty = (np.bincount(unit, failed) + 2) / (np.bincount(unit, chances) * level + 2)
        gain = cross_validate_codes(patterns, chances * frailty[unit], failed, groups[life], folds[life])
        if gain.is_clear and gain.mean > _LEAST_GAIN:
            trials.append((gain, window, fit_codes(patterns, chances, failed)))
    if not trials:
        return CodeTrial(names)
    gain, window, model = max(trials, key=lambda each: each[0].mean)
    ratios = np.exp(model.coefficients[1 : len(names) + 1])
    return CodeTrial(names, window, tuple(ratios.tolist()), gain, log.alerts(model, window))
