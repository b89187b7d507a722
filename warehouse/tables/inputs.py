"""The typed form of each kind of source. Users map its columns, but for `FILLED_BY_READER`."""

from dataclasses import replace

from warehouse.registry import Table, flag, hours, integer, money, number, text, time
from warehouse.tables.common import (
    AGE_UNIT,
    ASSET_CLASS,
    ASSET_ID,
    COMPONENT,
    DISTRIBUTION,
    FAILURE_MODE,
    FILE,
    LIFE_MODEL,
    LINE,
    MEASURE,
    PART,
    SCENARIO,
    SITE,
    UNITS_OF_USE,
)

WORK_TYPE = text(
    "work_type",
    "What the work was. A failure or a replacement renews the part.",
    "failure",
    "replacement",
    "inspection",
    "alarm",
    "other",
).required()
OPERATING_HOURS_PER_YEAR = number(
    "operating_hours_per_year", "Running time in a year of 8,760 hours.", "hours", above=0, at_most=8784
)
ATTRIBUTES_AS_READ = text("attributes", "The row's values of its source's `attributes`, as a JSON object.")
CALENDAR_UNITS = ("days", "weeks", "months", "years")
INTERVAL_UNIT = text(
    "interval_unit",
    "The unit that the line states. Hours are running hours, and the other times are by the calendar.",
    *("hours", *CALENDAR_UNITS, *UNITS_OF_USE),
)
FILLED_BY_READER = (AGE_UNIT, INTERVAL_UNIT, ATTRIBUTES_AS_READ, FILE, LINE)

WORK_ORDERS = Table(
    "core",
    "work_orders",
    "One row per work order or log entry and each asset and part that it covers, as last exported.",
    (),
    (
        text("work_order_id", "The order's number, where the export has one."),
        ASSET_ID,
        ASSET_CLASS,
        PART,
        WORK_TYPE,
        text(
            "status",
            "How far the work got. Cancelled and planned orders are not history.",
            "planned",
            "open",
            "closed",
            "cancelled",
        ),
        time("occurred_at", "When the part stopped, or the alarm or work occurred.").required(),
        time("started_at", "When the work began."),
        time("finished_at", "When the work ended."),
        hours("downtime_hours", "How long the part was down, as exported."),
        hours("labour_hours", "Labour booked on the order."),
        money("cost", "What the order cost; negative for a credit."),
        FAILURE_MODE,
        text("description", "The order's free text."),
        time("updated_at", "When the order was last changed in the CMMS."),
        FILE,
        LINE,
        text("pm_id", "The number of the planned job that raised the order."),
        time("due_at", "When the work was due."),
        text("serial_id", "The unit that the order took out or worked on, where `asset_id` is its place."),
    ),
    dated_by="occurred_at",
    repeated=(
        *("asset_id", "asset_class", "part", "work_type", "status", "failure_mode", "file"),
        *("pm_id", "serial_id"),
    ),
    varied=("asset_id", "pm_id", "serial_id"),
)

ASSETS = Table(
    "core",
    "assets",
    "One row per asset in the register.",
    ("asset_id",),
    (
        ASSET_ID,
        ASSET_CLASS,
        SITE,
        time("installed_at", "When the asset entered service."),
        time("retired_at", "When the asset left service."),
        flag("is_original", "Whether its parts were still the first ones when the history starts."),
        OPERATING_HOURS_PER_YEAR,
        FILE,
        LINE,
        ATTRIBUTES_AS_READ,
        text("parent_id", "The asset or location that it is a part of."),
        text("description", "The asset's name, in words."),
        money("replacement_value", "What it would cost to replace the asset today.", at_least=0),
    ),
)

METERS = Table(
    "core",
    "meters",
    "One row per reading of an asset's meter of hours or of use.",
    ("asset_id", "read_at", "age_unit"),
    (
        ASSET_ID,
        time("read_at", "When the meter was read.").required(),
        hours(
            "reading", "What the meter showed: operating hours, unless `age_unit` says otherwise."
        ).required(),
        FILE,
        LINE,
        AGE_UNIT,
        flag(
            "is_increment", "Whether the export gave the use since the last reading, here added to the total."
        ),
    ),
)

CONDITION_READINGS = Table(
    "core",
    "readings",
    "One row per asset, part, quantity and time at which its condition was read.",
    (),
    (
        ASSET_ID,
        replace(PART, meaning="The part that was measured; NULL where the reading is of the whole asset."),
        text("quantity", "What was measured, such as vibration or wall thickness.").required(),
        time("read_at", "When it was measured.").required(),
        number("value", "What was read, in `unit`.").required(),
        text("unit", "The unit of the value, as exported."),
        FILE,
        LINE,
    ),
    dated_by="read_at",
    repeated=("asset_id", "part", "quantity", "unit", "file"),
)
# Not the table's key, which would have millions of rows sorted at every step.
READING_IDENTITY = ("asset_id", "part", "quantity", "read_at")

