"""What the work orders say about each position: its stops, its lives and its time at risk."""

from warehouse.registry import Table, flag, hours, integer, money, number, text, time
from warehouse.tables.common import AGE_UNIT, ASSET_ID, COMPONENT, FAILURE_MODE, MEASURE, PART, SITE

POSITIONS = Table(
    "core",
    "positions",
    "One row per position (one asset's part) that was in service during the window.",
    ("asset_id", "part"),
    (
        COMPONENT,
        ASSET_ID,
        PART,
        SITE,
        text("clock", "What age is counted in.", "calendar", "meter", "hours_per_year").required(),
        time(
            "observed_from", "The latest of installation, the window's start and its failure log's."
        ).required(),
        time("observed_to", "The earlier of retirement and the end of the window.").required(),
        hours("observed_hours", "Calendar time observed: uptime plus downtime.").required(),
        hours("downtime_hours", "Calendar time in stops of known length.").required(),
        hours("exposure_hours", "Age gained while observed, lives of unknown age included.").required(),
        integer("failures", "Failure stops while observed, those of unknown age included.").required(),
        integer("replacements", "Planned replacement stops while observed.").required(),
        flag("is_in_service", "Whether the asset is still in service at the end of the window.").required(),
        time("last_renewed_at", "When the present part went in; NULL where unknown."),
        hours("current_age_hours", "Age of the present part at the end; NULL where unknown or retired."),
        number("operating_hours_per_year", "Age gained in a calendar year up.", "hours", at_least=0),
        hours("entry_age_hours", "The part's age at `observed_from`: 0 if new, NULL if unknown."),
        hours("asset_age_hours", "The asset's age at `observed_from`; NULL with no installation date."),
        hours("servicing_hours", "Further downtime, stated on the position's orders that renew nothing."),
        hours("silent_hours", "The last part of the exposure, in which the asset was evidently gone."),
        text("location", "Which of the asset's like parts it is. `part` then ends in it, in brackets."),
    ),
)

STOPS = Table(
    "core",
    "stops",
    "One row per stop of a position in the window: overlapping failures and replacements taken together.",
    (),
    (
        COMPONENT,
        ASSET_ID,
        PART,
        text("work_type", "The earliest order's type.", "failure", "replacement").required(),
        time("stopped_at", "When the position stopped.").required(),
        time("renewed_at", "When it ran again.").required(),
        hours("stop_hours", "The stop's length; NULL unless known, positive and over."),
        hours("exposure_hours", "The position's exposure from the start of observation.").required(),
        integer("orders", "Orders in the stop.", at_least=1).required(),
        money("cost", "Sum of the orders' costs; NULL where none has one."),
        hours("labour_hours", "Sum of the orders' labour; NULL where none has any."),
        FAILURE_MODE,
        text("first_order", "The earliest order: its number, else its file and line.").required(),
        text(
            "action",
            "Whether an order is known to have replaced the part, or all are known to have only repaired it.",
            "replace",
            "repair",
        ),
        flag("is_minor", "Whether it is a minor repair, in a component that also has major failures."),
    ),
    dated_by="stopped_at",
    repeated=("component", "asset_id", "part", "work_type", "failure_mode", "action"),
)

LIFETIMES = Table(
    "core",
    "lifetimes",
    "One row per span of known age, from the work orders or from ready-made life data.",
    (),
    (
        COMPONENT,
        MEASURE,
        ASSET_ID.optional(),
        PART,
        hours("age_hours", "Age at the end of the span.", is_positive=True).required(),
        hours("entry_hours", "Age when observation began; above 0 for late entry.").required(),
        flag("failed", "True if the measured event ended the span, false for a suspension.").required(),
        integer("count", "How many units had this span.", at_least=1).required(),
        time("began_at", "When the age was zero."),
        time("ended_at", "When the span ended."),
        text(
            "ended_by",
            "What ended the span; NULL for ready-made life data.",
            "failure",
            "replacement",
            "alarm",
            "repair",
            "retirement",
            "as_of",
        ),
        FAILURE_MODE,
        text("opening_order", "The order that began the span: its number, else its file and line."),
        text("closing_order", "The order, or line of life data, that ended the span."),
        hours(
            "last_good_hours",
            "Where set, the event lies between this age and `age_hours`; 0 is left censoring.",
        ),
        hours(
            "cumulative_age_hours", "For life data that lists a unit's repairs: its age at the span's end."
        ),
        text("age_unit", "The unit of use that the component ages in; NULL for hours."),
        number("age", "`age_hours` in `age_unit`; NULL for hours.", above=0),
    ),
    dated_by="ended_at",
    repeated=("component", "measure", "asset_id", "part", "ended_by", "failure_mode", "age_unit"),
)

ATTRIBUTES = Table(
    "core",
    "attributes",
    "One row per asset, or line of life data, and attribute that it has a value for.",
    ("subject", "attribute"),
    (
        text(
            "subject", "An `asset_id`, or for life data the `closing_order` in `core.lifetimes`."
        ).required(),
        text("attribute", "`site`, or a name under a source's `attributes`.").required(),
        text("level", "The value of an attribute that is text; NULL for a number."),
        number("value", "The value of an attribute that is a number; NULL for text."),
    ),
)

CLOCKS = Table(
    "core",
    "clocks",
    "One row per component with positions or life data, saying what its ages are counted in.",
    ("component",),
    (
        COMPONENT,
        AGE_UNIT.required(),
        number(
            "units_per_hour", "Mean use, by which ages become hours: 1 for hours, NULL if unknown.", above=0
        ),
    ),
)

MONTHLY_TOTALS = Table(
    "core",
    "monthly_totals",
    "One row per site, component and month, with the sums behind `bi.monthly_kpis`.",
    ("site", "component", "month"),
    (
        SITE,
        COMPONENT,
        time("month", "The month's first moment.").required(),
        integer("failures", "Failure stops that began in the month.").required(),
        integer("replacements", "Planned replacement stops that began in the month.").required(),
        integer("untimed_stops", "Those of either kind whose length is unknown.").required(),
        integer("timed_repairs", "The failure stops whose length is known.").required(),
        hours("repair_hours", "Their whole length.").required(),
        hours("observed_hours", "Calendar time of all positions in service.").required(),
        hours("downtime_hours", "The part of it in stops that began within the window.").required(),
        hours("operating_hours", "Uptime at each asset's mean running rate.").required(),
        money("cost", "Cost of the month's orders of every type. Those for no position go under the class."),
    ),
    dated_by="month",
)
