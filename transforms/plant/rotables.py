"""Units that move between places. An order's `asset_id` is the place, and its `serial_id` the unit.

Lives are counted by place, so a unit on the shelf gains no age. A unit is taken to be fitted as new.
"""

from datetime import datetime

import polars as pl

from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, as_text, category, conform
from transforms.inputs.window import HAPPENED
from transforms.plant.tree import respell_as
from warehouse.tables.inputs import ASSETS

_OF_ANY_UNIT = ("asset_class", "site", "operating_hours_per_year", "replacement_value", "file", "line")
_OF_ITS_ONLY_UNIT = ("installed_at", "retired_at", "is_original", "description", "attributes")


def list_sightings(orders: pl.DataFrame, register: pl.DataFrame, end: datetime) -> pl.DataFrame:
    """The orders that show a unit in a place, by place and time, with their `row` of `orders`.

    `is_removal` marks the last one before another unit is seen there. A `slot` is the part that a unit is,
    where a place has a unit for each of its parts, and NULL where the unit is the whole asset.
    """
    columns = ("asset_id", "serial_id", "part", "work_type", "occurred_at", "finished_at", "cost")
    seen = as_text(
        orders.select(*columns, "status")
        .with_row_index("row")
        .filter(HAPPENED, pl.col("serial_id").is_not_null(), pl.col("occurred_at") <= end)
    )
    seen = seen.with_columns(respell_as(seen["serial_id"], register["asset_id"]))
    seen = seen.filter(pl.col("serial_id") != pl.col("asset_id")).sort("asset_id", "occurred_at", "row")
    has_own_part = (pl.col("part").n_unique().over("serial_id") == 1) & pl.col("part").is_not_null()
    following = pl.col("serial_id").shift(-1).over("asset_id", "slot")
    return (
        seen.with_columns(has_own_part=has_own_part)
        .with_columns(slot=pl.when(pl.col("has_own_part").all().over("asset_id")).then("part"))
        .with_columns(is_removal=(pl.col("serial_id") != following).fill_null(False))
    )


def register_of_places(register: pl.DataFrame, sightings: pl.DataFrame, places: pl.Series) -> pl.DataFrame:
    """The register without its units. A place takes from its units whatever it does not state itself.

    `places` are the ids that orders stand on.
    """
    asset_id, parent = pl.col("asset_id"), pl.col("parent_id")
    is_seen = asset_id.is_in(sightings["serial_id"].implode())
    # A spare that no order names lies beside a unit of its class that one does.
    is_spare = parent.is_not_null() & is_seen.any().over("parent_id", "asset_class")
    is_unit = (is_seen | is_spare) & ~asset_id.is_in(places.implode())
    pairs = (
        sightings.filter(pl.col("slot").is_null())
        .select("asset_id", "serial_id")
        .unique(keep="last", maintain_order=True)
    )
    held = pairs.with_columns(is_fixed=asset_id.is_unique() & pl.col("serial_id").is_unique()).join(
        register.rename({"asset_id": "serial_id"}), on="serial_id", maintain_order="left"
    )
    inherited = held.group_by("asset_id").agg(
        pl.col(_OF_ANY_UNIT).last(ignore_nulls=True), pl.col(_OF_ITS_ONLY_UNIT).filter("is_fixed").first()
    )
    return (
        pl.concat([register.filter(~is_unit), conform(ASSETS, inherited)])
        .group_by("asset_id")
        .agg(pl.all().first(ignore_nulls=True))
        .sort("asset_id")
    )


def mark_removals(orders: pl.DataFrame, sightings: pl.DataFrame) -> tuple[pl.DataFrame, Tables]:
    """The orders, where each that took a unit out renews all that the unit held."""
    removals = sightings.filter("is_removal")
    is_unrecorded = pl.col("work_type").is_in(["inspection", "alarm"])
    recorded = removals.filter(~is_unrecorded)
    takes_out = pl.row_index().is_in(recorded["row"].implode())
    takes_all = pl.row_index().is_in(recorded.filter(pl.col("slot").is_null())["row"].implode())
    marked = orders.with_columns(
        work_type=pl.when(takes_out & (pl.col("work_type") == "other"))
        .then(category("replacement"))
        .otherwise("work_type"),
        renews_asset=takes_all | (pl.col("renews_asset") if "renews_asset" in orders else False),
    )
    findings = []
    if recorded.height:
        message = (
            f"{recorded.height:,} order(s) are the last to name a unit before another is seen in its place. "
            "Each is taken to have changed it for one as good as new. Time on the shelf is not age."
        )
        findings.append(Finding("info", "units_changed", "serial_id", message))
    if (unrecorded := removals.filter(is_unrecorded)).height:
        place, unit, when = unrecorded.select("asset_id", "serial_id", "occurred_at").row(0)
        message = (
            f"{unrecorded.height:,} unit(s) left their place with no order that took them out, as {unit} "
            f"left {place} after {when:%Y-%m-%d}. The place's life runs on over the change, and is too long."
        )
        findings.append(Finding("warning", "unrecorded_change", "serial_id", message))
    return marked, findings_table(findings)
