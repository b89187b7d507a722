"""The step that labels the orders, and rewrites them as the lives are to count them."""

from dataclasses import dataclass
from datetime import datetime

import polars as pl

from transforms.common.findings import Finding, finding_per_row, findings_table
from transforms.common.frames import Tables, as_text, conform, merged
from transforms.inputs.text.events import IS_STOP, IS_WHOLE_BY_COLUMN, with_events, with_stop_actions
from transforms.inputs.text.order_items import asset_classes, order_items
from transforms.inputs.text.parsing import Parser
from transforms.inputs.text.placing import IS_GUESS, with_counted_locations, with_counted_parts
from transforms.inputs.window import HAPPENED
from warehouse.tables.labels import FIELDS, ORDER_LABELS

IS_PARTLESS_REPLACEMENT = (pl.col("work_type") == "replacement") & pl.col("part").is_null()
_COMPONENT = pl.concat_str(
    pl.col("asset_class").cast(pl.String).replace("", None), "counted_part", separator="/", ignore_nulls=True
)
_CARRIED = ("asset_id", "part", "work_type", "occurred_at", "failure_mode", "description")


@dataclass(frozen=True)
class Labelling:
    """`orders` have the columns of the work orders, and `location`, `action` and `renews_asset`.

    `components` are the names that the parts which were read give to components.
    """

    orders: pl.DataFrame
    components: pl.Series
    tables: Tables


def label_orders(
    orders: pl.DataFrame,
    is_read: pl.Series,
    readings: pl.DataFrame,
    register: pl.DataFrame,
    listed_components: pl.Series,
    end: datetime | None,
    fewest_stops: int,
    parser: Parser,
) -> Labelling:
    """Label the orders from their descriptions.

    `readings` cover the orders that are to be read, and any other replacement that names no part.
    """
    classes = asset_classes(orders, register)
    fixed = _site_names(orders, classes, listed_components)
    carried = (
        orders.select(*_CARRIED, is_history=HAPPENED & (pl.col("occurred_at") <= (end or datetime.max)))
        .with_row_index("row")
        .with_columns(is_read=is_read)
        .filter(pl.col("is_read") | IS_PARTLESS_REPLACEMENT)
        .join(classes, on="asset_id", maintain_order="left")
    )
    items = order_items(carried, readings, set[str]().union(*fixed.values()), parser)
    whole_rows = items.filter(~pl.col("is_read"), IS_WHOLE_BY_COLUMN)["row"]
    items = with_counted_parts(with_events(items.filter("is_read")), fixed, fewest_stops, parser)
    items = with_counted_locations(with_stop_actions(items), parser)
    components = items.drop_nulls("counted_part").unique(["asset_class", "counted_part"]).select(_COMPONENT)
    assumed = _assumed_locations(items)
    items = items.with_columns(
        counted_part=pl.coalesce(
            pl.format("{} ({})", "counted_part", "counted_location"), pl.col("counted_part").cast(pl.String)
        ).cast(pl.Categorical),
        is_understood=pl.col("counted_part").is_not_null()
        | (pl.col("part").is_not_null() & ~IS_GUESS)
        | pl.col("renews_asset")
        | (pl.col("subject") == "asset"),
    )
    unread = orders.with_row_index("row").filter(~is_read)
    unread = unread.with_columns(renews_asset=pl.col("row").is_in(whole_rows.implode()))
    rewritten = (
        pl.concat([_split_orders_by_position(orders, items), unread], how="diagonal")
        if items.height
        else unread
    )
    return Labelling(
        rewritten.drop("row"),
        components.to_series(),
        merged({ORDER_LABELS: _labels(orders, items)}, _share_read(items), assumed),
    )


def _site_names(orders: pl.DataFrame, classes: pl.DataFrame, listed: pl.Series) -> dict[str, set[str]]:
    """The parts that a column or the components sheet names, by class."""
    in_columns = orders.select("asset_id", "part").drop_nulls().unique().join(classes, on="asset_id")
    names: dict[str, set[str]] = {}
    for asset_class, part in as_text(in_columns)["asset_class", "part"].unique().rows():
        names.setdefault(asset_class, set()).add(part)
    for asset_class in classes["asset_class"].unique():
        own = listed.filter(listed.str.to_lowercase().str.starts_with(f"{asset_class}/".lower()))
        names.setdefault(asset_class, set()).update(own.str.slice(len(asset_class) + 1))
    return names


def _split_orders_by_position(orders: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    """One order for each position that an order names. They share its cost and labour evenly."""
    distinct = items.filter(pl.struct("row", "counted_part").is_first_distinct())
    shares = distinct.select(pl.len().over("row")).to_series()
    return orders[distinct["row"]].with_columns(
        pl.col("cost", "labour_hours") / shares,
        *distinct.select(
            "row",
            "failure_mode",
            "renews_asset",
            part="counted_part",
            work_type="counted_as",
            location="counted_location",
            action="stop_action",
        ),
    )


def _labels(orders: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    stated = items.with_columns(
        pl.when(pl.col(name).is_not_null()).then(pl.col(f"{name}_basis", f"{name}_confidence"))
        for name in FIELDS
    )
    least = pl.min_horizontal(f"{name}_confidence" for name in FIELDS)
    basis = pl.coalesce(
        pl.when(pl.col(f"{name}_confidence") == least).then(f"{name}_basis") for name in FIELDS
    )
    summed = stated.with_columns(confidence=least, basis=basis)
    return conform(ORDER_LABELS, summed.hstack(orders.select("work_order_id", "file", "line")[items["row"]]))


def _share_read(items: pl.DataFrame) -> Tables:
    if items.is_empty():
        return {}
    orders = items.group_by("row").agg(
        is_unread=~pl.col("is_understood").any(), is_failure=(pl.col("counted_as") == "failure").any()
    )
    unread, failures = orders["is_unread"].sum(), orders.filter("is_failure")["is_unread"]
    message = f"The part was read in {1 - unread / orders.height:.0%} of {orders.height:,} order(s)."
    if unread:
        message += (
            f" The other {unread:,} ({unread / orders.height:.0%}) stay at asset level, and "
            f"{failures.sum():,} of those are failures. `meantime labels` writes a sheet to correct."
        )
    is_poor = failures.sum() > len(failures) / 2
    return findings_table([Finding("warning" if is_poor else "info", "text_read", "descriptions", message)])


def _assumed_locations(items: pl.DataFrame) -> Tables:
    counts = (
        items.filter(IS_STOP, "is_history", pl.col("counted_location").is_not_null())
        .group_by(component=_COMPONENT)
        .agg(pl.len(), assumed=pl.sum("is_location_assumed"))
        .filter(pl.col("assumed") > 0)
    )
    message = pl.format(
        "{} of its {} failures and replacements do not say at which location, and each is counted at one "
        "drawn by its date. That can hide wear-out. core.order_labels marks them.",
        "assumed",
        "len",
    )
    return finding_per_row(counts, "warning", "assumed_location", "component", message)
