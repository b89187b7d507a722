"""What the dashboard shows. To add a chart, add a panel to a tab: its dataset and filters follow from it."""

from flows.presentation.dashboard.panels import (
    DECIMAL,
    FINE_PERCENT,
    PERCENT,
    WHOLE,
    Headline,
    Listing,
    Measure,
    Panel,
    RankedGroups,
    StatusLine,
    TrendBars,
    TrendLines,
)
from warehouse.kpis import KPIS
from warehouse.tables.bi import DUE_LIST_VIEW, RUN_STATUS, WATCH_LIST_VIEW
from warehouse.tables.budget_view import BUDGET_VIEW
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.plant import ASSET_MONTHS

_FAILURES = Measure("Failures", "sum(failures)")
_DOWNTIME = Measure("Unplanned downtime (h)", "sum(unplanned_downtime_hours)")
_AVAILABILITY = Measure("Availability", KPIS["availability"].sql, FINE_PERCENT)
_WITHOUT_PLANNED = Measure("Without planned stops", KPIS["availability_without_planned"].sql, FINE_PERCENT)
_TIMED = Measure("Failures with a downtime", KPIS["timed_share"].sql, PERCENT)
_MTBF = Measure("MTBF (h)", KPIS["mtbf_hours"].sql)
_MTTR = Measure("MTTR (h)", KPIS["mttr_hours"].sql, DECIMAL)
_COST = Measure("Cost", KPIS["cost"].sql)
_COST_TO_VALUE = Measure("Yearly cost to value", KPIS["cost_to_value"].sql, FINE_PERCENT)
_PLANNED = Measure("Planned share", KPIS["planned_share"].sql, PERCENT)
_COMPLIANCE = Measure("PM compliance", KPIS["pm_compliance"].sql, PERCENT)
_REWORK = Measure("Rework", KPIS["rework_share"].sql, PERCENT)
_BACKLOG = Measure("Backlog", KPIS["backlog_orders"].sql)

_ASSET = ("asset_id", "description", "area")
_POSITION = dict.fromkeys(("rank", *_ASSET, "component", "part"))

# Above the tabs, since it says whether any of them can be trusted.
STATUS = StatusLine(
    "Latest run (times in UTC)",
    RUN_STATUS,
    dict.fromkeys(
        ("status", "published_at", "results_age_hours", "as_of", "data_age_hours", "failed_runs", "error")
    ),
)

TABS: dict[str, tuple[Panel, ...]] = {
    "KPIs": (
        Headline("Availability", ASSET_MONTHS, measures=(_AVAILABILITY,), width=3),
        Headline("MTBF (h)", ASSET_MONTHS, measures=(_MTBF,), width=3),
        Headline("Cost{currency}", ASSET_MONTHS, measures=(_COST,), width=3),
        Headline("PM compliance", ASSET_MONTHS, measures=(_COMPLIANCE,), width=3),
        TrendBars("Failures by month", ASSET_MONTHS, measures=(_FAILURES,), width=4),
        TrendBars("Cost by month{currency}", ASSET_MONTHS, measures=(_COST,), width=4),
        TrendLines(
            "Availability by month", ASSET_MONTHS, measures=(_AVAILABILITY, _WITHOUT_PLANNED), width=4
        ),
        TrendLines("MTBF by month (h)", ASSET_MONTHS, measures=(_MTBF,), width=4),
        TrendLines("Planned work by month", ASSET_MONTHS, measures=(_PLANNED, _COMPLIANCE), width=4),
        TrendBars("Backlog at the month's end (orders)", ASSET_MONTHS, measures=(_BACKLOG,), width=4),
        RankedGroups(
            "KPIs and cost{currency} by area",
            ASSET_MONTHS,
            ("area",),
            measures=(
                *(_FAILURES, _MTBF, _MTTR, _AVAILABILITY, _TIMED),
                *(_COST, _COST_TO_VALUE, _PLANNED, _COMPLIANCE, _REWORK),
            ),
        ),
    ),
    "Worst assets": (
        RankedGroups(
            "Most failures", ASSET_MONTHS, _ASSET, 10, measures=(_FAILURES, _MTBF, _DOWNTIME, _COST)
        ),
        RankedGroups(
            "Most downtime", ASSET_MONTHS, _ASSET, 10, measures=(_DOWNTIME, _TIMED, _FAILURES, _MTTR)
        ),
        RankedGroups(
            "Highest cost{currency}", ASSET_MONTHS, _ASSET, 10, measures=(_COST, _FAILURES, _PLANNED)
        ),
    ),
    "What to do": (
        Listing(
            "Actions and savings{currency} for the whole plant",
            ACTION_LIST,
            dict.fromkeys(("rank", "component", "advice", "is_change_advised"))
            | {"advised_saving_per_year": WHOLE, "reason": None},
        ),
    ),
    "Due": (
        Listing(
            "Due list",
            DUE_LIST_VIEW,
            _POSITION | {"job": None, "due_date": None, "overdue_days": WHOLE, "is_safety": None},
        ),
    ),
    "Watch": (
        Listing(
            "Watch list",
            WATCH_LIST_VIEW,
            _POSITION | {"failure_probability": PERCENT, "horizon_days": WHOLE, "reason": None},
        ),
    ),
    "Budget": (
        TrendLines(
            "Cost by year{currency}, past and to come",
            BUDGET_VIEW,
            "first_month",
            measures=(
                Measure("Booked on orders", "sum(booked_cost)"),
                Measure("Past jobs at the same prices", "sum(actual_cost)"),
                Measure("Under present practice", "sum(current_cost)"),
                Measure("Under the advice", "sum(cost)"),
            ),
        ),
    ),
}

PANELS = (STATUS, *(panel for panels in TABS.values() for panel in panels))
