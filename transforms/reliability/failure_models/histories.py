"""Positions, stops and life data, as the arrays that the failure models read, by partition."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from itertools import pairwise

import numpy as np
import polars as pl

from models.arrays import Array, Flags, Indices, floats
from models.failure.events import EventDates, EventHistory, Events, event_history
from models.failure.rounds import days_between_rounds
from models.failure.spans import Spans
from transforms.common.frames import as_categories, as_text
from transforms.common.partitions import partition_components
from transforms.lifetimes.by_position import by_position
from transforms.lifetimes.keys import POSITION_KEY, STOP_KEY
from transforms.lifetimes.life_data import IS_LISTED
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.records import ComponentRecord
from transforms.reliability.failure_models.log_start import LogStart, find_log_start, read_from

# A position costs about as much work as this many stops.
_STOPS_PER_POSITION = 8
YEAR = timedelta(days=365.2425)


@dataclass(frozen=True)
class Partition:
    """Rows of consecutive components. `number` counts them, and `position` their positions, from 0."""

    records: list[ComponentRecord]
    positions: pl.DataFrame
    stops: pl.DataFrame
    listed: pl.DataFrame
    log_start: LogStart | None = None

    def only(self, names: Container[str]) -> "Partition":
        """These components alone, numbered anew."""
        is_kept = np.array([each.name in names for each in self.records])

        def renumber(rows: pl.DataFrame, column: str, kept: Flags) -> pl.DataFrame:
            old = _indices(rows[column])
            new = pl.Series(column, (kept.cumsum() - 1)[old[kept[old]]], rows[column].dtype)
            return rows.filter(kept[old]).with_columns(new)

        return Partition(
            [each for each in self.records if each.name in names],
            renumber(self.positions, "number", is_kept),
            renumber(self.stops, "position", is_kept[_indices(self.positions["number"])]),
            renumber(self.listed, "number", is_kept),
            self.log_start,
        )

    @cached_property
    def round_days(self) -> Array:
        """Each component's days between the rounds that find its failures; NaN where dates are exact."""
        failures = self.stops.filter("failed")
        position, number = _indices(failures["position"]), _indices(self.positions["number"])
        day = failures["stopped_at"].dt.epoch("s").to_numpy() / 86_400
        edges = np.searchsorted(number[position], np.arange(len(self.records) + 1))
        sizes = np.bincount(number, minlength=len(self.records))
        slices = zip(pairwise(edges), sizes, strict=True)
        return floats([days_between_rounds(position[a:b], day[a:b], size) for (a, b), size in slices])

    @cached_property
    def history(self) -> EventHistory:
        return event_history(self.events)

    @cached_property
    def spans(self) -> tuple[Spans, Flags]:
        """Life data adds positions of its own. The flags mark those that orders tell of."""
        return self.history.spans.joined(self.listed_spans)

    @cached_property
    def events(self) -> Events:
        positions, stops = self.positions, self.stops
        # A handbook's life is in running hours, of which a calendar clock counts too many.
        duty, position = numbers(positions, "duty"), _indices(stops["position"])
        exposure = numbers(positions, "exposure_hours") - numbers(positions, "silent_hours", if_null=0)
        pace = positions.select(pl.col("exposure_hours") / pl.col("observed_hours")).to_series().to_numpy()
        number = _indices(positions["number"])
        return Events(
            floats([each.cells.get("current_interval_hours", np.nan) for each in self.records]),
            number,
            np.maximum(exposure, 0) * duty,
            numbers(positions, "entry_age_hours") * duty,
            numbers(positions, "asset_age_hours") * duty,
            numbers(positions, "known_from") * duty,
            self.round_days[number] * 24 * pace * duty,
            position,
            numbers(stops, "exposure_hours") * duty[position],
            stops["failed"].to_numpy(),
            stops["renews"].to_numpy(),
            stops["is_repair"].to_numpy(),
            EventDates(
                in_years(positions["observed_from"]),
                in_years(positions["observed_to"]),
                numbers(positions, "quiet_years"),
                numbers(positions, "unread_hours") * duty,
                in_years(stops["stopped_at"]),
            ),
        )

    @property
    def listed_spans(self) -> Spans:
        """Life data. Each row is a position of its own, but for the gaps of a unit's repeated repairs."""
        rows, age = self.listed, numbers(self.listed, "age_hours")
        cumulative = numbers(rows, "cumulative_age_hours")
        begins = rows.select(
            pl.col("unit").is_null()
            | pl.col("unit").ne_missing(pl.col("unit").shift())
            | pl.col("number").ne_missing(pl.col("number").shift())
        )
        is_first = begins.to_series().to_numpy()
        since = np.nan_to_num(cumulative - age)
        unknown = np.full(len(age), np.nan)
        return Spans(
            len(self.records),
            _indices(rows["number"])[is_first],
            numbers(rows, "count")[is_first],
            np.cumsum(is_first) - 1,
            numbers(rows, "entry_hours"),
            age,
            rows["failed"].to_numpy(),
            np.zeros(len(age), bool),
            numbers(rows, "last_good_hours"),
            np.where(since > 1e-9 * age, since, 0),
            np.zeros(len(age)),
            unknown,
            unknown,
            np.fmax(cumulative, age),
        )


def in_years(times: pl.Series) -> Array:
    """Since 1970."""
    return floats(times.dt.epoch("s").to_numpy() / YEAR.total_seconds())


def _indices(column: pl.Series) -> Indices:
    return column.cast(pl.Int64).to_numpy()


