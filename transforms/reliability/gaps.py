"""Whether today's modelled failures and replacements are those of the books, and if not, why."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from models.arrays import Array, floats
from models.counts import chance_of_at_most
from models.failure.renewal import renewal_function
from transforms.common.wording import rounded
from transforms.reliability.components.books import Books, Gap
from transforms.reliability.components.profiles import Profile

# Even a steady plant's rates move by about a tenth.
CLOSE = 0.1
_SURPRISE = 0.01
# A fleet has settled once its assets are this many cycles old.
_SETTLED = 2.0
# A mean this far above the median of the draws is made by a few of them, and by no age of the fleet.
_LOPSIDED = 3.0

AGREES = Gap("agrees", "The model agrees with the books.")


def with_gaps(profile: Profile, failure_rate: float, planned_rate: float, drawn_failures: Array) -> Profile:
    """The rates are those of today's price, in an hour. A life that ends on an alarm counts as a failure."""
    books, model = profile.books, profile.model
    if not (books and model and profile.positions and books.recent.hours and profile.clock.has_calendar):
        return profile
    ends = failure_rate / max(1 - model.caught_share, 1e-9)
    scheduled = max(planned_rate - ends * model.caught_share, 0.0)
    has_settled = failure_rate > _LOPSIDED * float(np.median(drawn_failures)) or not _is_young(
        profile, books, ends + scheduled
    )
    failures = _Measure(profile, books, "failures", ends, has_settled)
    replacements = _Measure(profile, books, "replacements", scheduled, has_settled)
    judged = replace(books, failure_gap=failures.explain(), replacement_gap=replacements.explain())
    return replace(profile, books=judged)


def is_close(actual: float, modelled: float) -> bool:
    return abs(modelled - actual) <= CLOSE * actual + 1e-9


def is_within_chance(count: int, expected: float) -> bool:
    expected = min(expected, 1e15)
    variance = expected + (CLOSE * expected) ** 2
    at_most, fewer = chance_of_at_most(floats([count, max(count - 1, 0)]), floats(expected), floats(variance))
    return bool(at_most > _SURPRISE / 2 and (count == 0 or fewer < 1 - _SURPRISE / 2))


def _is_young(profile: Profile, books: Books, renewal_rate: float) -> bool:
    """A part that is only ever patched never settles, so the long run depends on where it is taken to end."""
    assert profile.model
    if not books.asset_ages:
        return False
    age = float(np.mean(books.asset_ages))
    if profile.model.is_periodic:
        return age < _SETTLED * profile.practice.achieved
    return age * renewal_rate < _SETTLED


