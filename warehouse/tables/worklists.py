"""What a planner acts on: what to watch, what is due, what to stock, what to find out, and what worked."""

from warehouse.registry import Column, Table, flag, hours, integer, money, number, share, text, time
from warehouse.tables.common import ASSET_ID, COMPONENT, PART, REASON, SITE, bounded
from warehouse.tables.decisions import ACTION_LIST, CONFIDENCE
from warehouse.tables.inputs import COMPONENT_SHEET

WORKLOAD_MONTHS = 12
ASSUMED_COST_RATIO = 10

_RECURRING_TASK = text(
    "task",
    "The job to do.",
    "age_replacement",
    "periodic_replacement",
    "on_condition",
    "function_test",
    "condition_replacement",
).required()


def _rank(meaning: str) -> Column:
    return integer("rank", meaning, at_least=1).required()


BRIEFING = Table(
    "results",
    "briefing",
    "One row per point that follows the advised changes in the run's summary and the report's opening.",
    ("rank",),
    (
        _rank("The order in which they are shown."),
        text(
            "topic",
            "What the point is about.",
            *("due", "change", "renewal", "watch", "peers", "trend", "early_failures", "parts", "spares"),
            *("inputs", "pareto", "no_renewal", "records"),
        ).required(),
        text("subject", "The component or the list that it concerns.").required(),
        text("headline", "What to do, or what was found.").required(),
        text("detail", "The figures behind it."),
    ),
)

WATCH_LIST = Table(
    "results",
    "watch_list",
    "One row per position in service that is among the likeliest to fail, or fails far more than its peers.",
    ("rank",),
    (
        _rank("The likeliest to fail comes first."),
        COMPONENT,
        ASSET_ID,
        PART,
        SITE,
        flag("is_likely_to_fail", "Whether it is among the plant's likeliest to fail.").required(),
        flag("is_worse_than_peers", "Whether it fails at twice its peers' rate, beyond chance.").required(),
        integer("horizon_days", "How far ahead the list looks.").required(),
        share("failure_probability", "The chance of a failure in that time, under today's policy."),
        share("typical_probability", "The median of that chance over the component's positions."),
        integer("failures", "Its failures while observed.").required(),
        number("peer_failures", "What the other positions' rate gives over its exposure.", at_least=0),
        share("p_value", "The chance of so many failures if it were like its peers."),
        time("last_failed_at", "When it last failed."),
        REASON.required(),
        integer("past_failures", "The failures that followed the earlier lists that were replayed."),
        share("past_caught_share", "The share of them that came at listed positions."),
        share("past_listed_share", "The share of positions on those lists: what chance would catch."),
    ),
)

MISSING_INPUTS = Table(
    "results",
    "missing_inputs",
    "One row per component whose advice waits on the components sheet, ranked by what could turn on it.",
    ("rank",),
    (
        _rank("By money at stake or, in a plant with no costs, by failures at stake."),
        COMPONENT,
        text("missing", "The columns to fill in.").required(),
        money("stake_per_year", "What the right interval could save. It is no forecast.", at_least=0),
        number("stake_failures_per_year", "The same, counted in the cost of one failure.", at_least=0),
        ACTION_LIST["break_even_cost_ratio"],
        REASON.required(),
    ),
)

DUE_LIST = Table(
    "results",
    "due_list",
    "One row per position in service and recurring task that the action list gives its component.",
    ("rank",),
    (
        _rank("Overdue jobs come first, by safety and then risk. The rest follow by date."),
        COMPONENT,
        ASSET_ID,
        PART,
        SITE,
        _RECURRING_TASK,
        time("due_at", "When it falls due: the end of the history if overdue. NULL if no date can be given."),
        time("due_date", "That day on the plant's calendar."),
        text("job", "The task in words, for the order's description.").required(),
        flag("is_overdue", "Whether its interval or limit has passed.").required(),
        number("overdue_days", "Days since then, at the position's usual pace.", at_least=0),
        number("repeat_days", "The days between one such job and the next, if nothing fails.", above=0),
        text(
            "interval_source",
            "Whether the interval is newly advised, stated in the sheet, or inferred from the orders.",
            *("advised", "stated", "inferred"),
        ).required(),
        hours("interval_hours", "The age of replacement; NULL for a check or test.", is_positive=True),
        hours("age_hours", "The age that counts toward it; if unknown, the least that it can be."),
        time("last_done_at", "The renewal, check or test that the interval counts from, if it is known."),
        flag("is_safety", "Whether a failure has a safety or environmental consequence.").required(),
        flag("is_silent", "Whether its asset has fallen silent, and is evidently gone."),
        share("failure_probability_30_days", "For an overdue replacement, the chance of failing if left."),
        money("risk_cost", "That chance times the cost of a failure.", at_least=0),
        REASON,
    ),
    has_age_unit=True,
)