def partition_histories(
    records: list[ComponentRecord],
    positions: pl.DataFrame,
    stops: pl.DataFrame,
    lifetimes: pl.DataFrame,
    registered: pl.Series,
    on_alarm: pl.DataFrame,
    last_signs: pl.DataFrame | None = None,
) -> Iterator[Partition]:
    """`records` are in order of name. A replacement on an alarm ends a life.

    `last_signs` has each asset's `last_seen_at`, on any order or meter reading.
    """
    numbered = pl.DataFrame(
        [(each.name, each.basis.name, each.clock.hours_per_year) for each in records],
        {"component": pl.String, "basis": pl.String, "running": pl.Float64},
        orient="row",
    ).with_row_index("number")
    is_converted = (pl.col("basis") == "handbook") & (pl.col("clock") == "calendar")
    positions = (
        positions.join(numbered, on="component")
        .sort("number", *POSITION_KEY)
        .with_columns(
            position=pl.int_range(pl.len()),
            duty=pl.when(is_converted)
            .then(pl.col("running") / pl.col("operating_hours_per_year"))
            .fill_null(1.0),
            is_registered=pl.col("asset_id").is_in(registered.implode()),
        )
    )
    events = _events(stops, positions, on_alarm)
    positions = positions.with_columns(
        known_from=_known_from(positions, events),
        quiet_years=_quiet_years(positions, last_signs),
        unread_hours=pl.lit(None, pl.Float64),
    )
    if log_start := find_log_start(positions, events):
        positions, events = read_from(log_start.date, positions, events)
    listed = _listed_lives(lifetimes, numbered)

    everyone = pl.Series(np.arange(len(records) + 1), dtype=pl.UInt32)
    first_position = _indices(positions["number"].search_sorted(everyone, "left"))
    first_stop = np.searchsorted(events["position"].to_numpy(), first_position)
    first_listed = _indices(listed["number"].search_sorted(everyone, "left"))
    rows, start = np.diff(first_position * _STOPS_PER_POSITION + first_stop + first_listed).tolist(), 0
    for names in partition_components(dict(zip(numbered["component"], rows, strict=True))):
        end = start + len(names)
        number, position = pl.col("number") - start, pl.col("position") - int(first_position[start])
        yield Partition(
            records[start:end],
            positions[first_position[start] : first_position[end]].with_columns(number),
            events[first_stop[start] : first_stop[end]].with_columns(position),
            listed[first_listed[start] : first_listed[end]].with_columns(number),
            log_start,
        )
        start = end


def _events(stops: pl.DataFrame, positions: pl.DataFrame, on_alarm: pl.DataFrame) -> pl.DataFrame:
    is_failure = pl.col("work_type") == "failure"
    events = stops.lazy().select(*STOP_KEY, "exposure_hours", "work_type", "action")
    is_alarm: pl.Expr = pl.lit(False)
    if on_alarm.height:
        answered = as_categories(on_alarm.select(*STOP_KEY, is_alarm=True).unique(), *POSITION_KEY)
        events = events.join(answered.lazy(), STOP_KEY, "left", nulls_equal=True, maintain_order="left")
        is_alarm = pl.col("is_alarm").fill_null(False)
    described = events.select(
        *STOP_KEY,
        "exposure_hours",
        failed=is_failure | is_alarm,
        renews=~is_failure | pl.col("action").eq_missing("replace"),
        is_repair=is_failure & pl.col("action").eq_missing("repair"),
    )
    return by_position(described.collect(), positions, "stopped_at")


def _known_from(positions: pl.DataFrame, events: pl.DataFrame) -> pl.Series:
    """The exposure from which a register, or a stop of another part, shows that the asset was there."""
    firsts = events.filter(pl.col("position").ne_missing(pl.col("position").shift()))
    own, start = pl.col("stopped_at"), pl.col("observed_from")
    of_asset = own.min().over("asset_id")
    share = (of_asset - start).dt.total_seconds() / (pl.col("observed_to") - start).dt.total_seconds()
    by_others = pl.when((own > of_asset).fill_null(True)).then(share.clip(0, 1) * pl.col("exposure_hours"))
    return (
        positions.join(firsts.select("position", own), on="position", how="left", maintain_order="left")
        .select(pl.when("is_registered").then(0.0).otherwise(by_others))
        .to_series()
    )


def _quiet_years(positions: pl.DataFrame, last_signs: pl.DataFrame | None) -> pl.Series:
    """It is 0 for a position that is known to have gone, or is taken to have."""
    seen = positions.select("asset_id", "observed_from", "observed_to", "is_in_service", "silent_hours")
    if last_signs is None:
        seen = seen.with_columns(last_seen_at=pl.col("observed_to"))
    else:
        seen = seen.join(last_signs, on="asset_id", how="left", maintain_order="left")
    quiet = (pl.col("observed_to") - pl.max_horizontal("last_seen_at", "observed_from")) / YEAR
    is_open = pl.col("is_in_service") & (pl.col("silent_hours").fill_null(0) == 0)
    return seen.select(quiet.clip(0) * is_open).to_series()


def _listed_lives(lifetimes: pl.DataFrame, numbered: pl.DataFrame) -> pl.DataFrame:
    ages = ("cumulative_age_hours", "age_hours", "entry_hours", "last_good_hours", "failed")
    unit = pl.when(pl.col("cumulative_age_hours").is_not_null()).then("asset_id")
    return (
        as_text(
            lifetimes.lazy()
            .filter(IS_LISTED, measure="life")
            .select("component", "count", *ages, unit=unit)
            .collect()
        )
        .join(numbered.select("component", "number"), on="component")
        .group_by("number", "unit", *ages)
        .agg(pl.sum("count"))
        .sort("number", "unit", *ages)
    )
