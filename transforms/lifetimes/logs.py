"""Failure logs that cover less than the window, so that time with no record would count as survival.

A log is the files whose names differ only in their digits. If its n failures came at a steady rate, all
but the first would fall in a share s of its assets' time with chance s^(n - 1).
"""

from dataclasses import dataclass
from datetime import datetime

import polars as pl

from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, as_text
from transforms.lifetimes.clock import hours_between

_CHANCE = 1e-3
_LARGEST_SHARE_COVERED = 0.9
_LOG = pl.col("file").str.replace_all(r"\d+", "").alias("log")


@dataclass(frozen=True)
class _Log:
    name: str
    file: str
    first: datetime
    last: datetime
    first_failure: datetime
    failures: int


def observed_by_logs(
    orders: pl.DataFrame, fleet: pl.DataFrame, start: datetime, end: datetime
) -> tuple[pl.DataFrame, Tables]:
    """The fleet, with `observed_from` moved to the start of a failure log that clearly began later."""
    logs = _failure_logs(orders)
    if not logs:
        return fleet, {}
    first_order = orders.select(pl.min("occurred_at")).item()
    failures = sum(log.failures for log in logs)
    findings = []
    for log, count, assets in [(logs[0], failures, fleet["asset"]), *_separate_logs(logs, orders, fleet)]:
        is_own = pl.col("asset").is_in(assets.implode())
        own = fleet.filter(is_own)
        # New assets that wear out also go a long time without a failure.
        is_new = own.select((pl.col("installed_at") >= start).fill_null(False).mean() > 0.5).item()
        is_late = _is_too_short(own, log.first, end, count)
        if is_late and start == first_order and not is_new:
            moved = pl.when(is_own).then(pl.max_horizontal("observed_from", log.first))
            fleet = fleet.with_columns(observed_from=moved.otherwise("observed_from"))
            findings.append(_late_start_finding(log, start, own.height))
        elif is_late and log.first > first_order:
            findings.append(_doubtful_start_finding(log.file, log.first, start))
        elif not is_new and log is logs[0]:
            first_failure = min(each.first_failure for each in logs)
            if _is_too_short(own, first_failure, end, count):
                findings.append(_doubtful_start_finding(log.file, first_failure, start))
    last = max(logs, key=lambda log: log.last)
    if _is_too_short(fleet, start, last.last, failures):
        findings.append(_early_end_finding(last, end))
    return fleet, findings_table(findings)


def _failure_logs(orders: pl.DataFrame) -> list[_Log]:
    when, is_failure = pl.col("occurred_at"), pl.col("is_failure")
    kinds = orders.group_by("file", is_failure=pl.col("work_type") == "failure").agg(
        pl.len(), first=when.min(), last=when.max()
    )
    logs = (
        as_text(kinds)
        .sort("first", "file")
        .group_by(_LOG, maintain_order=True)
        .agg(
            pl.first("file"),
            pl.min("first"),
            pl.max("last"),
            first_failure=pl.col("first").filter(is_failure).min(),
            failures=pl.col("len").filter(is_failure).sum(),
        )
    )
    return [_Log(*row) for row in logs.filter(pl.col("failures") > 0).rows()]


def _separate_logs(
    logs: list[_Log], orders: pl.DataFrame, fleet: pl.DataFrame
) -> list[tuple[_Log, int, pl.Series]]:
    """Later logs that run beside an earlier one for other assets, each with its failures and assets.

    An asset that no such log names goes with the others of its class and site, if they all share a log.
    """
    later = [
        log
        for index, log in enumerate(logs)
        if any(other.last > log.first + (log.last - log.first) / 2 for other in logs[:index])
    ]
    if not later:
        return []
    named = as_text(orders.select("file", "asset").unique()).select("asset", _LOG).unique()
    named = named.filter(pl.col("log").is_in([log.name for log in logs]))
    shared = set(named.filter(pl.col("asset").is_duplicated())["log"])
    log = pl.col("log")
    of_peers = pl.when(log.drop_nulls().n_unique() == 1).then(log.max()).over("asset_class", "site")
    members = fleet.join(named, on="asset", how="left").select("asset", log.fill_null(of_peers))
    return [
        (each, each.failures, members.filter(log == each.name)["asset"])
        for each in later
        if each.name not in shared
    ]


def _is_too_short(assets: pl.DataFrame, first: datetime, last: datetime, failures: int) -> bool:
    """Whether chance cannot explain that the assets' failures all lie between these times."""
    covered = hours_between(pl.max_horizontal("observed_from", first), pl.min_horizontal("observed_to", last))
    whole = hours_between("observed_from", "observed_to")
    share = assets.select(covered.clip(lower_bound=0).sum() / whole.clip(lower_bound=0).sum()).item()
    return bool(0 < share < _LARGEST_SHARE_COVERED and share ** (failures - 1) < _CHANCE)


def _late_start_finding(log: _Log, start: datetime, assets: int) -> Finding:
    message = (
        f"This failure log begins on {log.first:%Y-%m-%d}, and the other orders on {start:%Y-%m-%d}. Its "
        f"{assets} asset(s) are observed from the later date, since the time before would count as running "
        "without a failure. If they truly had none then, set [plant] history_start to the earlier date."
    )
    return Finding("warning", "late_log", log.file, message)


def _doubtful_start_finding(file: str, first: datetime, start: datetime) -> Finding:
    message = (
        f"It has no failure before {first:%Y-%m-%d}, though the history starts on {start:%Y-%m-%d}. The time "
        "between counts as running without one. If failures were not recorded then, lives come out too "
        "long: set [plant] history_start to the later date."
    )
    return Finding("warning", "late_log", file, message)


def _early_end_finding(log: _Log, end: datetime) -> Finding:
    message = (
        f"The failure log ends on {log.last:%Y-%m-%d}, though the history runs to {end:%Y-%m-%d}. The time "
        "between counts as running without a failure. If the log is only out of date, export it again or "
        "set [plant] as_of to the earlier date."
    )
    return Finding("warning", "ended_log", log.file, message)