PM_ID = text("pm_id", "The line's number in the CMMS.")
PM_TASK = text("task", "What the line does.", "replace", "inspect", "test", "service")

PM_SCHEDULE = Table(
    "core",
    "pm_schedule",
    "One row per line of the PM schedule: a task that an asset gets at an interval.",
    (),
    (
        PM_ID.required(),
        ASSET_ID,
        PART,
        PM_TASK,
        text("description", "The line's free text."),
        hours(
            "interval",
            "The stated interval: in hours, unless `interval_unit` is one of use.",
            is_positive=True,
        ).required(),
        INTERVAL_UNIT,
        money("cost", "What one visit costs.", at_least=0),
        flag("is_statutory", "Whether the law or an insurer sets the interval."),
        flag("is_active", "Whether the line raises work; yes if empty."),
        replace(SITE, meaning="The site under which the CMMS keeps the line."),
        text("plan_id", "The maintenance plan whose cycle the line follows, where lines share plans."),
        FILE,
        LINE,
    ),
)

LIFE_DATA = Table(
    "core",
    "life_data",
    "One row per line of ready-made life data.",
    (),
    (
        COMPONENT,
        MEASURE,
        hours("duration", "Age at failure or suspension; see `age_unit`.", is_positive=True).required(),
        hours("entry", "Age at which observation began.").required(),
        flag("failed", "Whether the life ended in failure.").required(),
        integer("count", "How many units had this life.", at_least=1).required(),
        FILE,
        LINE,
        hours("last_good", "Age at which a unit found failed was last seen working; 0 if never."),
        ASSET_ID.optional(),
        flag(
            "is_cumulative",
            "Whether `duration` is the unit's whole age at a repair. By default the data decide.",
        ),
        SITE,
        FAILURE_MODE,
        AGE_UNIT,
        ATTRIBUTES_AS_READ,
    ),
)

COMPONENT_SHEET = Table(
    "core",
    "component_sheet",
    "One row per line of the components sheet: handbook lives, durations and costs.",
    (),
    (
        COMPONENT,
        SCENARIO,
        replace(
            DISTRIBUTION,
            meaning="The family of the life model.",
            allowed=("weibull", "lognormal", "exponential"),
        ),
        *LIFE_MODEL[1:],
        hours("mttf_hours", "Mean life, for a constant failure rate.", is_positive=True),
        number("failures_per_million_hours", "A handbook failure rate.", above=0),
        hours("service_life_hours", "Design life, to turn the rate into a Weibull.", is_positive=True),
        number("known_shape", "A Weibull shape taken as known, so that only the scale is fitted.", above=0),
        number("prior_shape_low", "A shape that you are 95% sure the true one exceeds.", above=0),
        number("prior_shape_high", "A shape that you are 95% sure the true one is below.", above=0),
        hours("prior_mttf_low_hours", "A mean life that you are 95% sure is exceeded.", is_positive=True),
        hours("prior_mttf_high_hours", "A mean life that you are 95% sure is not reached.", is_positive=True),
        text("shape_group", "Components with the same group are taken to have related shapes."),
        hours("mttr_hours", "Mean downtime of a failure."),
        hours("pm_hours", "Mean downtime of a planned replacement."),
        hours("maintenance_delay_hours", "The part of `mttr_hours` spent waiting for people."),
        hours("supply_delay_hours", "The part of `mttr_hours` spent waiting for the spare part."),
        hours("current_interval_hours", "Today's replacement interval.", is_positive=True),
        money("failure_cost", "Whole cost of one failure.", at_least=0),
        money("pm_cost", "Whole cost of one planned replacement.", at_least=0),
        money("part_cost", "Price of the spare part.", at_least=0),
        OPERATING_HOURS_PER_YEAR,
        money("labour_cost_per_hour", "Cost of one person for one hour.", at_least=0),
        number("crew_size", "People on one job.", above=0),
        number("logistic_share", "Cost of getting the part, as a share of its price.", at_least=0),
        money("production_loss_per_hour", "Cost of one hour of downtime.", at_least=0),
        FILE,
        LINE,
        text(
            "repair",
            "What a repair does to age. By default the history decides.",
            "as_new",
            "as_old",
            "imperfect",
        ),
        hours("lead_time_hours", "How long a spare takes to arrive."),
        number(
            "use_per_year",
            "A unit's yearly km, cycles or the like, where its life data is in those.",
            above=0,
        ),
        money("upgrade_cost", "Whole price of making a scenario's change at one position.", at_least=0),
    ),
)

