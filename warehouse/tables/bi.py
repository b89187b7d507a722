"""Flat views for BI tools. Their SQL keeps to what DuckDB 1.1 can run."""

from warehouse.registry import AS_OF, RUN_ID, Table, flag, hours, integer, money, share, time
from warehouse.tables.common import COMPONENT, SITE
from warehouse.tables.fits import FITS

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

# Hours come from the moments at which a count of positions rises or falls, so that a span over many months
# needs no row for each: a month has the count at its end throughout, less each change before it happened.
# `series` numbers a site and component, since grouping by a number is quicker.
_MONTHLY_KPIS = """
with period as (
    select history_start, as_of from audit.runs where status = 'published' order by run_id desc limit 1
),
places as materialized (
    select asset_id, coalesce(part, '') as part, site, component, observed_from, observed_to,
        operating_hours_per_year / 8760 as rate, dense_rank() over (order by site, component) as series
    from core.positions
),
names as materialized (
    select series, site, component, min(observed_from) as since, max(observed_to) as until
    from places group by series, site, component
),
stops as materialized (
    select series, rate, work_type = 'failure' as is_failure, stop_hours, stopped_at,
        date_trunc('month', stopped_at)::timestamp as began_in, least(renewed_at, observed_to) as back_at
    from core.stops join places on places.asset_id = stops.asset_id and places.part = coalesce(stops.part, '')
),
changes as (
    select series, date_trunc('month', moment)::timestamp as "month", seen, down, running,
        (epoch_us(moment) - epoch_us(date_trunc('month', moment)::timestamp)) / 3.6e9 as hours_before
    from (
        select series, observed_from as moment, 1 as seen, 0 as down, rate as running from places
        union all select series, observed_to, -1, 0, -rate from places
        union all select series, stopped_at, 0, 1, -rate from stops
        union all select series, back_at, 0, -1, rate from stops
    )
),
costs as materialized (
    select series, case when series is null then orders.asset_id end as asset_id,
        case when series is null then asset_class end as asset_class,
        date_trunc('month', occurred_at)::timestamp as "month", sum("cost") as "cost"
    from core.work_orders as orders
    left join places on places.asset_id = orders.asset_id and places.part = coalesce(orders.part, '')
    where coalesce(status, '') not in ('cancelled', 'planned') and "cost" is not null
        and occurred_at between (select history_start from period) and (select as_of from period)
    group by 1, 2, 3, 4
),
levels as (
    select series, "month", sum(seen) as seen, sum(down) as down, sum(running) as running,
        sum(seen * hours_before) as unseen, sum(down * hours_before) as undown,
        sum(running * hours_before) as unrun
    from changes group by series, "month"
),
counts as (
    select series, began_in as "month", count(*) filter (where is_failure) as failures,
        count(*) filter (where not is_failure) as replacements, count(*) - count(stop_hours) as untimed,
        avg(stop_hours) filter (where is_failure) as mttr_hours
    from stops group by series, began_in
),
calendar as (
    select *, (epoch_us("month" + interval '1 month') - epoch_us("month")) / 3.6e9 as whole
    from (
        select series,
            unnest(generate_series(date_trunc('month', since)::timestamp, until, interval '1 month'))
                as "month"
        from names
    )
),
facts as (
    select site, component, "month", failures, replacements, untimed, mttr_hours,
        whole * sum(seen) over so_far - coalesce(unseen, 0) as observed_hours,
        whole * sum(down) over so_far - coalesce(undown, 0) as downtime_hours,
        whole * sum(running) over so_far - coalesce(unrun, 0) as operating_hours
    from calendar join names using (series)
    left join levels using (series, "month") left join counts using (series, "month")
    window so_far as (partition by series order by "month" rows unbounded preceding)
    union all by name
    select coalesce(names.site, assets.site) as site, "month", "cost",
        coalesce(component, assets.asset_class, costs.asset_class, costs.asset_id) as component
    from costs left join names using (series) left join core.assets using (asset_id)
),
totals as (
    select site, component, "month", round(sum("cost"), 4) as "cost", max(mttr_hours) as mttr_hours,
        coalesce(max(failures), 0) as failures, coalesce(max(replacements), 0) as replacements,
        coalesce(max(untimed), 0) > 0 as has_untimed_stops,
        abs(round(coalesce(max(observed_hours), 0), 4)) as observed_hours,
        abs(round(coalesce(max(downtime_hours), 0), 4)) as downtime_hours,
        abs(round(coalesce(max(operating_hours), 0), 4)) as operating_hours
    from facts group by site, component, "month"
)
select *, operating_hours / nullif(failures, 0) as mtbf_hours,
    case when not has_untimed_stops or downtime_hours > 0
        then 1 - downtime_hours / nullif(observed_hours, 0) end as availability,
    replacements / nullif(failures + replacements, 0) as planned_share
from totals where observed_hours > 0 or failures + replacements > 0 or "cost" is not null
"""

MONTHLY_KPIS = Table(
    "bi",
    "monthly_kpis",
    "One row per site, component and month. To roll up, add the counts and hours, and divide again.",
    ("site", "component", "month"),
    (
        SITE,
        COMPONENT,
        time("month", "The month's first moment.").required(),
        integer("failures", "Failure stops that began in the month."),
        integer("replacements", "Planned replacement stops that began in the month."),
        hours("observed_hours", "Calendar time of all positions in service."),
        hours("downtime_hours", "The part of it in stops that began within the window."),
        hours("operating_hours", "Uptime at each asset's mean running rate."),
        hours("mtbf_hours", "Operating hours over failures; NULL without a failure."),
        hours("mttr_hours", "Mean length of the month's failure stops, where known."),
        share("availability", "Uptime over observed time; NULL where no stop has a known length."),
        flag("has_untimed_stops", "Whether some stop's length is unknown, which flatters availability."),
        money("cost", "Cost of the month's orders of every type. Those for no position go under the class."),
        share("planned_share", "Replacements over all stops."),
    ),
    query=_MONTHLY_KPIS,
)
