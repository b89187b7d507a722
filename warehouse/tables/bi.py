"""Flat views for BI tools. Their SQL keeps to what DuckDB 1.1 can run."""

from warehouse.registry import AS_OF, RUN_ID, Table, hours, integer, share, time
from warehouse.tables.audit import RUNS
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.fits import FITS
from warehouse.tables.lifetimes import LIFETIMES, MONTHLY_TOTALS, POSITIONS
from warehouse.tables.worklists import DUE_LIST, WATCH_LIST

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

_DOWNTIME = hours("downtime_hours", "Calendar time in stops of known length; NULL where no stop has one.")

MONTHLY_KPIS = Table(
    "bi",
    "monthly_kpis",
    "One row per site, component and month. Its hours are those of parts, so roll up within one component; "
    "`bi.asset_months` is for the plant.",
    MONTHLY_TOTALS.key,
    (
        *(_DOWNTIME if column.name == _DOWNTIME.name else column for column in MONTHLY_TOTALS.columns),
        hours("mtbf_hours", "Operating hours over failures; NULL without a failure."),
        hours("mttr_hours", "Mean length of the month's failure stops, where known."),
        share("availability", "Uptime over observed time; NULL where no stop has a known length."),
        share("planned_share", "Replacements over all stops."),
    ),
    query="""
    with timed as (
        select component, case when sum(failures + replacements) > 0 then sum(downtime_hours) > 0
            else sum(sum(downtime_hours)) over () > 0 end as is_timed
        from core.monthly_totals group by component
    ), totals as (
        select * replace (case when is_timed and (failures + replacements = 0 or downtime_hours > 0)
            then downtime_hours end as downtime_hours)
        from core.monthly_totals join timed using (component)
    )
    select *, operating_hours / nullif(failures, 0) as mtbf_hours,
        repair_hours / nullif(timed_repairs, 0) as mttr_hours,
        1 - downtime_hours / nullif(observed_hours, 0) as availability,
        replacements / nullif(failures + replacements, 0) as planned_share
    from totals
    """,
)

ASSET_KPIS = Table(
    "bi",
    "asset_kpis",
    "One row per position (one asset's part), with its totals over the window.",
    POSITIONS.key,
    (
        *(POSITIONS[name] for name in ("site", "component", "asset_id", "part", "failures", "replacements")),
        *(POSITIONS["observed_hours"], _DOWNTIME, POSITIONS["exposure_hours"]),
        hours("mtbf_hours", "Exposure over failures; NULL without a failure."),
    ),
    query="""
    select * replace (case when downtime_hours > 0 or (failures + replacements = 0
            and (select max(downtime_hours) from core.positions) > 0) then downtime_hours end
            as downtime_hours),
        exposure_hours / nullif(failures, 0) as mtbf_hours
    from core.positions
    """,
)

EARLY_FAILURES = Table(
    "bi",
    "early_failures",
    "One row per life that ended in failure at an age under a week (168 hours).",
    ("component", "asset_id", "part", "ended_at", "closing_order"),
    (
        *(LIFETIMES[name] for name in ("component", "asset_id", "part", "age_hours", "count", "ended_at")),
        *(LIFETIMES[name] for name in ("failure_mode", "opening_order", "closing_order")),
    ),
    query="select * from core.lifetimes where measure = 'life' and failed and age_hours < 168",
)

_ADVICE = ACTION_LIST["advice"]


def _with_advice(table: Table) -> Table:
    return Table(
        "bi",
        table.name,
        f"{table.grain.rstrip('.')}, with its component's advice and the date of the results.",
        table.key,
        (*table.columns, _ADVICE, AS_OF),
        query=f"""
        select listed.*, actions.advice,
            (select arg_max(as_of, run_id) from audit.runs where status = 'published') as as_of
        from {table.full_name} as listed join results.action_list as actions using (component)
        """,
    )


WATCH_LIST_VIEW, DUE_LIST_VIEW = _with_advice(WATCH_LIST), _with_advice(DUE_LIST)

_AGE = "to the moment of the query. In Parquet it stands as it was when the latest run ended."

# PostgreSQL runs this query too.
RUN_STATUS = Table(
    "bi",
    "run_status",
    "One row, saying how the latest run ended and how old the published results are.",
    ("run_id",),
    (
        *(RUNS[name] for name in ("run_id", "status", "started_at", "finished_at", "error")),
        integer("published_run_id", "The latest run that published, whose results are on show.", at_least=1),
        time("published_at", "When that run ended, in UTC."),
        time("as_of", "The end of the window of history that it used."),
        integer("failed_runs", "Runs that have failed since then.").required(),
        hours("results_age_hours", f"Whole hours from `published_at` {_AGE}"),
        hours("data_age_hours", f"Whole hours from `as_of` {_AGE}"),
    ),
    query="""
    with latest as (select * from audit.runs order by started_at desc limit 1),
    shown as (select * from audit.runs where status = 'published' order by run_id desc limit 1),
    clock as (select extract(epoch from now() at time zone 'UTC') as seconds)
    select latest.run_id, latest.status, latest.started_at, latest.finished_at, latest.error,
        shown.run_id as published_run_id, shown.finished_at as published_at, shown.as_of,
        (select count(*) from audit.runs where status = 'failed'
            and (shown.run_id is null or started_at > shown.started_at)) as failed_runs,
        case when shown.run_id is not null
            then greatest(0, floor((seconds - extract(epoch from shown.finished_at)) / 3600))
        end as results_age_hours,
        case when shown.as_of is not null
            then greatest(0, floor((seconds - extract(epoch from shown.as_of)) / 3600))
        end as data_age_hours
    from latest cross join clock left join shown on true
    """,
)
