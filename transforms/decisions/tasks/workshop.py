"""Each component made ready for the decision logic: its modes, their lives and what else is known of it."""

from collections.abc import Set
from dataclasses import dataclass, replace

from transforms.decisions.intervals import IntervalSettings
from transforms.decisions.tasks.mode_lives import mode_lives
from transforms.decisions.tasks.modes import Modes
from transforms.decisions.tasks.part import AnalysedPart, Facts
from transforms.decisions.tasks.settings import RcmSettings
from transforms.reliability.components.profiles import Profile


@dataclass(frozen=True)
class Workshop:
    """It `lacks_mode_fits` where fitting the modes met a fault, and then no limit can be trusted."""

    modes: Modes
    facts: dict[str, Facts]
    intervals: IntervalSettings
    settings: RcmSettings
    lacks_mode_fits: bool = False

    def only(self, components: Set[str]) -> "Workshop":
        modes, facts = (
            {name: self.modes[name] for name in components},
            {name: self.facts[name] for name in components},
        )
        return replace(self, modes=modes, facts=facts)

    def part(self, profile: Profile, base: Profile) -> AnalysedPart:
        modes, facts = self.modes[profile.component], self.facts[profile.component]
        lives = mode_lives(modes, profile, base, self.settings)
        targets = self.intervals.target_reliability, self.intervals.min_saving
        return AnalysedPart(profile, modes, *lives, facts, self.settings, *targets, profile.failure_cost)
