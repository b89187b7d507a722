"""Each component made ready for the decision logic: its modes, their lives and what else is known of it."""

from collections.abc import Mapping

import polars as pl

from transforms.decisions.intervals import IntervalSettings
from transforms.decisions.tasks.facts import selected_fits, with_warning
from transforms.decisions.tasks.mode_lives import mode_lives
from transforms.decisions.tasks.modes import gather_modes
from transforms.decisions.tasks.part import AnalysedPart, Facts
from transforms.decisions.tasks.settings import RcmSettings
from transforms.reliability.components.profiles import Profile, Profiles


class Workshop:
    def __init__(
        self,
        profiles: Profiles,
        sheet: pl.DataFrame,
        mode_fits: pl.DataFrame,
        fits: pl.DataFrame,
        intervals: IntervalSettings,
        settings: RcmSettings,
        facts: Mapping[str, Facts] | None = None,
    ) -> None:
        self._profiles, self._intervals, self._settings, self._facts = (
            profiles,
            intervals,
            settings,
            facts or {},
        )
        self.modes, _ = gather_modes(sheet, mode_fits, profiles.components)
        self._life_fits, self._warnings = selected_fits(fits, "life"), selected_fits(fits, "alarm_to_failure")

    def part(self, profile: Profile) -> AnalysedPart:
        name = profile.component
        base = self._profiles.get(name) or profile
        fit = (
            self._life_fits.get(name)
            if base.basis == "history" and base.model and base.model.is_plain
            else None
        )
        lives = mode_lives(self.modes[name], profile, base, fit, self._settings)
        facts = with_warning(self._facts.get(name, Facts()), self._warnings.get(name), base.failures)
        targets = self._intervals.target_reliability, self._intervals.min_saving
        return AnalysedPart(profile, self.modes[name], *lives, facts, self._settings, *targets)
