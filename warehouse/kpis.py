"""Each KPI's one formula: an aggregate over `bi.asset_months` that is right under any grouping.

The SQL runs in DuckDB and in PostgreSQL. docs/guide/kpis.md defines each in words.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kpi:
    name: str
    title: str
    sql: str


def _ratio(numerator: str, denominator: str) -> str:
    return f"sum({numerator}) / nullif(sum({denominator}), 0)"


_MTTR = _ratio("repair_hours", "timed_repairs")
# A failure of unknown length counts at the MTTR of the others, and with no others the sum is NULL.
# So it is where failures seem to have lost no time at all.
_LOST_HOURS = (
    "nullif(sum(unplanned_downtime_hours) "
    f"+ case when sum(untimed_failures) > 0 then sum(untimed_failures) * {_MTTR} else 0 end, "
    "case when sum(failures) > 0 then 0 end)"
)

KPIS = {
    kpi.name: kpi
    for kpi in (
        Kpi("mtbf_hours", "MTBF (h)", _ratio("operating_hours", "failures")),
        Kpi("mttr_hours", "MTTR (h)", _MTTR),
        Kpi(
            "availability",
            "Availability",
            f"1 - ({_LOST_HOURS} + sum(planned_downtime_hours)) / nullif(sum(observed_hours), 0)",
        ),
        Kpi(
            "availability_without_planned",
            "Availability without planned stops",
            f"1 - {_LOST_HOURS} / nullif(sum(observed_hours - coalesce(planned_downtime_hours, 0)), 0)",
        ),
        Kpi("timed_share", "Failures of known length", f"1 - 1.0 * {_ratio('untimed_failures', 'failures')}"),
        Kpi("cost", "Cost", "sum(cost)"),
        Kpi("cost_to_value", "Yearly cost against replacement value", _ratio("valued_cost", "value_years")),
        Kpi("planned_share", "Planned orders", _ratio("planned_orders", "planned_orders + failure_orders")),
        Kpi("planned_labour_share", "Planned labour", _ratio("planned_labour_hours", "labour_hours")),
        Kpi("pm_compliance", "PM compliance", _ratio("pm_on_time", "pm_due")),
        Kpi("backlog_orders", "Backlog (orders)", "sum(backlog_orders) / nullif(count(distinct month), 0)"),
        Kpi(
            "backlog_age_days", "Mean age of the backlog (days)", _ratio("backlog_age_days", "backlog_orders")
        ),
        Kpi("rework_share", "Rework", f"1.0 * {_ratio('rework_failures', 'failures')}"),
    )
}
