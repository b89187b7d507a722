"""Which rejected rows still stand, and what they take with them."""

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables
from transforms.inputs.combining.numbered import ANOTHER_SEASON
from transforms.inputs.combining.spelling import fold_id, order_keys
from warehouse.tables.audit import REJECTED_ROWS, SUPERSEDED_REJECTIONS


def _copies(rejected: pl.DataFrame, orders: pl.DataFrame) -> pl.DataFrame:
    """Each `rejection` beside each `row` of the same order in another load, whose columns end in `_kept`.

    They have one number and are not plainly different jobs; or they have none, and one asset and time.
    """
    cells = ("work_order_id", "asset_id", "occurred_at", "load_id", "source", "file", "line")
    keys = order_keys(pl.concat([rejected["work_order_id"], orders["work_order_id"]]))
    asset = fold_id(pl.col("asset_id").cast(pl.String))
    bad = rejected.select(*cells, key=keys[: rejected.height], asset=asset, rejection=pl.row_index())
    times = bad.filter(pl.col("key").is_null())["occurred_at"]
    good = (
        orders.select(*cells, key=keys[rejected.height :], row=pl.row_index())
        .filter(pl.col("key").is_in(bad["key"].implode()) | pl.col("occurred_at").is_in(times.implode()))
        .with_columns(asset=asset)
    )
    gap = (pl.col("occurred_at") - pl.col("occurred_at_kept")).abs()
    is_same_asset = pl.col("asset") == pl.col("asset_kept")
    is_other_job = (gap > ANOTHER_SEASON) | (~is_same_asset & (gap != pl.duration(days=0)).fill_null(True))
    is_same_log = (pl.col("source") == pl.col("source_kept")) | is_same_asset
    numbered = bad.join(good, on="key", suffix="_kept").filter(~is_other_job.fill_null(False), is_same_log)
    unnumbered = bad.filter(pl.col("key").is_null()).join(
        good.filter(pl.col("key").is_null()), on=["source", "asset", "occurred_at"], suffix="_kept"
    )
    return pl.concat([numbered, unnumbered], how="diagonal")


def settle_rejections(
    rejected: pl.DataFrame, orders: pl.DataFrame, files: pl.DataFrame
) -> tuple[pl.DataFrame, Tables]:
    """The orders less those whose latest copy is rejected, and the rejections that stand or are superseded.

    A rejection is superseded by a newer version of its file, or a later file that gives its order.
    """
    is_several = files["load_id"].n_unique() > 1
    copies = _copies(rejected, orders if rejected.height and is_several else orders.clear())
    corrected = copies.filter(pl.col("load_id_kept") > pl.col("load_id"))["rejection"]
    newest = files.filter(pl.col("status") == "used").group_by("file").agg(newest=pl.max("load_id"))
    is_superseded = (
        rejected.join(newest, on="file", how="left", maintain_order="left")
        .select((pl.col("newest") > pl.col("load_id")) | pl.row_index().is_in(corrected.implode()))
        .to_series()
        .fill_null(False)
    )
    outdated = copies.filter((pl.col("load_id_kept").max() < pl.col("load_id")).over("rejection"))
    if outdated.height:
        orders = orders.filter(~pl.row_index().is_in(outdated["row"].implode()))
    return orders, {
        REJECTED_ROWS: rejected.filter(~is_superseded),
        SUPERSEDED_REJECTIONS: rejected.filter(is_superseded),
        **_outdated_findings(outdated),
    }


def _outdated_findings(outdated: pl.DataFrame) -> Tables:
    by_file = outdated.sort("rejection", "row").group_by("file", maintain_order=True)
    message = pl.format(
        "{} order(s) are left out because their latest copy is rejected, as line {} is. The earlier copy, "
        "{} line {}, is out of date. Correct the row or the mapping to bring the order back.",
        "orders",
        "line",
        "file_kept",
        "line_kept",
    )
    counts = by_file.agg(pl.first("line", "file_kept", "line_kept"), orders=pl.n_unique("rejection"))
    return finding_per_row(counts, "warning", "latest_copy_rejected", "file", message)
