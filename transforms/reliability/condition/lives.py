"""The lives of a component's parts on the calendar, by which a reading or a code is given to its part."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from models.arrays import Array, Flags, Indices, floats
from models.failure.clock import HOURS_PER_YEAR
from transforms.common.frames import as_text
from transforms.lifetimes.clock import MICROSECONDS_PER_HOUR
from transforms.lifetimes.keys import POSITION_KEY
from transforms.lifetimes.severity import IS_MINOR

# More hours than lie between any two dates of a history.
_SPAN = 1e7


def as_hours(times: pl.Series) -> Array:
    return floats(times.to_physical().to_numpy()) / MICROSECONDS_PER_HOUR


@dataclass(frozen=True)
class PartLives:
    """Lives in order of `position`, a row of `positions`, and of time. Times are hours since 1970.

    `present` is the life under way at each of the component's rows of the fleet. A first life whose start is
    unknown is taken to begin with the history.
    """

    positions: pl.DataFrame
    position: Indices
    began: Array
    ended: Array
    failed: Flags
    is_replaced: Flags
    present: Indices

    @classmethod
    def of(cls, positions: pl.DataFrame, stops: pl.DataFrame, fleet: pl.DataFrame) -> "PartLives":
        numbered = positions.select(*POSITION_KEY, "observed_from").with_row_index("position")
        ends = (
            as_text(stops.filter(~IS_MINOR).select(*POSITION_KEY, "work_type", "stopped_at", "renewed_at"))
            .join(numbered, on=POSITION_KEY, nulls_equal=True)
            .sort("position", "stopped_at")
        )
        counts = np.bincount(ends["position"].to_numpy(), minlength=positions.height) + 1
        position, last = np.repeat(np.arange(positions.height), counts), np.cumsum(counts) - 1
        is_stopped = np.ones(len(position), bool)
        is_stopped[last] = False
        pace = _paces(positions)
        before = positions["entry_age_hours"].fill_null(0).to_numpy() / np.maximum(pace, 1e-3)
        began, ended = (
            (as_hours(positions["observed_from"]) - before)[position],
            as_hours(positions["observed_to"])[position],
        )
        ended[is_stopped], began[np.roll(is_stopped, 1)] = (
            as_hours(ends["stopped_at"]),
            as_hours(ends["renewed_at"]),
        )
        failed = np.zeros(len(position), bool)
        failed[is_stopped] = (ends["work_type"] == "failure").to_numpy()
        in_service = fleet.select(POSITION_KEY).join(
            numbered, POSITION_KEY, "left", nulls_equal=True, maintain_order="left"
        )
        present = last[in_service["position"].to_numpy()]
        return cls(
            positions, position, np.minimum(began, ended), ended, failed, is_stopped & ~failed, present
        )

    @property
    def pace(self) -> Array:
        """The age that each life gains in an hour of the calendar."""
        return _paces(self.positions)[self.position]

    @property
    def end_age(self) -> Array:
        return (self.ended - self.began) * self.pace

    @property
    def unit(self) -> Indices:
        return self.positions["asset_id"].rank("dense").cast(pl.Int64).to_numpy()[self.position]

    @property
    def is_renewed(self) -> Flags:
        """Whether each life began with a stop."""
        return np.asarray(np.diff(self.position, prepend=-1) == 0)

    def find(self, position: Indices, hours: Array) -> Indices:
        """The life that each time falls in, or -1. At the very time of a stop it could be either part's."""
        life = np.searchsorted(self.position * _SPAN + self.began, position * _SPAN + hours + 1e-3) - 1
        opens = self.began + np.where(self.is_renewed, 1e-3, -1e-3)
        closes = self.ended + np.where(self.failed | self.is_replaced, -1e-3, 1e-3)
        is_inside = (self.position[life] == position) & (hours > opens[life]) & (hours < closes[life])
        return np.where(is_inside, life, -1)


def _paces(positions: pl.DataFrame) -> Array:
    return floats(positions["operating_hours_per_year"].fill_null(HOURS_PER_YEAR).to_numpy()) / HOURS_PER_YEAR


def place_on_positions(named: pl.DataFrame, positions: pl.DataFrame) -> pl.DataFrame:
    """Each row with an `asset_id` and a `part`, once for each `position` of a `component` that it speaks of.

    That is its own part, at any location, and otherwise every part of the asset: it `is_of_another_part`
    if it names one that has no position.
    """
    places = positions.select(
        "component",
        "asset_id",
        place="part",
        unlocated=pl.when(pl.col("location").is_not_null()).then(
            pl.col("part").str.replace(r" \([^()]*\)$", "")
        ),
        position=pl.int_range(pl.len()).over("component"),
    )
    is_own = ((pl.col("part") == pl.col("place")) | (pl.col("part") == pl.col("unlocated"))).fill_null(False)
    return (
        named.join(places, on="asset_id", maintain_order="left_right")
        .filter(is_own | ~is_own.any().over(POSITION_KEY))
        .with_columns(is_of_another_part=pl.col("part").is_not_null() & ~is_own)
        .drop("place", "unlocated")
    )
