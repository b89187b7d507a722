"""Flat views for BI tools. Their SQL keeps to what DuckDB 1.1 can run."""

from warehouse.registry import AS_OF, RUN_ID, Table, hours, share, time
from warehouse.tables.fits import FITS
from warehouse.tables.lifetimes import MONTHLY_TOTALS

_PARAMETERS = tuple(
    column
    for column in FITS.columns
    if column.name.split("_")[0]
    in ("scale", "shape", "mu", "sigma", "b10", "mean", "failures", "suspensions")
)

PARAMETERS_OVER_TIME = Table(
    "bi",
    "parameters_over_time",
    "One row per kept run, component, measure and fitted distribution.",
    ("component", "measure", "distribution", "run_id"),
    (
        RUN_ID,
        time("run_at", "When the run began, in UTC."),
        AS_OF,
        *(FITS[name] for name in ("component", "measure", "distribution", "is_selected")),
        *_PARAMETERS,
    ),
    query="""
    select fits.*, runs.started_at as run_at
    from history.fits join audit.runs on runs.run_id = fits.run_id
    where fits.status = 'ok'
    """,
)

MONTHLY_KPIS = Table(
    "bi",
    "monthly_kpis",
    "One row per site, component and month. To roll up, add the counts and hours, and divide again.",
    MONTHLY_TOTALS.key,
    (
        *MONTHLY_TOTALS.columns,
        hours("mtbf_hours", "Operating hours over failures; NULL without a failure."),
        hours("mttr_hours", "Mean length of the month's failure stops, where known."),
        share("availability", "Uptime over observed time; NULL where no stop has a known length."),
        share("planned_share", "Replacements over all stops."),
    ),
    query="""
    select *, operating_hours / nullif(failures, 0) as mtbf_hours,
        repair_hours / nullif(timed_repairs, 0) as mttr_hours,
        case when untimed_stops = 0 or downtime_hours > 0
            then 1 - downtime_hours / nullif(observed_hours, 0) end as availability,
        replacements / nullif(failures + replacements, 0) as planned_share
    from core.monthly_totals
    """,
)
