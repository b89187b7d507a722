"""The orders that each line of the schedule raised, and the other jobs that came after and between them."""

from datetime import datetime

import polars as pl

from transforms.common.frames import as_text
from transforms.decisions.schedule.lines import VisitRecord
from transforms.decisions.schedule.task_text import TaskText, read_task_texts
from transforms.inputs.combining.spelling import fold_id
from transforms.inputs.text.normalising import description_key
from transforms.inputs.text.parsing import Parser

_LATEST_GAPS = 12
# Work that a visit found is raised within a week, or a quarter of a shorter interval.
_FOLLOW_UP_HOURS, _FOLLOW_UP_SHARE = 168.0, 0.25
_IS_PLANNED = pl.col("work_type").is_in(["replacement", "inspection", "other"])
_IS_DONE = ~pl.col("status").is_in(["cancelled", "planned", "open"]).fill_null(False)
_IS_CANCELLED = (pl.col("status") == "cancelled").fill_null(False)
_LOOKS = {"inspect", "test"}


def orders_of_assets(orders: pl.DataFrame, lines: pl.DataFrame, end: datetime | None) -> pl.DataFrame:
    kept = "asset_id", "part", "work_type", "status", "occurred_at", "pm_id", "description"
    return as_text(
        orders.lazy()
        .filter(pl.col("asset_id").cast(pl.String).is_in(lines["asset_id"].unique().implode()))
        .filter(pl.col("occurred_at") <= (end or datetime.max))
        .select(kept)
        .collect()
    ).with_row_index("order")


def tie_orders(
    orders: pl.DataFrame, lines: pl.DataFrame, texts: list[TaskText], parser: Parser
) -> pl.DataFrame:
    """The orders, with the `number` of the line that raised each, where one did.

    That is the line with its PM number, else its asset's one line with the same text, or the same task and
    part. An order with another PM number belongs to a line that is gone, and is tied by its text too.
    """
    by_number = lines.select("number", "asset_id", key=fold_id(pl.col("pm_id")))
    by_number = by_number.filter(pl.struct("asset_id", "key").is_unique())
    numbered = orders.select("order", "asset_id", key=fold_id(pl.col("pm_id"))).join(
        by_number, ["asset_id", "key"]
    )
    rest = orders.filter(_IS_PLANNED).join(numbered, on="order", how="anti")
    worded = lines.select("number", "asset_id", key=description_key(pl.col("description")))
    worded = worded.filter(pl.struct("asset_id", "key").is_unique())
    by_text = rest.select("order", "asset_id", key=description_key(pl.col("description"))).join(
        worded, ["asset_id", "key"]
    )
    by_task = _tie_by_task(rest.join(by_text, on="order", how="anti"), lines, texts, parser)
    ties = pl.concat(each.select("order", "number") for each in (numbered, by_text, by_task))
    return orders.join(ties, on="order", how="left", maintain_order="left")


def _tie_by_task(
    orders: pl.DataFrame, lines: pl.DataFrame, texts: list[TaskText], parser: Parser
) -> pl.DataFrame:
    kind = "asset_id", "work_type", "part", "description"
    kinds = orders.select(kind).unique(maintain_order=True)
    read = read_task_texts([*kinds["description"].unique(), *kinds["part"].unique()], parser)
    of_asset = dict(lines.group_by("asset_id").agg("number").rows())

    def find_line(asset_id: str, work_type: str, part: str | None, description: str | None) -> int | None:
        said = read[description]
        tasks = {"replacement": {"replace"}, "inspection": _LOOKS}.get(work_type, {said.task} - {None})
        named = read[part] if part else said
        alike = [at for at in of_asset[asset_id] if texts[at].task in tasks or _is_unsaid(texts[at], named)]
        found = [at for at in alike if texts[at].names(named)]
        if not found and (part is None or work_type != "replacement"):
            found = [at for at in alike if texts[at].is_overhaul or not texts[at].parts]
        return int(found[0]) if len(found) == 1 else None

    numbers = pl.Series("number", [find_line(*row) for row in kinds.iter_rows()], lines["number"].dtype)
    return orders.join(kinds.with_columns(numbers).drop_nulls("number"), kind, nulls_equal=True)


def _is_unsaid(line: TaskText, order: TaskText) -> bool:
    """A line that names a part and no task takes any planned work on that part."""
    return line.task is None and line.names(order)


def count_visits(orders: pl.DataFrame, scopes: pl.DataFrame, end: datetime | None) -> dict[int, VisitRecord]:
    """`scopes` has the `asset_id` and each `part` that a line serves, or NULL for all, and its `task`."""
    tied = orders.drop_nulls("number").sort("occurred_at", "order")
    days = tied.unique(
        ["number", pl.col("occurred_at").dt.date(), "status"], keep="first", maintain_order=True
    )
    visits = days.filter(_IS_DONE).select("number", visited_at="occurred_at")
    counts = days.group_by("number").agg(
        visits=_IS_DONE.sum(),
        cancelled=_IS_CANCELLED.sum(),
        renewals=(_IS_DONE & (pl.col("work_type") == "replacement")).sum(),
    )
    jobs = (
        orders.filter(pl.col("number").is_null(), ~_IS_CANCELLED, pl.col("work_type") != "inspection")
        .drop("number")
        .join(scopes.filter(pl.col("task") != "service"), on="asset_id", suffix="_served")
        .filter(pl.col("part_served").is_null() | (pl.col("part") == pl.col("part_served")))
        .unique(["number", "occurred_at", "work_type"])
        .sort("occurred_at")
        .join_asof(visits, left_on="occurred_at", right_on="visited_at", by="number", check_sortedness=False)
        .drop_nulls("visited_at")
    )
    gaps = _measure_gaps(visits, jobs, end or datetime.max)
    is_prompt = _hours(pl.col("occurred_at") - pl.col("visited_at")) <= pl.col("window_hours")
    after = (
        jobs.join(gaps, on="number")
        .group_by("number")
        .agg(
            follow_ups=is_prompt.sum(),
            other_jobs=(~is_prompt).sum(),
            failures_between=(~is_prompt & (pl.col("work_type") == "failure")).sum(),
        )
    )
    found = counts.join(gaps, on="number", how="left").join(after, on="number", how="left")
    found = found.with_columns(pl.exclude("number", "gap_hours").fill_null(0))
    return {number: VisitRecord(*own) for number, *own in found.select("number", *VisitRecord._fields).rows()}


def _hours(span: pl.Expr) -> pl.Expr:
    return span.dt.total_seconds() / 3600


def _measure_gaps(visits: pl.DataFrame, jobs: pl.DataFrame, end: datetime) -> pl.DataFrame:
    """A gap in which a replaced part failed is left out, since the failure may have reset its clock."""
    reset = jobs.filter(task="replace", work_type="failure").select("number", "visited_at", is_reset=True)
    at = pl.col("visited_at")
    gap, watched = _hours(at.shift(-1) - at), _hours(at.shift(-1).fill_null(end) - at)
    window = pl.min_horizontal(_FOLLOW_UP_HOURS, _FOLLOW_UP_SHARE * gap.median())
    return (
        visits.join(reset.unique(), ["number", "visited_at"], "left", maintain_order="left")
        .group_by("number")
        .agg(
            gap_hours=gap.filter(pl.col("is_reset").is_null()).drop_nulls().tail(_LATEST_GAPS).mean(),
            window_hours=window,
            window_share=(watched.clip(upper_bound=window).sum() / watched.sum()).fill_nan(0),
        )
    )
