"""The budget after the past years' costs, for BI tools."""

from warehouse.registry import Table, integer, money, text, time

BUDGET_VIEW = Table(
    "bi",
    "budget",
    "One row per area and year, past or to come. Its columns add up over areas; "
    "`results.budget_totals` has the bounds, which do not.",
    ("year", "area"),
    (
        integer("year", "1 begins at `as_of`. 0 is the last 12 whole months, -1 those before.").required(),
        text("area", "As in `bi.assets`.").required(),
        time("first_month", "The month in which the year begins; NULL with no dated history."),
        money("booked_cost", "A past year's `cost` in `bi.asset_months`, which counts every kind of order."),
        money("actual_cost", "Its failures and replacements at the prices that the budget uses."),
        integer("unpriced_jobs", "Those of them that have no price, and are left out."),
        money("current_cost", "A coming year's expected cost under today's practice."),
        money("cost", "The same under the advice and any cap."),
    ),
    query="""
    with whole as (
        select month, begins_at, ends_at, -((row_number() over (order by month desc) - 1) // 12) as year
        from bi.calendar where is_whole and exists (select 1 from results.budget_totals)
    ), years as (
        select year, min(month) as first_month, min(begins_at) as begins_at, max(ends_at) as ends_at
        from whole group by year having count(*) = 12
    ), booked as (
        select year, area, sum(cost order by cost) as booked_cost
        from bi.asset_months join whole using (month) join bi.assets using (asset_id) group by all
    ), jobs as (
        select year, area, case when work_type = 'replacement' then prices.pm_cost
            when is_minor then prices.minor_repair_cost else prices.failure_cost end as price
        from core.stops join years on stopped_at >= begins_at and stopped_at < ends_at
        join (select asset_id, area from bi.assets) using (asset_id)
        left join (select * from results.components where scenario = 'base') as prices using (component)
    ), priced as (
        select year, area, sum(price order by price) as actual_cost, count(*) - count(price) as unpriced_jobs
        from jobs group by all
    )
    select year, area, first_month, booked_cost, coalesce(unpriced_jobs, 0) as unpriced_jobs,
        case when unpriced_jobs is null then 0 else actual_cost end as actual_cost
    from booked full join priced using (year, area) join years using (year)
    union all by name
    select year, area, to_years((year - 1)::integer) + (
            select date_trunc('month', arg_max(as_of, run_id)) from audit.runs where status = 'published'
        ) as first_month,
        max(cost) filter (policy = 'today') as current_cost, max(cost) filter (policy = 'advised') as cost
    from results.budget_totals
    where is_plant = (select bool_and(is_plant) from results.budget_totals) group by year, area
    """,
)
