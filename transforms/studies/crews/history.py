"""What the run knows of a crew study's component."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from models.life.distribution import Family, Life
from models.life.sample import Sample
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.reliability.fits.plain_fits import ComponentFits, SampleFits
from transforms.reliability.fits.samples import sample_of


@dataclass(frozen=True)
class History:
    """The component's own profile, fits and lives, and the names of all components."""

    profiles: Profiles
    fits: ComponentFits
    lifetimes: pl.DataFrame
    known: tuple[str, ...]

    @classmethod
    def of(
        cls, name: str | None, profiles: Profiles, fits: Mapping[str, ComponentFits], lives: pl.DataFrame
    ) -> "History":
        is_own = pl.col("component").eq_missing(name)
        known = tuple(sorted({*profiles.components, *fits}))
        return cls(profiles.only([name]), fits.get(name or "", {}), lives.filter(is_own), known)

    @property
    def profile(self) -> Profile | None:
        return next(iter(self.profiles.base), None)

    def fit(self, measure: str, family: str | None = None) -> Life | None:
        """The fit of this family, or by default the selected one."""
        fits = self.fits.get(measure, SampleFits())
        found = fits.by_family.get(Family(family)) if family else fits.selected
        return found.life if found else None

    def sample(self, measure: str) -> Sample:
        life = ("age_hours", "failed", "entry_hours", "last_good_hours")
        rows = (
            self.lifetimes.filter(pl.col("measure") == measure).group_by(life).agg(pl.sum("count")).sort(life)
        )
        return sample_of(rows)

    @property
    def sudden_failures(self) -> int:
        """Failures that came before any alarm."""
        ended = self.lifetimes.filter(pl.col("measure") == "to_alarm", pl.col("ended_by") == "failure")
        return int(ended["count"].sum())

    @property
    def stable_hours(self) -> float:
        sample = self.sample("to_alarm")
        return float(((sample.age - sample.entry) * sample.count).sum())
