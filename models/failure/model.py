"""A component's failure model, as every study receives it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from models.arrays import Array, floats
from models.failure.cycles import ProcessCycles
from models.failure.draws import ProcessDraws
from models.failure.process import FailureProcess
from models.failure.seasons import Season
from models.life.distribution import Family, Life
from models.maintenance.policy import Cycle, Detection, MaintenancePolicy, Rates

# An interval may pass today's by this factor, even where no part has been seen so old.
STEP = 1.25
_SEEN_OUT = 0.1


@dataclass(frozen=True)
class Verdicts:
    """What the history says against the model, and how far it reaches.

    `trend` is `worsening` or `improving` where the model does not explain one. `is_thin` means that nothing
    shows how the failure rate changes with age. `oldest_age` is the greatest age that several parts have
    reached, and infinite for a stated life, which vouches for all its ages. `has_timetable` is whether its
    planned replacements, if any, come at like ages. `drift` is Pearson's statistic of the model's misses over
    six periods of the calendar.
    """

    trend: str | None = None
    is_poor_fit: bool = False
    is_thin: bool = False
    oldest_age: float = math.inf
    has_timetable: bool = True
    drift: float = 0.0

    @property
    def is_rejected(self) -> bool:
        return self.trend is not None or self.is_poor_fit

    @property
    def objection(self) -> str | None:
        """Why no policy may be settled on this model, as the end of a sentence."""
        if self.trend:
            pace = "faster" if self.trend == "worsening" else "more slowly"
            return f"its failures show a trend that no model explains: they come {pace} with time"
        if self.is_poor_fit:
            return "no model fits its history well"
        return "the evidence on how it ages is too thin" if self.is_thin else None


@dataclass(frozen=True)
class AllowedFlaws:
    """The flaws of its records that a model allows for.

    Of its planned jobs, `mistyped_share` are booked as failures and `unlogged_share` not at all. Of its
    positions in service, `present_share` are still there. A part fitted before a change of part lasts
    `old_life_ratio` times as long as a new one.
    """

    mistyped_share: float = 0.0
    unlogged_share: float = 0.0
    present_share: float = 1.0
    old_life_ratio: float = 1.0
    season: Season = field(default_factory=Season)


@dataclass(frozen=True)
class FailureModel:
    """`estimate` is the one best process, and `draws` hold the doubt about it.

    `name` is the kind of model that the history favours, with the posterior probability `weight`. It
    `is_plain` where the plain fit, or the stated life, describes the same thing. `caught_share` of its
    failures are forestalled today by acting on alarms, and `repeat_share` of its failure stops are second
    orders. `weibull` holds draws of the life, given that it is a Weibull.
    """

    name: str
    estimate: FailureProcess
    draws: ProcessDraws
    verdicts: Verdicts = field(default_factory=Verdicts)
    weight: float = 1.0
    is_plain: bool = True
    caught_share: float = 0.0
    weibull: Life | None = None
    weibull_probability: float = 1.0
    repeat_share: float = 0.0
    flaws: AllowedFlaws = field(default_factory=AllowedFlaws)

    @classmethod
    def of_life(cls, life: Life, verdicts: Verdicts | None = None) -> "FailureModel":
        """A life that is taken as exact."""
        process = FailureProcess(life)
        return cls(life.family.value, process, ProcessDraws.of(process), verdicts or Verdicts())

    @property
    def life(self) -> Life:
        """The life of a new part in a typical position, early failures aside."""
        return self.estimate.life

    @property
    def is_periodic(self) -> bool:
        return self.estimate.is_periodic

    @property
    def is_simple_renewal(self) -> bool:
        """Whether `life` says all that the estimate does."""
        return self.estimate == FailureProcess(self.life)

    @cached_property
    def first_failure(self) -> Life:
        """A new part's life. Where no family holds it, the Weibull with its B10 and characteristic lives."""
        process = replace(self.estimate, repair=None)
        if process == FailureProcess(self.life):
            return self.life
        early, usual = (float(process.quantile(share)) for share in (0.1, -math.expm1(-1)))
        return Life(Family.WEIBULL, math.log(usual), math.log(early / usual) / math.log(-math.log(0.9)))

    @property
    def renewal_life(self) -> Life:
        """For a study that needs every failure to renew: that life, stretched to the model's failure rate."""
        life, cycle = self.first_failure, self.cycle(np.array(np.inf))
        stretch = float(cycle.uptime / cycle.failed[0] / life.mean)
        if self.is_simple_renewal or not 0 < stretch < math.inf:
            return life
        return replace(life, location=life.location + math.log(stretch))

    @cached_property
    def _cycles(self) -> ProcessCycles:
        return ProcessCycles(self.estimate)

    def cycle(self, renewal_ages: Array, /) -> Cycle:
        uptime, failed, survived = self._cycles.cycle(np.ravel(renewal_ages))
        shape = np.shape(renewal_ages)
        return Cycle(uptime.reshape(shape), failed.reshape(1, *shape), survived.reshape(shape))

    def rates(self, interval: float | Array) -> Rates:
        """Under replacement at this age, with alarms acted on as they are today."""
        return MaintenancePolicy(floats(interval), [Detection(self.caught_share)]).rates(self)

    def longest_interval(self, today: float) -> float:
        """No leap beyond the data: as far as parts have been seen, or one step past today's interval."""
        oldest = self.verdicts.oldest_age
        if math.isinf(oldest) or math.isinf(today):
            return math.inf
        if oldest <= STEP * today:
            return STEP * today
        return math.inf if self._share_beyond_oldest < _SEEN_OUT else oldest

    @cached_property
    def _share_beyond_oldest(self) -> float:
        hazard = self.draws.each(lambda process: process.cumulative_hazard(self.verdicts.oldest_age))
        return float(np.exp(-hazard).mean())
