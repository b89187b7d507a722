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

# Hours come from the moments at which a count of positions rises or falls, so that a span over many
# months needs no row for each: a month has the count at its start throughout, plus each change to its end.
_MONTHLY_KPIS = """
with period as (
    select history_start, as_of from audit.runs where status = 'published' order by run_id desc limit 1
),
places as (
    select asset_id, coalesce(part, '') as part, site, component, observed_from, observed_to,
        operating_hours_per_year / 8760 as rate
    from core.positions
),
stops as (
    select places.site, places.component, rate, work_type, stop_hours, stopped_at,
        least(renewed_at, observed_to) as back_at
    from core.stops join places on places.asset_id = stops.asset_id and places.part = coalesce(stops.part, '')
),
changes as (
    select site, component, observed_from as moment, 1 as seen, 0 as down, rate as running from places
    union all select site, component, observed_to, -1, 0, -rate from places
    union all select site, component, stopped_at, 0, 1, -rate from stops where back_at > stopped_at
    union all select site, component, back_at, 0, -1, rate from stops where back_at > stopped_at
),
timed as (
    select site, component, seen, down, running, date_trunc('month', moment)::timestamp as "month",
        (epoch_us(date_trunc('month', moment)::timestamp + interval '1 month') - epoch_us(moment)) / 3.6e9
            as rest
    from changes
),
facts as (
    select site, component, "month", sum(seen) as seen, sum(down) as down, sum(running) as running,
        sum(seen * rest) as seen_rest, sum(down * rest) as down_rest, sum(running * rest) as running_rest
    from timed group by site, component, "month"
    union all by name
    select site, component, date_trunc('month', stopped_at)::timestamp as "month",
        count(*) filter (where work_type = 'failure') as failures,
        count(*) filter (where work_type = 'replacement') as replacements,
        count(*) filter (where stop_hours is null) as untimed,
        avg(stop_hours) filter (where work_type = 'failure') as mttr_hours
    from stops group by 1, 2, 3
    union all by name
    select assets.site, coalesce(places.component, assets.asset_class, orders.asset_class, orders.asset_id)
            as component,
        date_trunc('month', occurred_at)::timestamp as "month", sum(orders.cost) as "cost"
    from core.work_orders as orders
    cross join period
    left join places on places.asset_id = orders.asset_id and places.part = coalesce(orders.part, '')
    left join core.assets on assets.asset_id = orders.asset_id
    where coalesce(status, '') not in ('cancelled', 'planned') and orders.cost is not null
        and occurred_at between history_start and as_of
    group by 1, 2, 3
    union all by name
    select site, component, unnest(generate_series(
        date_trunc('month', min(observed_from))::timestamp, max(observed_to), interval '1 month')) as "month"
    from places group by site, component
),
months as (
    select site, component, "month",
        (epoch_us("month" + interval '1 month') - epoch_us("month")) / 3.6e9 as whole,
        coalesce(sum(failures), 0) as failures, coalesce(sum(replacements), 0) as replacements,
        coalesce(sum(untimed), 0) as untimed, max(mttr_hours) as mttr_hours, sum("cost") as "cost",
        coalesce(sum(seen), 0) as seen, coalesce(sum(seen_rest), 0) as seen_rest,
        coalesce(sum(down), 0) as down, coalesce(sum(down_rest), 0) as down_rest,
        coalesce(sum(running), 0) as running, coalesce(sum(running_rest), 0) as running_rest
    from facts group by site, component, "month"
),
totals as (
    select site, component, "month", failures, replacements, untimed, mttr_hours, "cost",
        abs(round((sum(seen) over so_far - seen) * whole + seen_rest, 4)) as observed_hours,
        abs(round((sum(down) over so_far - down) * whole + down_rest, 4)) as downtime_hours,
        abs(round((sum(running) over so_far - running) * whole + running_rest, 4)) as operating_hours
    from months window so_far as (partition by site, component order by "month" rows unbounded preceding)
)
select totals.*, untimed > 0 as has_untimed_stops,
    operating_hours / nullif(failures, 0) as mtbf_hours,
    case when untimed = 0 or downtime_hours > 0 then 1 - downtime_hours / nullif(observed_hours, 0) end
        as availability,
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
