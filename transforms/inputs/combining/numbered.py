"""Which rows with one order number, in several exports, are one order.

Rows with the same number, asset and time are. Where only the asset or only the time differs, the order was
corrected, unless the exports number their orders separately, as sites and years often do.
"""

from datetime import timedelta

import polars as pl

from transforms.common.findings import Severity, finding_per_row
from transforms.common.frames import Tables, merged
from transforms.inputs.combining.copies import (
    EXPORT,
    NEVER_TOGETHER,
    conflicts,
    entries_of,
    is_same,
    latest_copies,
    pair_with_later_entries,
    rivals_at,
    with_orders,
)
from transforms.inputs.combining.spelling import order_keys
from transforms.inputs.layout.order_rows import possible_repeats

_SLIP = timedelta(days=2)
_FORTNIGHT = timedelta(days=14)
ANOTHER_SEASON = timedelta(days=180)
_COMPARED = ("entry", "key", "export", "exports", "file", "work_order_id", "asset_id", "occurred_at")
_REUSED = (
    "{} order number(s) stand for other work than in an earlier export, and both orders count: {}. That is "
    "right if numbers restart by site or year. If the earlier export was wrong, withdraw it."
)
_REVISED = (
    "{} order(s) have another asset or date than in an earlier export, and count once: {}. If they are "
    "different jobs, join a site or year to work_order_id in `columns`."
)


def one_copy_of_each_number(orders: pl.DataFrame, sheets: pl.DataFrame) -> tuple[pl.DataFrame, Tables]:
    keys = order_keys(orders["work_order_id"])
    rows = possible_repeats(keys.hash(), keys.is_not_null())
    if rows.is_empty():
        return orders, {}
    rivals = (
        rivals_at(orders, rows, sheets)
        .with_columns(key=keys.gather(rows))
        .with_columns(key=pl.col("row").min().over("key"))
        .filter(pl.col("export").min().over("key") < pl.col("export").max().over("key"))
        .with_columns(entry=pl.col("row").min().over("key", "asset_id", "occurred_at"))
    )
    pairs = _mark_revisions(
        _pairs(entries_of(rivals).select(*_COMPARED, "description", "cost", "is_open")), orders
    )
    revisions = (
        pairs.filter("is_revision")
        .sort(~is_same("asset_id"), "gap", "export_later", "entry_later")
        .unique("entry", keep="first")
    )
    reused = pairs.join(revisions, on="entry", how="anti")
    # Planned work often moves, and the finished work of one asset seldom becomes another's.
    is_expected = pl.col("is_open") | (is_same("asset_id") & (pl.col("gap") <= _SLIP))
    findings = merged(
        _findings(reused, "warning", "reused_order_number", _REUSED),
        _findings(revisions.filter(is_expected), "info", "revised_order", _REVISED),
        _findings(revisions.filter(~is_expected), "warning", "revised_order", _REVISED),
    )
    return latest_copies(orders, with_orders(rivals, revisions), sheets), findings


def _pairs(entries: pl.DataFrame) -> pl.DataFrame:
    """Each entry with the later ones of its number that share its asset or time, and with the next one."""
    entries = entries.filter(~pl.col("key").is_unique())
    later = pl.all().name.suffix("_later")
    following = entries.unique(["key", "export"], keep="first").sort("key", "export")
    following = following.select(later, earlier=pl.col("export").shift().over("key"))
    next_ones = entries.join(
        following, left_on=["key", "export"], right_on=["key_later", "earlier"], coalesce=False
    ).drop("earlier")
    apart = pl.concat(
        [pair_with_later_entries(entries, "key", "asset_id"), next_ones], how="diagonal"
    ).filter(NEVER_TOGETHER)
    return pl.concat([apart, pair_with_later_entries(entries, "key", "occurred_at")], how="diagonal")


def _mark_revisions(pairs: pl.DataFrame, orders: pl.DataFrame) -> pl.DataFrame:
    """Adds `is_revision`: whether the later entry is the earlier one, changed."""
    time, later_time = pl.col("occurred_at"), pl.col("occurred_at_later")
    gap = (later_time - time).abs()
    is_another_year = (gap > ANOTHER_SEASON) & (time.dt.year() != later_time.dt.year())
    is_related = is_same("occurred_at") | (is_same("asset_id") & (pl.col("is_open") | ~is_another_year))
    pairs = pairs.with_columns(gap=gap, is_related=is_related).with_columns(
        is_stranger=~pl.col("is_related").any().over("entry")
    )
    separate = _exports_with_own_numbering(_mark_suspect_pairs(pairs, orders)).implode()
    is_reused = pl.col("export").is_in(separate) & pl.col("export_later").is_in(separate)
    return pairs.with_columns(
        is_revision=pl.when(is_reused)
        .then(is_same("asset_id") & pl.col("is_related") & (pl.col("is_open") | (gap <= _SLIP)))
        .otherwise(pl.col("is_related") | (pl.col("is_stranger") & is_same("description")))
    )


def _mark_suspect_pairs(pairs: pl.DataFrame, orders: pl.DataFrame) -> pl.DataFrame:
    """Unpair a finished job from its namesake in a later export that lacks the job's period or asset."""
    later = (orders if pairs.height else orders.clear()).select(
        "asset_id", "occurred_at", export_later=EXPORT
    )
    spans = later.group_by("export_later").agg(start=pl.min("occurred_at"), end=pl.max("occurred_at"))
    assets = later.drop("occurred_at").unique().with_columns(is_listed=True)
    is_outside = ~pl.col("occurred_at").is_between("start", "end") & (pl.col("gap") > _FORTNIGHT)
    is_elsewhere = pl.col("is_listed").is_null() & (conflicts("cost") | conflicts("description"))
    is_suspect = (is_outside | is_elsewhere) & ~pl.col("is_open") & ~is_same("description")
    return (
        pairs.join(spans, on="export_later")
        .join(assets, on=["export_later", "asset_id"], how="left")
        .with_columns(is_stranger=pl.col("is_stranger") | is_suspect)
    )


def _exports_with_own_numbering(pairs: pl.DataFrame) -> pl.Series:
    """Exports where unrelated jobs share two numbers or more, and a third of the numbers in dispute."""
    sides = pl.concat(
        pairs.select("key", "is_stranger", export=side) for side in ("export", "export_later")
    ).group_by("export")
    counts = sides.agg(strangers=pl.col("key").filter("is_stranger").n_unique(), keys=pl.n_unique("key"))
    return counts.filter(pl.col("strangers") >= 2, 3 * pl.col("strangers") >= pl.col("keys"))["export"]


def _job(suffix: str = "") -> pl.Expr:
    return pl.format("{} on {}", f"asset_id{suffix}", pl.col(f"occurred_at{suffix}").dt.date())


_EXAMPLE = pl.format("{} is for {} here, and for {} in {}", "work_order_id", _job("_later"), _job(), "file")


def _findings(pairs: pl.DataFrame, severity: Severity, code: str, message: str) -> Tables:
    """One finding for each later file.

    `message` has places for the count of its numbers and for an example.
    """
    by_file = pairs.sort("entry", "entry_later").group_by("file_later", maintain_order=True)
    counted = by_file.agg(pl.exclude("key", "exports", "exports_later").first(), numbers=pl.n_unique("key"))
    return finding_per_row(counted, severity, code, "file_later", pl.format(message, "numbers", _EXAMPLE))
