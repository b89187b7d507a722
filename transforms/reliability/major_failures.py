"""The history as the failure model reads it: a minor repair ends no life, so the lives beside it are one."""

from typing import NamedTuple

import polars as pl

from transforms.common.frames import as_categories, category, conform
from transforms.lifetimes.by_position import by_position
from transforms.lifetimes.keys import COMPONENT_POSITION_KEY, POSITION_KEY, STOP_KEY
from transforms.lifetimes.life_data import IS_LISTED
from transforms.lifetimes.severity import IS_MINOR
from warehouse.tables.lifetimes import LIFETIMES


class PlantHistory(NamedTuple):
    positions: pl.DataFrame
    stops: pl.DataFrame
    lifetimes: pl.DataFrame


def split_components(stops: pl.DataFrame) -> list[str]:
    """The components that have minor repairs apart from their major failures."""
    return sorted(stops["component"].filter(stops["is_minor"]).unique())


def without_minor_repairs(history: PlantHistory) -> PlantHistory:
    positions, stops, lifetimes = history
    if not (names := split_components(stops)):
        return history
    is_split, measure = pl.col("component").is_in(names), pl.col("measure")
    minor, stops = stops.filter(IS_MINOR).select(STOP_KEY), stops.filter(~IS_MINOR)
    # An age that counts from a stop before the window may count from a minor repair.
    entry = pl.col("entry_age_hours")
    own = positions.filter(is_split).with_columns(pl.when(entry >= pl.col("asset_age_hours")).then(entry))
    spans = _spans_between_stops(own, stops.filter(is_split), lifetimes.filter(is_split, measure="life"))
    totals = spans.group_by("position", maintain_order=True).agg(
        failures=pl.sum("failed").cast(pl.Int64),
        last_renewed_at=pl.last("began_at"),
        age=pl.last("age_hours"),
    )
    own = own.with_columns(
        totals["failures"],
        last_renewed_at=pl.when("is_in_service").then(totals["last_renewed_at"]),
        current_age_hours=pl.when("is_in_service").then(totals["age"]),
    )
    others = lifetimes.filter(is_split, IS_LISTED | (measure != "life"))
    lifetimes = pl.concat(
        [
            lifetimes.filter(~is_split),
            conform(LIFETIMES, spans.filter(pl.col("age_hours") > pl.col("entry_hours"))),
            others.filter(measure != "repair"),
            others.filter(measure == "repair").join(
                minor.rename({"stopped_at": "began_at"}),
                [*POSITION_KEY, "began_at"],
                "anti",
                nulls_equal=True,
                maintain_order="left",
            ),
        ]
    )
    return PlantHistory(pl.concat([positions.filter(~is_split), own]), stops, lifetimes)


def _spans_between_stops(positions: pl.DataFrame, stops: pl.DataFrame, lives: pl.DataFrame) -> pl.DataFrame:
    """Each position's lives in order, with a NULL age where it is unknown. `lives` date the first ones."""
    to_stops = by_position(stops, positions, "stopped_at").select(
        "position",
        "exposure_hours",
        "renewed_at",
        "failure_mode",
        ended_at="stopped_at",
        ended_by="work_type",
        closing_order="first_order",
    )
    to_end = positions.select(
        "exposure_hours",
        position=pl.int_range(pl.len()),
        ended_at="observed_to",
        ended_by=pl.when("is_in_service").then(category("as_of")).otherwise(category("retirement")),
    )
    spans = pl.concat([to_stops, to_end], how="diagonal").sort("position", maintain_order=True)
    firsts = as_categories(positions, *COMPONENT_POSITION_KEY).join(
        lives.group_by(POSITION_KEY).agg(first_began_at=pl.min("began_at")),
        POSITION_KEY,
        "left",
        nulls_equal=True,
        maintain_order="left",
    )
    follows_stop, exposure = (
        pl.col("position").eq_missing(pl.col("position").shift()),
        pl.col("exposure_hours"),
    )
    entry = pl.col("entry_age_hours")
    return spans.hstack(
        firsts.select(*COMPONENT_POSITION_KEY, "entry_age_hours", "first_began_at")[spans["position"]]
    ).with_columns(
        measure=category("life"),
        count=1,
        failed=pl.col("ended_by") == "failure",
        entry_hours=pl.when(follows_stop).then(0.0).otherwise(entry),
        age_hours=pl.when(follows_stop).then(exposure.diff()).otherwise(entry + exposure),
        began_at=pl.when(follows_stop)
        .then(pl.col("renewed_at").shift())
        .when(entry.is_not_null())
        .then("first_began_at"),
        opening_order=pl.when(follows_stop).then(pl.col("closing_order").shift()),
    )
