"""Which assets and positions exist, and over what time each was observed."""

from datetime import datetime

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, as_categories, as_text, merged

RENEWS = pl.col("work_type").is_in(["failure", "replacement"])
_UNLOCATED_PART = pl.col("part").str.strip_suffix(pl.format(" ({})", "location").fill_null(""))


def build_fleet(
    orders: pl.DataFrame, register: pl.DataFrame, meters: pl.DataFrame, start: datetime, end: datetime
) -> tuple[pl.DataFrame, Tables]:
    """One row per asset, numbered by `asset`. The register's class wins, then that of the latest order."""
    classes = (
        orders.group_by("asset_id", "asset_class")
        .agg(pl.col("occurred_at").max())
        .pipe(as_text)
        .sort("occurred_at", "asset_class")
        .group_by("asset_id")
        .agg(order_classes=pl.col("asset_class").drop_nulls())
    )
    fleet = (
        register.drop("file", "line")
        .with_columns(is_registered=True)
        .join(classes, on="asset_id", how="full", coalesce=True)
        .with_columns(
            has_two_classes=pl.col("asset_class").is_null() & (pl.col("order_classes").list.len() > 1),
            asset_class=pl.coalesce("asset_class", pl.col("order_classes").list.last()),
            observed_from=pl.max_horizontal("installed_at", start),
            observed_to=pl.min_horizontal("retired_at", end),
            is_in_service=(pl.col("retired_at") > end).fill_null(True),
        )
        .sort("asset_id")
        .with_row_index("asset")
    )
    unknown_meters = meters.select("asset_id").unique().join(fleet, on="asset_id", how="anti")
    findings = merged(
        finding_per_row(
            fleet.filter(pl.col("is_registered").is_null(), register.height > 0),
            "warning",
            "unregistered_asset",
            "asset_id",
            pl.lit("It has orders but is not in the asset register. Check its id, or add it."),
        ),
        finding_per_row(
            fleet.filter("has_two_classes"),
            "warning",
            "conflicting_class",
            "asset_id",
            pl.format(
                "Its orders name the classes {}; the latest is used. If these are different assets, "
                "join the class to asset_id in `columns`.",
                pl.col("order_classes").list.join(", "),
            ),
        ),
        finding_per_row(
            unknown_meters,
            "warning",
            "unknown_meter_asset",
            "asset_id",
            pl.lit("It has meter readings but no orders and no row in the register. Check its id."),
        ),
    )
    return _through_last_day(fleet.drop("order_classes", "has_two_classes"), orders), findings


def _through_last_day(fleet: pl.DataFrame, orders: pl.DataFrame) -> pl.DataFrame:
    """Extends observation into the day of retirement, so that the failure that caused it counts."""
    retired = fleet.filter(~pl.col("is_in_service"), pl.col("retired_at") == pl.col("retired_at").dt.date())
    last_orders = (
        orders.select("asset_id", "occurred_at")
        .join(as_categories(retired.select("asset_id", "retired_at"), "asset_id"), on="asset_id")
        .filter(pl.col("occurred_at").dt.date() == pl.col("retired_at").dt.date())
        .group_by("asset_id")
        .agg(last_order=pl.col("occurred_at").max())
        .pipe(as_text)
    )
    return (
        fleet.join(last_orders, on="asset_id", how="left", maintain_order="left")
        .with_columns(observed_to=pl.max_horizontal("observed_to", "last_order"))
        .drop("last_order")
    )


