"""The plant as a star: its assets and their ancestors, a calendar, each asset's months, and the orders."""

from dataclasses import replace

from warehouse.registry import Table, flag, hours, integer, money, number, share, text, time
from warehouse.tables.common import ASSET_CLASS, ASSET_ID, SITE
from warehouse.tables.inputs import ASSETS, WORK_ORDERS

_MONTH = time("month", "The month's first moment, on the plant's own clock.").required()

PLANT_ASSETS = Table(
    "bi",
    "assets",
    "One row per asset or location that the register, an order or a child names.",
    ("asset_id",),
    (
        ASSET_ID,
        text("parent_id", "What it is a part of; NULL for a root."),
        integer("depth", "Steps from its root, which has 0.").required(),
        text("path", "The ids from its root down to it, parted by ` / `.").required(),
        text("root_id", "Its root.").required(),
        text("area", "Its branch where the tree first forks. With no tree, its site or class.").required(),
        ASSET_CLASS,
        replace(SITE, meaning="Its own site, else the nearest above it, else the one shared below it."),
        ASSETS["description"],
        flag("is_location", "Whether it only groups other assets, and so has no hours or life.").required(),
        ASSETS["replacement_value"],
        money("own_value", "Its replacement value; for a location, less the values below it.", at_least=0),
        flag("is_valued", "Whether a replacement value covers it.").required(),
        time("observed_from", "When its history begins; NULL if it was not in service in the window."),
        time("observed_to", "When its history ends."),
        number("running_share", "Its mean operating hours in an hour of uptime.", at_least=0).required(),
        *(
            flag(name, f"Whether the records tell {what}. If not, that is NULL in every month.").required()
            for name, what in {
                "has_downtime": "its unplanned downtime",
                "has_planned_downtime": "its planned downtime",
                "has_costs": "its cost",
                "has_labour": "its labour",
                "has_due_dates": "when its planned work was due",
                "has_backlog": "which of its orders were unfinished",
            }.items()
        ),
    ),
)

ASSET_ANCESTORS = Table(
    "bi",
    "asset_ancestors",
    "One row per asset and each asset above it, and one with itself. Group by `ancestor_id` to roll up.",
    ("asset_id", "ancestor_id"),
    (
        ASSET_ID,
        text("ancestor_id", "The asset itself, or one that it is a part of.").required(),
        integer("distance", "Steps between the two: 0 for itself, 1 for its parent.").required(),
    ),
)

CALENDAR = Table(
    "bi",
    "calendar",
    "One row per month that `bi.asset_months` keeps.",
    ("month",),
    (
        _MONTH,
        integer("year", "Its year.").required(),
        integer("quarter", "Its quarter, from 1 to 4.", at_least=1).required(),
        integer("month_number", "Its place in the year, from 1 to 12.", at_least=1).required(),
        time("begins_at", "When it begins on the tables' clock, or the history does if later.").required(),
        time("ends_at", "When it ends on the tables' clock, or the history does if earlier.").required(),
        flag("is_whole", "Whether the history covers all of it.").required(),
        flag("is_latest", "Whether it is the history's last month.").required(),
    ),
)

_SHARED = "An order on several assets is shared equally among them."
_SUMS = (
    integer("failures", "Failures that began in the month. Overlapping stops of its parts are one."),
    integer("untimed_failures", "Those of unknown length."),
    integer("rework_failures", "Those of a part that had been repaired or replaced shortly before."),
    integer("timed_repairs", "Those whose length is known, and that are over."),
    hours("repair_hours", "The whole length of the timed repairs."),
    hours("unplanned_downtime_hours", "Time in failure stops of known length; NULL where unknown."),
    hours("planned_downtime_hours", "Further time in planned work of known length; NULL where unknown."),
    integer("untimed_planned_jobs", "Planned jobs of unknown length."),
    number("orders", f"Orders of every type that occurred in the month. {_SHARED}", at_least=0),
    number("planned_orders", "Those that are neither a failure nor an alarm.", at_least=0),
    number("failure_orders", "Those that are a failure.", at_least=0),
    money("cost", "Cost of those orders, of every type; NULL where unknown."),
    money("failure_cost", "The part of it on failure orders."),
    hours("labour_hours", "Labour booked on those orders; NULL where unknown."),
    hours("planned_labour_hours", "The part of it on planned orders."),
    number("pm_due", f"Planned orders due in the month, but for cancelled ones. {_SHARED}", at_least=0),
    number("pm_on_time", "Those finished by the end of their due day, plus the grace.", at_least=0),
    number("pm_cancelled", "Planned orders due in the month that were cancelled.", at_least=0),
    number("pm_undated", "Those closed with no date of the work, which `pm_due` leaves out.", at_least=0),
    number(
        "backlog_orders", "Orders raised and unfinished at the month's end. Never add months.", at_least=0
    ),
    number("backlog_age_days", "The sum of their ages then.", "days", at_least=0),
)

ASSET_ACTIVITY = Table(
    "core",
    "asset_activity",
    "One row per asset and month with an order or a stop: the sums behind `bi.asset_months`.",
    (),
    (ASSET_ID, _MONTH, *_SUMS),
    dated_by="month",
    repeated=("asset_id",),
    varied=("asset_id",),
)

