"""The orders and assets that the engineer has taken out of the models."""

from dataclasses import dataclass

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, as_text, category, conform, merged
from transforms.inputs.combining.spelling import fold_id
from transforms.lifetimes.stops import order_names
from warehouse.tables.register import EXCLUSIONS

_ORDER, _ASSET = pl.col("work_order_id"), pl.col("asset_id")


@dataclass(frozen=True)
class ModelledRecords:
    """`left_out` has the `asset_id` and `component` of each excluded position."""

    orders: pl.DataFrame
    life_data: pl.DataFrame
    left_out: pl.DataFrame | None = None


def apply_exclusions(
    rows: pl.DataFrame, records: ModelledRecords, positions: pl.DataFrame
) -> tuple[ModelledRecords, Tables]:
    """`rows` are the sheet's exclusions, and `positions` those of the whole history.

    An excluded order becomes other work, so its asset is still known to have run.
    """
    rows, orders, life_data = rows.with_row_index("entry"), records.orders, records.life_data
    found = _find_orders(rows.filter(_ORDER.is_not_null()), orders)
    assets = rows.filter(_ORDER.is_null(), _ASSET.is_not_null())
    places = pl.concat(as_text(each.select("asset_id", "component")) for each in (positions, life_data))
    left_out = (
        assets.select("entry", "asset_id", named="component")
        .join(places.unique(), on="asset_id")
        .filter((pl.col("named") == pl.col("component")).fill_null(True))
    )
    is_excluded = pl.repeat(False, orders.height, eager=True).scatter(found["row"], True)
    neutral = {"work_type": category("other"), "action": category(None), "renews_asset": pl.lit(False)}
    kept = orders.with_columns(
        pl.when(is_excluded).then(value).otherwise(name).alias(name)
        for name, value in neutral.items()
        if name in orders
    )
    lives = life_data.join(left_out, on=["asset_id", "component"], how="anti", maintain_order="left")
    counts = pl.concat([found["entry"], left_out["entry"]]).value_counts(name="matches")
    listed = rows.join(counts, on="entry", how="left", maintain_order="left")
    listed = listed.with_columns(pl.col("matches").fill_null(0))
    return ModelledRecords(kept, lives, left_out.select("asset_id", "component")), merged(
        {EXCLUSIONS: conform(EXCLUSIONS, listed)}, _report_unmatched(listed.filter(matches=0))
    )


def _find_orders(rows: pl.DataFrame, orders: pl.DataFrame) -> pl.DataFrame:
    """Each `entry` with the `row` of every order that it names.

    A number that no order has as written is matched whatever its case and leading zeros, which spreadsheets
    drop.
    """
    named = orders.select(_ASSET, name=order_names(orders)).with_row_index("row")
    wanted = rows.select("entry", name=_ORDER, on_asset=_ASSET)
    found = named.join(wanted, on="name")
    if (missed := wanted.join(found, on="entry", how="anti")).height:
        key = fold_id(pl.col("name"))
        alike = named.with_columns(key=key).join(missed.with_columns(key=key).drop("name"), on="key")
        found = pl.concat([found, alike.filter(pl.col("name").n_unique().over("entry") == 1).drop("key")])
    return found.filter((_ASSET.cast(pl.String) == pl.col("on_asset")).fill_null(True)).select("entry", "row")


def _report_unmatched(rows: pl.DataFrame) -> Tables:
    fault = pl.coalesce(
        pl.format("there is no order '{}' on the asset '{}'", _ORDER, _ASSET),
        pl.format("there is no order '{}'", _ORDER),
        pl.format("there is no '{}' on the asset '{}'", "component", _ASSET),
        pl.format("there is no asset '{}' in the history", _ASSET),
        pl.lit("it needs a work_order_id or an asset_id"),
    )
    message = pl.format("Line {} excludes nothing: {}.", "line", fault)
    return finding_per_row(rows, "warning", "unmatched_decision", "file", message)