def build_positions(orders: pl.DataFrame, fleet: pl.DataFrame, listed: pl.Series) -> pl.DataFrame:
    """One row per position, numbered by `position`.

    Every asset of a class has each part that the class's orders, or the `listed` components, name: the
    ones that never failed are the survivors. The asset as a whole is a position only where an order
    stops it as a whole, or where nothing names a part. A `part` ends in its location, if it has one, as in
    "bearing (drive end)"; the locations of one part are one component.
    """
    named = (
        orders.lazy()
        .filter(pl.col("part").is_not_null() | RENEWS | (pl.col("work_type") == "alarm"))
        .select("asset", "part", "location")
        .unique()
        .collect()
        .pipe(as_text)
        .join(fleet.select("asset", "asset_class"), on="asset")
    )
    classes = fleet.select("asset_class").unique().drop_nulls()
    listed_parts = (
        listed.unique().str.extract_groups(r"^(?<asset_class>.+?)/(?<part>.+)$").struct.unnest()
    ).join(classes, on="asset_class")
    in_classes = named.drop("asset").unique()
    unnamed = listed_parts.join(
        in_classes.select("asset_class", part=_UNLOCATED_PART), on=listed_parts.columns, how="anti"
    )
    class_parts = pl.concat([in_classes, unnamed], how="diagonal")
    parts = (
        pl.concat(
            [
                fleet.select("asset", "asset_class")
                .join(class_parts, on="asset_class")
                .select(named.columns),
                named.filter(pl.col("asset_class").is_null()),
            ]
        )
        .drop("asset_class")
        .unique(["asset", "part"])
    )
    name = pl.concat_str("asset_class", _UNLOCATED_PART, separator="/", ignore_nulls=True)
    return (
        fleet.filter(pl.col("observed_from") <= pl.col("observed_to"))
        .join(parts, on="asset", how="left")
        .with_columns(component=pl.when(name != "").then(name).otherwise("asset_id"))
        .sort("component", "asset", "part")
        .with_row_index("position")
    )


def place_orders(orders: pl.DataFrame, positions: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The orders with their `position`, if any, and the positions with their component's `has_alarms`."""
    is_alarm = pl.col("work_type") == "alarm"
    placed = orders.select(
        "row",
        "asset",
        "part",
        "occurred_at",
        is_alarm=is_alarm,
        is_event=RENEWS | is_alarm | pl.col("is_servicing"),
    ).join(
        as_categories(positions.select("asset", "part", "position"), "part"),
        on=["asset", "part"],
        how="left",
        nulls_equal=True,
        maintain_order="left",
    )
    alarmed = positions["component"].gather(placed.filter("is_alarm")["position"]).drop_nulls().unique()
    return placed.drop("part", "is_alarm"), positions.with_columns(
        has_alarms=pl.col("component").is_in(alarmed.implode())
    )


def orders_in_service(
    orders: pl.DataFrame, fleet: pl.DataFrame, sources: pl.DataFrame
) -> tuple[pl.DataFrame, Tables]:
    """The orders dated within their asset's service, with the asset's number in place of its id.

    An order's `row` of `sources` has its file and line.
    """
    placed = orders.drop("asset_class").join(
        as_categories(fleet.select("asset_id", "asset", "installed_at", "observed_to"), "asset_id"),
        on="asset_id",
        maintain_order="left",
    )
    too_early = (pl.col("occurred_at") < pl.col("installed_at")).fill_null(False)
    too_late = pl.col("occurred_at") > pl.col("observed_to")

    def finding(is_outside: pl.Expr, code: str, when: str) -> Tables:
        counts = placed.filter(is_outside).group_by("asset_id").agg(pl.len(), pl.min("row"))
        message = pl.format(
            f"{{}} order(s) are dated {when} (one is at {{}} line {{}}), and are left out of its lives. "
            "Check the register's date.",
            "len",
            "file",
            "line",
        )
        counts = counts.hstack(sources.select("file", "line")[counts["row"]])
        return finding_per_row(counts, "warning", code, "asset_id", message)

    findings = merged(
        finding(too_early, "order_before_installation", "before its installation"),
        finding(too_late, "order_after_retirement", "after its retirement"),
    )
    return placed.drop("asset_id").filter(~too_early, ~too_late).drop("installed_at", "observed_to"), findings