@dataclass(frozen=True)
class _Measure:
    """`name` is a field of `Tally`, and `rate` the model's in an hour."""

    profile: Profile
    books: Books
    name: str
    rate: float
    has_settled: bool

    @property
    def _counts(self) -> tuple[int, int]:
        return getattr(self.books.recent, self.name), getattr(self.books.earlier, self.name)

    def explain(self) -> Gap:
        books, count = self.books, self._counts[0]
        in_period, as_today = (
            self.rate * books.recent.hours,
            self.rate * self.profile.fleet_hours * books.years,
        )
        if not math.isfinite(as_today):
            return self._unexplained(count, as_today)
        if is_close(count, as_today):
            return AGREES
        if is_within_chance(count, in_period):
            if is_close(in_period, as_today) or not (
                is_close(count, in_period) or not is_within_chance(count, as_today)
            ):
                return Gap("chance", f"With {count:,} in those years, the gap is within chance.")
            return self._of_fleet_size()
        return (
            self._of_records(in_period)
            or self._of_age()
            or self._of_trend()
            or self._unexplained(count, in_period)
        )

    def _of_fleet_size(self) -> Gap:
        ratio = self.profile.fleet_hours * self.books.years / self.books.recent.hours
        silent = self.profile.silent_positions
        return Gap(
            "fleet_size",
            f"The positions now in service run {rounded(ratio, 2)} times the hours of those years."
            + f" {silent:,} of them have fallen silent: if they are gone, give their retired_at."
            * bool(silent),
        )

    def _of_records(self, expected: float) -> Gap | None:
        profile, count = self.profile, self._counts[0]
        assert profile.model
        if self.name == "replacements" and not count and profile.current_interval_hours:
            reason = (
                "No recent order records a planned replacement, so the sheet's interval is taken on trust."
            )
            return Gap("records", reason)
        repeats = profile.model.repeat_share
        if self.name == "failures" and repeats and is_within_chance(count, expected / (1 - repeats)):
            return Gap("records", "The books count second orders for one failure, and the model does not.")
        return self._of_flaws(expected)

    def _of_flaws(self, expected: float) -> Gap | None:
        """The model is of what is done to today's parts, and the books of what was booked on any."""
        assert self.profile.model and self.books.recent
        flaws, recent = self.profile.model.flaws, self.books.recent
        booked_share = 1 - flaws.mistyped_share - flaws.unlogged_share
        jobs = recent.replacements / max(booked_share, 0.05)
        booked = (
            expected + jobs * flaws.mistyped_share if self.name == "failures" else expected * booked_share
        )
        if booked_share < 1 and is_within_chance(self._counts[0], booked):
            return Gap(
                "records",
                "Some planned jobs are booked as breakdowns or not at all, and the model counts them as "
                "done. results.record_flaws has the shares.",
            )
        is_more = (self._counts[0] > expected) == (self.name == "failures")
        if abs(math.log(flaws.old_life_ratio)) > CLOSE and is_more == (flaws.old_life_ratio < 1):
            return Gap("trend", "The part has changed. The model is of the new one, and the books hold both.")
        return None

    def _of_age(self) -> Gap | None:
        profile, ages = self.profile, floats(self.books.asset_ages)
        assert profile.model
        if self.has_settled:
            return None
        if self.name == "failures" and not profile.practice.jobs_per_hour:
            # The model must then give the books' failures at the ages that the assets had.
            failures_by = renewal_function(profile.model.estimate, 1.1 * float(ages.max()))
            rates = (failures_by(1.05 * ages) - failures_by(0.95 * ages)) / (0.1 * ages)
            if not is_within_chance(self._counts[0], float(rates.mean()) * self.books.recent.hours):
                return None
        years = rounded(float(ages.mean()) / profile.clock.hours_per_year, 2)
        return Gap(
            "young_fleet",
            f"Its assets were {years} years old on average, and the long-run figure is for other ages too. "
            "results.forecasts allows for their ages.",
        )

    def _of_trend(self) -> Gap | None:
        """The recent years differ from the earlier ones, and the model is nearer to those."""
        (count, before), hours, earlier_hours = (
            self._counts,
            self.books.recent.hours,
            self.books.earlier.hours,
        )
        is_rising, share = count > self.rate * hours, hours / (hours + earlier_hours)
        tail = special.bdtr(
            *((before, count + before, 1 - share) if is_rising else (count, count + before, share))
        )
        fits_whole = is_within_chance(count + before, self.rate * (hours + earlier_hours))
        has_trend = self.profile.evidence.trend == ("worsening" if is_rising else "improving")
        low, high = sorted((count / hours, before / max(earlier_hours, 1e-9)))
        is_between = (1 - CLOSE) * low <= self.rate <= (1 + CLOSE) * high
        if not (earlier_hours and tail < 5 * _SURPRISE and (fits_whole or (has_trend and is_between))):
            return None
        return Gap(
            "trend",
            f"Its {self.name} have lately come {'faster' if is_rising else 'more slowly'} than before, and "
            "the model spans the whole history. If that will last, move history_start.",
        )

    def _unexplained(self, count: int, expected: float) -> Gap:
        return Gap(
            "unexplained",
            f"The model gives {rounded(expected)} {self.name} for the last {rounded(self.books.years, 2)} "
            f"years, and the orders hold {count:,}. Neither chance, age nor a trend explains that.",
        )
