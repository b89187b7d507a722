"""Each flaw of the records with its size, the orders that show it, and how to mend it."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Indices
from transforms.common.findings import Finding, Severity, findings_table
from transforms.common.frames import Tables, as_text, conform, finish_table, frame_of
from transforms.common.wording import counted, listing, rounded, share
from transforms.lifetimes.keys import STOP_KEY
from transforms.reliability.failure_models.found_flaws import FoundFlaw, FoundFlaws
from transforms.reliability.failure_models.histories import YEAR, Partition
from warehouse.tables.record_flaws import FLAWED_ORDERS, RECORD_FLAWS

_LIKELY, _MOST_ORDERS = 0.8, 200


class _Words(NamedTuple):
    """`headline` is said of several components, and `found` of one, with its size and date in braces."""

    severity: Severity
    headline: str
    found: str
    remedy: str


_WORDS = {
    "mistyped_jobs": _Words(
        "warning",
        "Planned jobs seem to be booked as breakdowns",
        "About {share} of its planned jobs are booked as breakdowns, which pile up at the planned age.",
        "Correct the type of the orders that were planned jobs.",
    ),
    "unlogged_jobs": _Words(
        "warning",
        "Planned jobs seem to be done and not booked",
        "About {share} of its planned jobs are done and never booked: parts that seem to have missed a turn "
        "fail as if they were new.",
        "Book every planned replacement against its part.",
    ),
    "assets_gone": _Words(
        "warning",
        "Assets seem to have gone without the register saying so",
        "About {share} of its positions in service have been quiet for so long that they seem to be gone. "
        "Savings and forecasts leave them out.",
        "Give retired_at in the asset register for those that are gone.",
    ),
    "change_of_log": _Words(
        "warning",
        "The orders step up at one date, as when a new CMMS comes",
        "About {share} of the orders before {month} {year} seem never to have been entered, so the failure "
        "model allows for that.",
        "Add the missing orders, if an older system holds them.",
    ),
    "change_of_part": _Words(
        "warning",
        "The part seems to have changed",
        "Parts fitted since about {month} {year} last {ratio} times as long as the others. The advice is for "
        "the kind that most positions now get.",
        "Find out what changed, and declare it with its date as a [[change]].",
    ),
    "two_modes": _Words(
        "info",
        "One name seems to cover a random mode and a wear-out mode",
        "About {share} of its failures come at random, and the rest by wear.",
        "Give the two causes their own part or failure_mode on the orders.",
    ),
    "season": _Words(
        "info",
        "Failures follow the seasons",
        "Its failures peak in {month}, at {ratio} times the yearly mean. Forecasts and spares allow for it.",
        "Plan its work for the months before the peak.",
    ),
}
_DECLARED = "The change is declared, so nothing needs mending."
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905


class _FlawRow(NamedTuple):
    component: str
    flaw: str
    probability: float | None
    size: float
    changed_at: datetime | None
    orders: int
    reason: str
    remedy: str


def _row(
    component: str, flaw: str, probability: float | None, size: float, date: datetime, orders: float
) -> _FlawRow:
    words, changed_at = _WORDS[flaw], date if flaw.startswith("change_of") else None
    found = words.found.format(
        share=share(size), ratio=rounded(size, 2), month=_MONTHS[date.month - 1], year=date.year
    )
    return _FlawRow(component, flaw, probability, size, changed_at, round(orders), found, words.remedy)


def describe_flaws(found: FoundFlaws) -> Tables:
    spans, terms, rows, orders = found.spans, found.weighing.terms, [], []
    for flaw in found:
        shown = spans.total(flaw.shown_by * (flaw.shown_by > 0.5))
        is_declared = terms.has_declared_change & (flaw.name == "change_of_part")
        is_reported = ((flaw.probability > _LIKELY) & (shown > 0)) | is_declared
        for at in np.flatnonzero(is_reported).tolist():
            days = 0 if flaw.date is None else round(flaw.date[at] * (YEAR / timedelta(days=1)))
            count = spans.total(flaw.shown_by > 0.5)[at]
            row = _row(
                terms.names[at],
                flaw.name,
                min(flaw.probability[at], 1),
                flaw.size[at],
                datetime(1970, 1, 1) + timedelta(days=days),
                count,
            )
            rows.append(row._replace(remedy=_DECLARED) if is_declared[at] else row)
        if len(shows := np.flatnonzero(is_reported[spans.owner] & (flaw.shown_by > 0.5))):
            orders.append(_orders_of(found, flaw, shows))
    rows += _about_the_log(found.weighing.partition)
    tables = {RECORD_FLAWS: frame_of(RECORD_FLAWS, (each._asdict() for each in rows))}
    return tables | {FLAWED_ORDERS: pl.concat([frame_of(FLAWED_ORDERS), *orders])}


def _about_the_log(partition: Partition) -> Iterator[_FlawRow]:
    if start := partition.log_start:
        unread = partition.positions.group_by("component").agg(pl.sum("unread_orders"))
        for name, orders in unread.filter(pl.col("unread_orders") > 0).rows():
            yield _row(name, "change_of_log", None, 1 - start.share_recorded, start.date, orders)


def _orders_of(found: FoundFlaws, flaw: FoundFlaw, rows: Indices) -> pl.DataFrame:
    """The stop that ends each of these spans, or that began it if it is still open."""
    partition, spans = found.weighing.partition, found.spans
    rows = rows[found.weighing.place[spans.position[rows]] >= 0]
    place, events = found.weighing.place[spans.position[rows]], partition.events
    assert events.dates
    stop = (
        np.searchsorted(
            events.position * 1e4 + events.dates.of_event, place * 1e4 + spans.end_date[rows], "right"
        )
        - 1
    )
    has_stop = np.append(events.position, -1)[stop] == place
    frame = partition.positions.select("component", "asset_id", "part")[place].with_columns(
        flaw=pl.lit(flaw.name),
        stopped_at=partition.stops["stopped_at"].gather(
            pl.Series(np.where(has_stop, stop, np.nan), nan_to_null=True).cast(pl.UInt32)
        ),
        probability=np.minimum(flaw.shown_by[rows], 1),
    )
    ranked = frame.sort(pl.col("probability").round(2), "stopped_at", "asset_id", "part", descending=True)
    return conform(
        FLAWED_ORDERS, as_text(ranked.filter(pl.int_range(pl.len()).over("component") < _MOST_ORDERS))
    )


def finish_flaws(tables: Tables, stops: pl.DataFrame) -> Tables:
    """The whole plant's flaws, with their order numbers, and one finding for each kind.

    Two modes have a finding already, as every law of life has.
    """
    flaws, orders = (tables.get(table, frame_of(table)) for table in (RECORD_FLAWS, FLAWED_ORDERS))
    if orders.height:
        is_listed = pl.col("stopped_at").is_in(orders["stopped_at"].implode())
        numbers = as_text(stops.lazy().filter(is_listed).select(*STOP_KEY, "first_order").collect())
        orders = orders.drop("first_order").join(
            numbers.unique(STOP_KEY, keep="first"), STOP_KEY, "left", nulls_equal=True
        )
    flaws = finish_table(RECORD_FLAWS, flaws)
    orders = conform(FLAWED_ORDERS, orders).sort("component", "flaw", *STOP_KEY)
    findings = (
        _finding(str(flaw), own)
        for (flaw,), own in flaws.filter(pl.col("flaw") != "two_modes")
        .partition_by("flaw", as_dict=True)
        .items()
    )
    return {RECORD_FLAWS: flaws, FLAWED_ORDERS: orders, **findings_table(findings)}


def _finding(flaw: str, rows: pl.DataFrame) -> Finding:
    words, worst = _WORDS[flaw], rows.sort("orders", descending=True, maintain_order=True)
    name, reason, remedy = worst.select("component", "reason", "remedy").row(0)
    severity: Severity = "info" if (rows["remedy"] == _DECLARED).all() else words.severity
    where = (
        "results.record_flaws has each one."
        if flaw == "change_of_log"
        else "results.flawed_orders lists the orders."
    )
    if rows.height == 1:
        return Finding(severity, flaw, name, f"{reason} {remedy} {where}")
    names = f"{counted(rows.height, 'component')}: {listing(worst['component'].to_list())}"
    return Finding(
        severity, flaw, "plant", f"{words.headline}, in {names}. Take {name}. {reason} {words.remedy} {where}"
    )
