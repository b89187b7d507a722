"""The due list's jobs and their repeats, month by month."""

from datetime import datetime

import numpy as np
import polars as pl

from transforms.reliability.components.life_models import numbers
from transforms.worklists.timelines import on_plant_clock
from warehouse.tables.worklists import WORKLOAD_MONTHS


def workload(jobs: pl.DataFrame, as_of: datetime, timezone: str | None) -> pl.DataFrame:
    """Each job is taken to be done when due, and then again every `repeat_days`.

    Give the jobs in a settled order, such as by rank, since the last digits of the sums follow it.
    """
    today = pl.select(on_plant_clock(pl.lit(as_of), timezone)).item()
    first_month = datetime(today.year, today.month, 1)
    last_edge = pl.lit(first_month).dt.offset_by(f"{WORKLOAD_MONTHS}mo")
    months = pl.select(pl.datetime_range(first_month, last_edge, "1mo")).to_series()
    edges = np.maximum((months - today).dt.total_seconds().to_numpy() / 86_400, 0)

    read = "site", "task", "due_at", "days_left", "repeat_days", "is_overdue", "pm_hours", "pm_cost"
    jobs = jobs.select(read).drop_nulls("due_at").sort("site", "task", maintain_order=True)
    first = np.maximum(numbers(jobs, "days_left"), 0)[:, None]
    repeat = np.minimum(numbers(jobs, "repeat_days"), 1e9)[:, None]
    counts = np.diff(np.ceil(np.maximum(edges - first, 0) / repeat))
    groups = jobs.select("site", "task", is_first=pl.struct("site", "task").is_first_distinct())
    starts = groups["is_first"].arg_true().to_numpy()

    def total(each: str) -> pl.Series:
        """NaN, and so NULL, where a job of that month lacks the figure."""
        amounts = np.where(counts > 0, counts * numbers(jobs, each)[:, None], 0)
        return pl.Series(np.add.reduceat(amounts, starts).ravel())

    overdue = np.zeros_like(counts)
    overdue[:, 0] = jobs["is_overdue"].to_numpy()
    return (
        groups.filter("is_first")
        .join(months[:-1].alias("month").to_frame(), how="cross", maintain_order="left_right")
        .with_columns(
            jobs=np.add.reduceat(counts, starts).ravel(),
            overdue_jobs=np.add.reduceat(overdue, starts).ravel(),
            pm_hours=total("pm_hours"),
            cost=total("pm_cost"),
        )
        .filter(pl.col("jobs") > 0)
    )
