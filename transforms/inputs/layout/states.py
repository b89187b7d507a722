"""Logs with a row for each state that an asset enters, or is found in."""

import polars as pl

from transforms.common.findings import Finding
from transforms.inputs.layout.order_rows import combine_column
from transforms.inputs.sources.words import first_few

_IS_STOP = pl.col("work_type").is_in(["failure", "replacement"]).fill_null(False)
_SAMPLE_ROWS = 5000
_FEWEST_ROWS_JUDGED = 10


def stops_of_states(
    file: str, orders: pl.DataFrame, rejected: pl.DataFrame
) -> tuple[pl.DataFrame, list[Finding]]:
    """A stop with no end or length lasts until its asset's next state, and unbroken stops are one."""
    place = ["asset_id"] if orders["part"].has_nulls() else ["asset_id", "part"]
    is_alarm = pl.col("work_type") == "alarm"
    # A row that is rejected for its state still ends the state before it.
    unknown = rejected.select("asset_id", "occurred_at", "line").drop_nulls()
    rows = pl.concat([orders.filter(~is_alarm), unknown], how="diagonal_relaxed").sort("line")
    if rows["occurred_at"].is_sorted(descending=True) and rows["occurred_at"].n_unique() > 1:
        rows = rows.reverse()  # Newest first, so of two rows with one time the lower came earlier.
    start, hours = pl.col("occurred_at"), pl.col("downtime_hours")
    next_start = start.shift(-1).over(place)
    by_length = start + pl.duration(seconds=(hours * 3600).round().cast(pl.Int64))
    is_alike = [pl.col(name).eq_missing(pl.col(name).shift()) for name in ("asset_id", "part", "work_type")]
    # A log's end times may fall a second or a minute short of the next start.
    continues = (
        _IS_STOP & pl.all_horizontal(is_alike) & (start - pl.col("end").shift() <= pl.duration(minutes=1))
    )
    rows = (
        rows.sort(*place, "occurred_at", maintain_order=True)
        .with_columns(end=pl.coalesce("finished_at", by_length, next_start))
        .with_columns(stop=(~continues.fill_null(False)).cum_sum())
        .drop_nulls("work_type")
    )
    given = rows.filter(_IS_STOP)
    own = {
        "finished_at": pl.col("end").last(),
        "downtime_hours": pl.when(~hours.has_nulls()).then(hours.sum()),
    }
    stops = given.group_by("stop").agg(
        own.get(name, combine_column(name)).alias(name) for name in orders.columns
    )
    findings = []
    if stops.height < given.height:
        message = f"{file}: {given.height:,} rows of unbroken states count as {stops.height:,} stop(s)."
        findings.append(Finding("info", "joined_states", file, message))
    if unended := stops.filter(pl.col("finished_at").is_null())["line"].sort().to_list():
        message = (
            f"{file}: no state follows these stops, so they have no downtime: line {first_few(unended)}."
        )
        findings.append(Finding("warning", "start_without_end", file, message))
    every = pl.concat([orders.filter(~_IS_STOP), stops.drop("stop").cast(orders.schema)])
    return every.sort("line"), findings


def unbroken_failure_findings(file: str, orders: pl.DataFrame) -> list[Finding]:
    """A warning if most failures begin just as the last one ends, as the periods of a log of states do."""
    failures = orders.head(_SAMPLE_ROWS).filter(
        pl.col("work_type") == "failure", pl.col("finished_at") > pl.col("occurred_at")
    )
    next_failures = failures.select("asset_id", finished_at="occurred_at")
    unbroken = failures.join(next_failures, on=["asset_id", "finished_at"], how="semi").height
    if failures.height < _FEWEST_ROWS_JUDGED or 2 * unbroken <= failures.height:
        return []
    message = (
        f"{file}: most failures end just as the asset's next one begins, so the rows seem to be periods in a "
        "log of states. Map the state to `columns.work_type`, list the running states as other, and set "
        "`state_log = true`. If they are separate failures, set it to false."
    )
    return [Finding("warning", "log_of_states", file, message)]
