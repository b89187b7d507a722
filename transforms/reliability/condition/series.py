"""Readings as series, one for each asset, part, quantity and unit, less those that cannot be trusted."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import polars as pl

from models.arrays import Array, Flags, Indices, floats
from models.condition.paths import Paths
from transforms.common.findings import Finding
from transforms.common.frames import as_text
from transforms.common.wording import counted, listing
from transforms.inputs.combining.spelling import fold_name
from transforms.reliability.condition.lives import PartLives, as_hours, place_on_positions

_SERIES = ("asset_id", "part", "quantity", "unit")
# A run of equal values is a stuck sensor if it is this long, and chance would give it this seldom.
_SHORTEST_STUCK_RUN, _CHANCE_OF_A_RUN = 8, 1e-6
# Readings closer together than a typical life over this are averaged.
_VISITS_IN_A_LIFE = 250


@dataclass(frozen=True)
class ReadingSeries:
    """Series i has the rows from `starts[i]` to `starts[i + 1]`, in order of time.

    `placed` has a row for each `series` and `position` that it serves, with the `name` of its quantity there.
    """

    hours: Array
    values: Array
    starts: Indices
    placed: pl.DataFrame

    def rows_of(self, series: Indices) -> tuple[Indices, Indices]:
        """The rows of these series, and which of them each belongs to."""
        sizes = np.diff(self.starts)[series]
        owner = np.repeat(np.arange(len(series)), sizes)
        return np.arange(len(owner)) + (self.starts[series] - np.cumsum(sizes) + sizes)[owner], owner


def gather_series(
    readings: pl.DataFrame, positions: pl.DataFrame, as_of: datetime
) -> tuple[ReadingSeries, list[Finding]]:
    known = readings.lazy().filter(pl.col("read_at") <= as_of)
    names = known.group_by(_SERIES).len("readings").collect().sort(pl.col(_SERIES).cast(pl.String))
    names = names.with_row_index("series")
    rows = (
        known.join(names.lazy().drop("readings"), on=_SERIES, nulls_equal=True)
        .select("series", "read_at", "value")
        .collect(engine="streaming")
        .sort("series", "read_at")
    )
    names, series, values = as_text(names), rows["series"].to_numpy(), rows["value"].to_numpy()
    is_stuck = _find_stuck(series, values, names["quantity"])
    placed = place_on_positions(names, positions).with_columns(
        name=pl.when("is_of_another_part")
        .then(pl.format("{} ({})", "quantity", "part"))
        .otherwise("quantity")
    )
    placed, findings = _in_one_unit(placed)
    stuck = names.with_columns(stuck=np.bincount(series[is_stuck], minlength=names.height)).filter(
        pl.col("stuck") > 0
    )
    for (quantity,), own in stuck.group_by("quantity", maintain_order=True):
        message = (
            f"On {listing(own['asset_id'])} it stays at one value for far longer than chance allows. "
            f"{counted(int(own['stuck'].sum()), 'repeat')} are left out. Check the sensor."
        )
        findings.append(Finding("warning", "stuck_sensor", quantity, message))
    if len(unknown := names.join(positions, on="asset_id", how="anti", maintain_order="left")["asset_id"]):
        message = (
            f"{listing(unknown)}: read, but not in service in the history, so the readings are not used. "
            "Check the ids against the orders and the register."
        )
        findings.append(Finding("warning", "unknown_reading_asset", "readings", message))
    starts = np.r_[0, np.cumsum(np.bincount(series[~is_stuck], minlength=names.height))]
    return ReadingSeries(as_hours(rows["read_at"])[~is_stuck], values[~is_stuck], starts, placed), findings


def _find_stuck(series: Indices, values: Array, quantities: pl.Series) -> Flags:
    is_repeat: Flags = np.r_[False, (values[1:] == values[:-1]) & (series[1:] == series[:-1])][: len(values)]
    count = len(quantities)
    shares = (np.bincount(series[is_repeat], minlength=count) + 1) / (
        np.bincount(series, minlength=count) + 1
    )
    usual = pl.DataFrame({"quantity": quantities, "share": shares}).select(
        pl.median("share").over("quantity")
    )
    longest = np.log(_CHANCE_OF_A_RUN) / np.minimum(np.log(usual["share"].to_numpy()), -1e-12)
    repeats = np.flatnonzero(is_repeat)
    run = np.cumsum(np.diff(repeats, prepend=-2) > 1)
    is_repeat[repeats] = np.bincount(run)[run] >= np.maximum(longest, _SHORTEST_STUCK_RUN)[series[repeats]]
    return is_repeat


def _in_one_unit(placed: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
    """A quantity's readings in its commonest unit, or in none. No unit is converted."""
    own, key = ("component", "name"), fold_name(pl.col("unit"))
    counts = pl.when(key.is_not_null()).then(pl.sum("readings").over(*own, key)).otherwise(0)
    placed = placed.with_columns(votes=counts).with_columns(
        usual_unit=pl.col("unit").sort_by("votes", "unit", nulls_last=False).last().over(own)
    )
    is_other = (key != fold_name(pl.col("usual_unit"))).fill_null(False)
    findings = [
        Finding(
            "warning",
            "mixed_reading_units",
            component,
            f"Most readings of '{name}' are in {other['usual_unit'][0]}. The {other['readings'].sum():,} in "
            f"{listing(other['unit'])}, on {listing(other['asset_id'])}, are left out. Convert them.",
        )
        for (component, name), other in placed.filter(is_other).group_by(own, maintain_order=True)
    ]
    return placed.filter(~is_other).drop("votes"), findings


def paths_of(series: ReadingSeries, placed: pl.DataFrame, lives: PartLives) -> tuple[Paths, list[str]]:
    """One component's readings by life, and the names of their columns."""
    names, end_age = sorted(set(placed["name"])), lives.end_age
    rows, owner = series.rows_of(placed["series"].to_numpy())
    hours = series.hours[rows]
    life = lives.find(placed["position"].to_numpy()[owner], hours)
    is_used = life >= 0
    column = placed["name"].cast(pl.Enum(names)).to_physical().to_numpy()[owner[is_used]]
    life, values = life[is_used], series.values[rows[is_used]]
    age = np.maximum(hours[is_used] - lives.began[life], 0) * lives.pace[life]
    del rows, owner, hours
    width = (
        max(float(np.median(end_age[lives.failed] if lives.failed.sum() > 2 else end_age)), 1e-6)
        / _VISITS_IN_A_LIFE
    )
    # Slots count back from each life's end, so that the latest readings are never split between two.
    slots = np.maximum(end_age[life] - age, 0) // width
    visit = pl.Series(life * (slots.max(initial=0) + 1) - slots).rank("dense").to_numpy().astype(np.intp) - 1
    count = int(visit.max(initial=-1)) + 1
    cell = visit * len(names) + column
    with np.errstate(invalid="ignore"):
        means = np.bincount(cell, values, count * len(names)) / np.bincount(
            cell, minlength=count * len(names)
        )
    owners = np.zeros(count, np.intp)
    owners[visit] = life
    ages = floats(np.bincount(visit, age, count) / np.bincount(visit, minlength=count))
    by_life = lives.unit, end_age, lives.failed, lives.is_replaced
    return Paths(owners, ages, means.reshape(count, len(names)), *by_life), names