WORKLOAD = Table(
    "results",
    "workload",
    f"One row per month, site and task, with the jobs due in {WORKLOAD_MONTHS} months if nothing fails "
    f"first.",
    ("month", "site", "task"),
    (
        time("month", "The month's first moment, on the plant's calendar.").required(),
        SITE,
        _RECURRING_TASK,
        integer("jobs", "Jobs that fall due, repeats included.").required(),
        integer("overdue_jobs", "Those that are overdue now. They all stand in the first month.").required(),
        hours("pm_hours", "The replacements' downtime; NULL unless it is known for all."),
        money("cost", "The replacements' cost; NULL unless it is known for all.", at_least=0),
    ),
)

SPARES = Table(
    "results",
    "spares",
    "One row per component with a lead time, giving the stock to hold under the advised policy.",
    ("component",),
    (
        COMPONENT,
        COMPONENT_SHEET["lead_time_hours"].required(),
        share("service_level", "The share of failures that must find a spare on the shelf.").required(),
        number("lead_time_demand", "Expected failures in one lead time.", at_least=0),
        integer("stock_level", "Spares to own, on the shelf or on order, ordering one for each one used."),
        share("fill_rate", "The share of failures that this stock is expected to serve at once."),
        number("failures_per_year", "Expected failures in the coming year.", at_least=0),
        number("planned_per_year", "Parts for planned work, to order ahead and not to stock.", at_least=0),
        money("stock_cost", "The stock level times `part_cost`.", at_least=0),
        REASON,
        number(
            "needed_by_readings",
            "Parts that their readings expect to wear out before a spare ordered today arrives.",
            at_least=0,
        ),
    ),
)

CHANGE_EFFECTS = Table(
    "results",
    "change_effects",
    "One row per `[[change]]` or accepted change, with the failures since and those expected without it.",
    ("change", "component"),
    (
        text("change", "The change's name.").required(),
        COMPONENT,
        time("changed_at", "When it was made.").required(),
        text(
            "verdict",
            "`better` or `worse` where the bounds exclude 1; `unknown` where nothing can be compared.",
            *("better", "worse", "unclear", "unknown"),
        ).required(),
        *bounded(number("rate_ratio", "Failures since, over those expected with no change.", at_least=0)),
        CONFIDENCE,
        number("counted_rate_ratio", "The plain rate after over the rate before, unadjusted.", at_least=0),
        integer("positions", "The positions that were changed."),
        integer("control_positions", "The unchanged positions that they were compared with."),
        integer("failures_before", "The changed positions' failures before."),
        integer("failures_after", "Their failures since."),
        number("expected_failures", "What they would have had since, with no change.", at_least=0),
        money("saving", "The failures avoided so far, less any extra planned replacements, at their costs."),
        *bounded(money("saving_per_year", "That saving over the years since the change.")),
        REASON.required(),
        *bounded(money("saving", "As above."))[1:],
        flag("is_decision", "Whether it is a change that the engineer accepted or set."),
        text(
            "adherence",
            "Whether the plant keeps to the interval that was decided.",
            *("followed", "partly", "not_followed", "too_early"),
        ),
        integer("turns_kept", "Replacements since then that kept to it."),
        integer("turns_early", "Those that came well before it."),
        integer("turns_missed", "Parts that ran well past it."),
    ),
)
