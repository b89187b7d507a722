"""The step that turns orders, the register, meters and life data into positions, stops and lifetimes."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

import polars as pl

from transforms.common.executors import Executor, LazyJobs, at_once, in_turn
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, category, frame_of, merged
from transforms.inputs.window import HAPPENED, Window, report_stray_orders
from transforms.lifetimes import exclusions
from transforms.lifetimes.age_units import component_clocks, in_hours
from transforms.lifetimes.attributes import attribute_rows
from transforms.lifetimes.clock import Clock
from transforms.lifetimes.fleet import build_fleet, build_positions, orders_in_service, place_orders
from transforms.lifetimes.histories import PositionHistories, position_histories
from transforms.lifetimes.late_closes import late_close_findings
from transforms.lifetimes.life_data import listed_lives
from transforms.lifetimes.logs import observed_by_logs
from transforms.lifetimes.meters import build_clock
from transforms.lifetimes.months import monthly_totals
from transforms.lifetimes.same_day import same_day_repairs
from transforms.lifetimes.servicing import IS_SERVICING
from transforms.lifetimes.severity import mark_minor_repairs
from transforms.lifetimes.silence import silent_assets
from transforms.lifetimes.whole_asset import as_part_renewals, renewals_of_parts
from warehouse.tables.lifetimes import ATTRIBUTES, CLOCKS, LIFETIMES, MONTHLY_TOTALS, POSITIONS, STOPS

# Each slice is a job, which keeps the working copies small.
_POSITIONS_PER_SLICE = 20_000
_PLACING = ("asset_id", "asset_class", "part", "location", "occurred_at", "work_type", "renews_asset", "file")
_DETAILS = (
    "work_order_id",
    "work_type",
    "action",
    "occurred_at",
    "finished_at",
    "downtime_hours",
    "labour_hours",
    "cost",
    "failure_mode",
    "file",
    "line",
)


def derive_lifetimes(
    orders: pl.DataFrame,
    register: pl.DataFrame,
    meters: pl.DataFrame,
    life_data: pl.DataFrame,
    sheet: pl.DataFrame,
    window: Window,
    merge_within_hours: float,
    groupings: pl.Series | None = None,
    left_out: pl.DataFrame | None = None,
    executor: Executor = in_turn,
) -> Tables:
    """Orders may also have a `location`, an `action` and `renews_asset`, as `label_orders` gives them.

    `groupings` are the ids that only group other assets, and so have no positions. `left_out` has the
    `asset_id` and `component` of positions that are excluded.
    """
    unstated = {"location": category(None), "action": category(None), "renews_asset": pl.lit(False)}
    orders = orders.with_columns(value.alias(name) for name, value in unstated.items() if name not in orders)
    if window.start is None or window.end is None:
        history = _without_history(register)
    else:
        groupings = pl.Series(dtype=pl.String) if groupings is None else groupings
        until = partial(_from_history, orders, register, meters, sheet["component"], left_out, window.start)
        history = until(window.end, merge_within_hours, groupings, executor)
        if window.late_work_at:
            history[LIFETIMES] = until(window.late_work_at, merge_within_hours, groupings, executor)[
                LIFETIMES
            ]
    marked = mark_minor_repairs(history.pop(STOPS), sheet)
    clocks, life_data, unit_findings = in_hours(life_data, history.pop(CLOCKS), sheet)
    return merged(
        history,
        marked,
        listed_lives(life_data),
        {CLOCKS: clocks, ATTRIBUTES: attribute_rows(register, life_data)},
        unit_findings,
        report_stray_orders(orders, window),
    )


def _without_history(register: pl.DataFrame) -> Tables:
    message = "With no work orders, set [plant] history_start and as_of to count its assets as survivors."
    unused = [Finding("warning", "no_window", "asset register", message)] if register.height else []
    return {table: frame_of(table) for table in (POSITIONS, STOPS, CLOCKS)} | findings_table(unused)


def _from_history(
    orders: pl.DataFrame,
    register: pl.DataFrame,
    meters: pl.DataFrame,
    listed_components: pl.Series,
    left_out: pl.DataFrame | None,
    start: datetime,
    end: datetime,
    merge_within_hours: float,
    groupings: pl.Series,
    executor: Executor,
) -> Tables:
    is_history = orders.select(HAPPENED & (pl.col("occurred_at") <= end)).to_series()
    # Only what places an order is carried along; `row` finds the rest.
    dated = (
        orders.select(*_PLACING, is_servicing=IS_SERVICING.fill_null(False))
        .with_row_index("row")
        .filter(is_history)
    )
    fleet, fleet_findings = build_fleet(dated, register, meters, start, end)
    meters = meters.filter(pl.col("read_at") <= end)
    dated, service_findings = orders_in_service(dated, fleet, orders)
    fleet, log_findings = observed_by_logs(dated, fleet, start, end)
    fleet, silence_findings = silent_assets(dated, fleet, meters)
    equipment = fleet.filter(~pl.col("asset_id").is_in(groupings.implode()))
    positions = build_positions(dated, equipment, listed_components)
    if left_out is not None and left_out.height:
        kept = positions.join(left_out, on=["asset_id", "component"], how="anti", maintain_order="left")
        positions = kept.drop("position").with_row_index("position")
    clock, meter_findings = build_clock(fleet, positions, meters)
    inherited, renewal_findings = renewals_of_parts(dated, positions)
    dated, positions = place_orders(dated, positions)
    own = dated.filter("is_event").select("row", "position", is_inherited=False)
    events = pl.concat([own, inherited.with_columns(is_inherited=True)])
    histories = _histories(orders, events, positions, clock, end, merge_within_hours, executor)
    tables = histories.tables
    is_same_day, quick_repairs = same_day_repairs(tables[STOPS], histories.stop_notes["is_same_day"])
    stops = tables[STOPS].select(
        "work_type",
        "stopped_at",
        "renewed_at",
        stop_hours=pl.when(is_same_day).then(0.0).otherwise("stop_hours"),
        position=histories.stop_notes["position"],
    )
    costs = dated.with_columns(orders["cost"].gather(dated["row"])).filter(
        pl.col("occurred_at") >= fleet["observed_from"].gather(dated["asset"])
    )
    rates = clock.assets["rate"].gather(positions["asset"])
    tables[MONTHLY_TOTALS] = monthly_totals(positions.with_columns(rates), fleet, stops, costs, start, end)
    tables[CLOCKS] = component_clocks(positions, clock)
    return merged(
        tables,
        quick_repairs,
        exclusions.orders_outside_history(orders, start, end),
        exclusions.spans_of_unknown_age(histories.left_out),
        exclusions.events_at_age_zero(histories.left_out),
        exclusions.mixed_clocks(tables[POSITIONS]),
        exclusions.long_stops(tables[STOPS]),
        exclusions.missing_survivors(
            fleet, positions.select("asset").with_columns(tables[POSITIONS]["failures"])
        ),
        late_close_findings(histories.late_closes),
        fleet_findings,
        service_findings,
        log_findings,
        meter_findings,
        silence_findings,
        renewal_findings,
    )


class _Slice(NamedTuple):
    """Consecutive positions and their events. `position` counts from `first`."""

    first: int
    events: pl.DataFrame
    positions: pl.DataFrame
    clock: Clock
    end: datetime
    merge_within_hours: float


def _derive_slice(job: _Slice) -> PositionHistories:
    events = as_part_renewals(job.events)
    found = position_histories(events, job.positions, job.clock, job.end, job.merge_within_hours)
    return replace(found, stop_notes=found.stop_notes.with_columns(pl.col("position") + job.first))


def _histories(
    orders: pl.DataFrame,
    events: pl.DataFrame,
    positions: pl.DataFrame,
    clock: Clock,
    end: datetime,
    merge_within_hours: float,
    executor: Executor,
) -> PositionHistories:
    """Each event has its `position`, and its `row` of the orders."""

    def cut_slice(first: int) -> _Slice:
        own = events.filter(pl.col("position").is_between(first, first + _POSITIONS_PER_SLICE - 1))
        details = orders.select(_DETAILS)[own["row"]].with_columns(
            own["position"] - first, own["is_inherited"]
        )
        some = positions.slice(first, _POSITIONS_PER_SLICE).with_columns(pl.col("position") - first)
        return _Slice(first, details, some, clock.of_assets(some["asset"]), end, merge_within_hours)

    firsts = range(0, max(positions.height, 1), _POSITIONS_PER_SLICE)
    slices = at_once(executor)(_derive_slice, LazyJobs(cut_slice, firsts))
    return PositionHistories(
        merged(*(each.tables for each in slices)),
        pl.concat(each.stop_notes for each in slices),
        pl.concat(each.left_out for each in slices),
        pl.concat(each.late_closes for each in slices),
    )
