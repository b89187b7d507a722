"""What the run knows of a crew study's component."""

from dataclasses import dataclass

import polars as pl

from models.life.distribution import Life
from models.life.sample import Sample
from transforms.reliability.components.life_models import life_of
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.reliability.fits.samples import sample_of


@dataclass(frozen=True)
class History:
    """The component's own profile and rows of two tables, and the names of all components."""

    profiles: Profiles
    fits: pl.DataFrame
    lifetimes: pl.DataFrame
    known: tuple[str, ...]

    @classmethod
    def of(cls, name: str | None, profiles: Profiles, fits: pl.DataFrame, lives: pl.DataFrame) -> "History":
        is_own = pl.col("component").eq_missing(name)
        known = tuple(sorted({*profiles.components, *fits["component"]}))
        return cls(profiles.only([name]), fits.filter(is_own), lives.filter(is_own), known)

    @property
    def profile(self) -> Profile | None:
        return next(iter(self.profiles.base), None)

    def fit(self, measure: str, family: str | None = None) -> Life | None:
        """The fit of this family, or by default the selected one."""
        is_wanted = (
            (pl.col("distribution") == family) & (pl.col("status") == "ok") if family else "is_selected"
        )
        selected = self.fits.filter(pl.col("measure") == measure, is_wanted)
        return life_of(selected.row(0, named=True)) if selected.height else None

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
