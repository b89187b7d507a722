"""Inspections and tests, judged by what like lines find together, and by the failures that they miss."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scipy import optimize, special

from models.failure.clock import HOURS_PER_YEAR
from transforms.common.wording import counted, rounded
from transforms.decisions.schedule.cycles import PmCycle, usual_cycles
from transforms.decisions.schedule.lines import ScheduleLine
from transforms.decisions.schedule.verdicts import STATUTORY, LineVerdict, name_change
from transforms.reliability.components.profiles import Profile, Profiles, known

_FEWEST_VISITS, _FEWEST_JOBS = 20, 5
_CHANCE = 0.01
# With no prices, visits are too many if surely fewer than one in fifty finds work.
_RARELY = 0.02
# And too few if one in four does, while yet more failures slip between them.
_OFTEN = 0.25


@dataclass(frozen=True)
class Findings:
    """The sums over like lines. If visits found nothing, `by_chance` jobs would still follow one."""

    visits: int
    follow_ups: int
    other_jobs: int
    failures_between: int
    window_share: float

    @classmethod
    def of(cls, lines: Sequence[ScheduleLine]) -> "Findings":
        records = [each.record for each in lines if each.record.gap_hours]
        visits, *jobs = (
            sum(getattr(each, name) for each in records) for name in list(cls.__annotations__)[:4]
        )
        share = sum(each.window_share * each.visits for each in records) / max(visits, 1)
        return cls(visits, jobs[0], jobs[1], jobs[2], share)

    @property
    def by_chance(self) -> float:
        return self.other_jobs * self.window_share / (1 - self.window_share)

    @property
    def finds(self) -> float:
        return max(self.follow_ups - self.by_chance, 0.0)

    @property
    def most_finds(self) -> float:
        """The 95% upper bound."""
        return max(float(special.gammaincinv(self.follow_ups + 1, 0.95)) - self.by_chance, 3.0)

    @property
    def is_beyond_chance(self) -> bool:
        jobs = self.follow_ups + self.other_jobs
        return bool(self.follow_ups and special.bdtrc(self.follow_ups - 1, jobs, self.window_share) < _CHANCE)

    def extra_finds(self, stretch: float) -> float:
        """With the interval `stretch` times as long, by the delay-time model with exponential delays.

        Visits T apart find the share (1 − exp(−x)) / x of defects, where x is T over the mean delay.
        """
        defects = self.finds + self.failures_between
        found = min(self.finds / defects, 1 - 1e-9)
        x = optimize.brentq(lambda x: special.exprel(-x) - found, 1e-12, 1e9)
        return float(defects * (special.exprel(-x * stretch) - found))


def judge_inspections(lines: Sequence[ScheduleLine], profiles: Profiles) -> Iterator[LineVerdict]:
    """Lines are alike that give one kind of asset and part the same task at the same interval."""
    alike: dict[tuple[object, ...], list[ScheduleLine]] = {}
    for each in lines:
        kind = tuple(sorted({place.component for place in each.places})) or each.part
        alike.setdefault((each.asset_class or each.asset_id, kind, each.task, each.cycle), []).append(each)
    guarded = {
        each.component
        for each in profiles.base
        if each.limit.is_safety or each.proof_test_hours or (each.model and each.model.caught_share)
    }
    for some in alike.values():
        found = Findings.of(some)
        for line in some:
            profile = profiles.get(line.places[0].component) if line.places else None
            yield _judge(line, found, profile, is_guarded=any(x.component in guarded for x in line.places))


def _step(cycle: PmCycle, factor: float) -> PmCycle:
    """The common cycle that goes furthest toward `factor` times this one, and not past it."""
    size = cycle.size * factor
    cycles = usual_cycles(size, cycle)
    near = [each for each in cycles if math.isclose(each.size, size, rel_tol=0.1)]
    return near[0] if near else cycles[0 if factor > 1 else -1]


def _judge(line: ScheduleLine, found: Findings, profile: Profile | None, *, is_guarded: bool) -> LineVerdict:
    rate = found.finds / found.visits if found.visits else None
    kept = LineVerdict(line, line.places, "keep", "", line.cycle, line.task, finds_per_visit=rate)
    seen = (
        f"In {counted(found.visits, 'visit')} of like lines, {counted(found.follow_ups, 'job')} followed a "
        f"visit, where chance would give {rounded(found.by_chance, 2)}, and "
        f"{counted(found.failures_between, 'failure')} came between visits."
    )

    def conclude(reason: str, verdict: str = "keep") -> LineVerdict:
        if line.is_statutory:
            return replace(kept, reason=f"{STATUTORY} {seen}" if found.visits else STATUTORY)
        return replace(
            kept, verdict=verdict, advised=line.cycle if verdict == "keep" else None, reason=reason
        )

    if found.visits < _FEWEST_VISITS:
        return conclude(
            f"The records cannot judge it: like lines have {counted(found.visits, 'visit')}.", "too_thin"
        )
    if found.follow_ups + found.other_jobs < _FEWEST_JOBS:
        return conclude(
            f"The records cannot judge it: they hold hardly any other work on it. {seen}", "too_thin"
        )
    stake = known(profile.failure_cost) - known(profile.pm_cost) if profile else math.nan
    visit_cost = line.cost or math.nan
    is_priced = math.isfinite(stake + visit_cost)
    if found.is_beyond_chance:
        shorter = _step(line.cycle, 0.5)
        stretch, is_missed = (
            shorter.size / line.cycle.size,
            found.failures_between >= max(found.finds, _FEWEST_JOBS),
        )
        # Not every failure gives warning, so only half of the model's gain is counted.
        pays = found.extra_finds(stretch) / 2 * stake > found.visits * (1 / stretch - 1) * visit_cost
        if stretch < 1 and is_missed and (pays if is_priced else found.finds >= _OFTEN * found.visits):
            reason = f"It finds work, but more failures slip between its visits. {seen} Try it as one step."
            return replace(kept, verdict="shorten", advised=shorter, reason=reason, saving_per_year=math.nan)
        return conclude(f"It finds work. {seen}")
    if line.task == "test" or is_guarded:
        return conclude(f"It guards against a rare or grave failure, so finding little is no fault. {seen}")
    # Spacing visits out loses at most the finds of the visits that go.
    margin = visit_cost - found.most_finds / found.visits * max(stake, 0) if is_priced else math.nan
    longer = _step(line.cycle, 2)
    is_idle = margin > 0 if is_priced else found.most_finds < _RARELY * found.visits
    if line.is_statutory or not is_idle or name_change(line, longer) != "lengthen":
        return conclude(f"The records cannot tell whether it finds enough to pay. {seen}", "too_thin")
    spared = HOURS_PER_YEAR / (line.record.gap_hours or math.nan) * (1 - line.cycle.size / longer.size)
    reason = f"It finds next to nothing. {seen} Lengthen it one step, unless faults are mended unrecorded."
    return replace(
        kept,
        verdict="lengthen",
        advised=longer,
        reason=reason,
        saving_per_year=math.nan,
        further_saving_per_year=spared * margin,
    )