_TOLD_BY = {
    "has_downtime": ("unplanned_downtime_hours",),
    "has_planned_downtime": ("planned_downtime_hours",),
    "has_costs": ("cost", "failure_cost"),
    "has_labour": ("labour_hours", "planned_labour_hours"),
    "has_due_dates": ("pm_due", "pm_on_time", "pm_cancelled", "pm_undated"),
    "has_backlog": ("backlog_orders", "backlog_age_days"),
}
_FLAG_OF = {name: told_by for told_by, names in _TOLD_BY.items() for name in names}


def _sum_or_quiet_value(name: str) -> str:
    """A month with no activity has zero of whatever the records tell."""
    if name not in _FLAG_OF:
        return f"coalesce(done.{name}, 0) as {name}"
    own = f"case when done.month is null then 0 else done.{name} end"
    return f"case when {_FLAG_OF[name]} then {own} end as {name}"


ASSET_MONTHS = Table(
    "bi",
    "asset_months",
    "One row per asset and month in which it had hours, a value or work, with its own figures and not those "
    "of the assets below it. To roll up, add the columns and then divide.",
    # A key would sort every asset's every month for each query.
    (),
    (
        ASSET_ID,
        _MONTH,
        hours("observed_hours", "Calendar time in service; 0 for a location.").required(),
        hours("operating_hours", "That time less known downtime, at the asset's running share.").required(),
        *_SUMS,
        money("valued_cost", "`cost`, where a replacement value covers the asset."),
        number("value_years", "Its own value times the month's share of a year in service.", at_least=0),
    ),
    query=f"""
    with months as (
        select assets.*, month, coalesce(greatest(0, case when observed_from is not null then
            epoch(least(observed_to, ends_at)) - epoch(greatest(observed_from, begins_at)) end) / 3600, 0)
            as hours
        from bi.assets cross join bi.calendar
    ), filled as (
        select months.asset_id, months.month, is_valued, running_share,
            case when is_location then 0 else hours end as observed_hours,
            own_value * hours / 8760 as value_years,
            {", ".join(_sum_or_quiet_value(column.name) for column in _SUMS)}
        from months left join core.asset_activity as done
            on done.asset_id = months.asset_id and done.month = months.month
        where done.month is not null or (hours > 0 and (not is_location or own_value > 0))
    )
    select *, case when is_valued then cost end as valued_cost,
        running_share * greatest(0, observed_hours - coalesce(unplanned_downtime_hours, 0)
            - coalesce(planned_downtime_hours, 0)) as operating_hours
    from filled
    """,
)

ORDERS = Table(
    "bi",
    "orders",
    "One row per order, asset and part, as exported: those of the kept months, and older unfinished ones.",
    (),
    (
        replace(_MONTH.optional(), meaning="The month in which it occurred; NULL before the kept months."),
        flag("is_counted", "Whether it counts in that month's `orders`, `cost` and `labour_hours`."),
        *(column for column in WORK_ORDERS.columns if column.name not in ("asset_class", "updated_at")),
    ),
    # Joining by day is far quicker than by range.
    query="""
    with days as (
        select *, unnest(generate_series(date_trunc('day', begins_at)::timestamp, ends_at, interval 1 day))
            as day
        from bi.calendar
    ), dated as (
        select orders.*, month,
            coalesce(status not in ('planned', 'cancelled'), true) as is_counted
        from core.work_orders as orders join days on day = date_trunc('day', occurred_at)::timestamp
        where occurred_at >= begins_at and (occurred_at < ends_at or (is_latest and occurred_at = ends_at))
    )
    select * from dated union all
    select *, null, false from core.work_orders
    where status in ('planned', 'open') and occurred_at < (select min(begins_at) from bi.calendar)
    """,
)

BAD_ACTORS = Table(
    "bi",
    "bad_actors",
    "One row per place and per unit of the orders that give a `serial_id`, ranked within each kind.",
    ("kind", "rank"),
    (
        text("kind", "Whether the row is about a place or a unit.", "place", "unit").required(),
        integer("rank", "1 for the one whose failures chance explains least.", at_least=1).required(),
        text("subject", "The place's `asset_id`, or the unit's `serial_id`.").required(),
        ASSET_CLASS,
        integer("failures", "Failures that ended some time of known fitting.").required(),
        hours("fitted_hours", "Operating time for which the orders show which unit stood where.").required(),
        number(
            "expected_failures", "Failures in that time at the rate of the rest of its class.", at_least=0
        ),
        share("p_value", "The chance of so many failures or more, were it like the rest of its class."),
        money("cost", "Cost of its orders that name a unit."),
        integer(
            "partners", "Units that the place has held, or places that the unit has stood in."
        ).required(),
    ),
)

LEDGER_CHECKS = Table(
    "audit",
    "ledger_checks",
    "One row per total that is compared between the orders and the roots of the tree, over the kept months.",
    ("measure",),
    (
        text("measure", "What is added up.", "cost", "labour_hours", "orders").required(),
        number("in_ledger", "The total of `core.work_orders`.").required(),
        number("at_roots", "The total of the assets' months, rolled up to the roots.").required(),
        flag("is_equal", "Whether they agree. If any does not, no month is published.").required(),
    ),
)