SCORES = tuple(
    number(name, f"{meaning}, from 1 to 10.", at_least=1, at_most=10)
    for name, meaning in {
        "severity": "How bad the effect is",
        "occurrence": "How often it happens",
        "detectability": "How hard it is to see coming",
        "maintainability": "How hard it is to repair",
        "safety": "How great the danger to people or the environment is",
        "production_loss": "How much output or quality is lost",
    }.items()
)

FAILURE_MODE_SHEET = Table(
    "core",
    "failure_mode_sheet",
    "One row per line of the failure-modes sheet: one assessor's scores and answers for one mode.",
    (),
    (
        COMPONENT,
        FAILURE_MODE.required(),
        text("assessor", "Who gave the scores."),
        text("function", "What the component is there to do."),
        text("effect", "What happens when it fails in this way."),
        *SCORES,
        flag("is_hidden", "Whether the failure, on its own, goes unnoticed in normal work."),
        flag(
            "can_fail_at_rest", "Whether a hidden failure can arise while the unit stands idle; yes if empty."
        ),
        text("consequence", "The worst that follows.", "safety", "environment", "mission", "economic"),
        flag("is_detectable", "Whether a check can find the failure coming."),
        hours("pf_interval_hours", "Operating time from the first sign to the failure.", is_positive=True),
        flag("is_restorable", "Whether an overhaul makes the part as good as new."),
        number(
            "tolerable_unavailability",
            "The share of time for which a hidden function may be failed.",
            above=0,
            at_most=0.5,
        ),
        hours("max_interval_hours", "A safety limit on the interval, in calendar time.", is_positive=True),
        hours("check_labour_hours", "Person-hours for one inspection or function test."),
        money("check_cost", "Whole cost of one inspection or function test.", at_least=0),
        text("task_description", "What the person doing the task should do."),
        number("failure_share", "The mode's share of the component's failures.", above=0, at_most=1),
        hours("mttf_hours", "Mean life against this mode alone.", is_positive=True),
        number("shape", "The Weibull shape that goes with the mode's `mttf_hours`.", above=0),
        money("failure_cost", "Whole cost of one failure, where not the component's.", at_least=0),
        FILE,
        LINE,
    ),
)

LABELS = Table(
    "core",
    "labels",
    "One row per line of the labels sheet: the site's own reading of a description. NULL says nothing.",
    (),
    (
        text("description", "An order's free text.").required(),
        text("part", "The part, or several parted by semicolons; `none` for the asset as a whole."),
        text("location", "Which of several like parts, such as left or drive end; `none` if not stated."),
        text("action", "The work that it states.", "replace", "repair", "inspect", "other", "none"),
        text("failure_mode", "The way in which the part failed; `none` if not stated."),
        FILE,
        LINE,
    ),
)

DECISIONS = Table(
    "core",
    "decisions",
    "One row per line of the decisions sheet: an answer to advice, or a record taken out of the models.",
    (),
    (
        text("decision", "What was decided.", "accept", "reject", "set_interval", "exclude").required(),
        COMPONENT.optional(),
        replace(ASSET_ID.optional(), meaning="The asset to exclude, or the one that the order is on."),
        text("work_order_id", "The order to exclude: its number, or else `file:line`."),
        PM_SCHEDULE["interval"].optional(),
        INTERVAL_UNIT,
        time("decided_at", "When it was decided."),
        text("decided_by", "Who decided it."),
        text("reason", "Why, in the engineer's words."),
        time("review_at", "The advice is reopened once the history reaches this date."),
        text("advised_action", "The action list's `proposed_action` when it was answered."),
        text("advised_task", "Its `proposed_task` then."),
        number("advised_interval", "Its `proposed_interval` then, in the component's unit of age.", above=0),
        money("advised_saving_per_year", "Its `proposed_saving_per_year` then."),
        FILE,
        LINE,
    ),
)

INPUTS_BY_KIND = {
    "work_orders": WORK_ORDERS,
    "assets": ASSETS,
    "meters": METERS,
    "readings": CONDITION_READINGS,
    "lifetimes": LIFE_DATA,
    "components": COMPONENT_SHEET,
    "failure_modes": FAILURE_MODE_SHEET,
    "labels": LABELS,
    "decisions": DECISIONS,
    "pm_schedule": PM_SCHEDULE,
}
