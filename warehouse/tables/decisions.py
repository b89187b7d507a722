"""How sure each life model is, what to do, and what moved since the last run."""

from dataclasses import replace

from warehouse.registry import AS_OF, RUN_ID, Table, flag, hours, integer, money, number, share, text, time
from warehouse.tables.common import COMPONENT, REASON, bounded
from warehouse.tables.components import COMPONENTS, CURRENT_POLICY, INTERVALS, LIMIT_HOURS
from warehouse.tables.failure_models import MODEL
from warehouse.tables.fits import FAILURES

BASIS = COMPONENTS["basis"]
CONFIDENCE = share("confidence", "The two-sided level of the bounds.").required()
ACTION = text(
    "action",
    "What to do. Only the first three change today's policy; `change_task` adopts checks, tests or readings.",
    "change_interval",
    "stop_replacing",
    "change_task",
    "keep",
    "evidence_too_thin",
    "investigate_trend",
    "input_missing",
)
TASK = text(
    "task",
    "The task to adopt, which is today's where no change is advised. NULL: a safety task is still open.",
    "run_to_failure",
    "age_replacement",
    "periodic_replacement",
    "on_condition",
    "function_test",
    "redesign",
    "condition_replacement",
)
COST_RATIOS = (2, 3, 5, 10, 20, 50, 100)

UNCERTAINTY = Table(
    "results",
    "uncertainty",
    "One row per component in the base scenario, with medians and bounds that hold for small samples.",
    ("component",),
    (
        COMPONENT,
        BASIS,
        FAILURES,
        CONFIDENCE,
        share("weibull_probability", "The weight of the models whose life is a Weibull."),
        share("wear_out_probability", "The probability that the Weibull shape is above 1."),
        *bounded(number("shape", "The shape, if the life is Weibull.", above=0)),
        *bounded(hours("scale_hours", "The scale, if the life is Weibull.", is_positive=True)),
        *bounded(hours("b10_hours", "The age by which a tenth have failed.", is_positive=True)),
        *bounded(hours("mttf_hours", "Mean life with no planned replacement.", is_positive=True)),
        *bounded(share("availability", "Modelled availability at today's interval.")),
        REASON.required(),
    ),
    has_age_unit=True,
)

ACTION_LIST = Table(
    "results",
    "action_list",
    "One row per component in the base scenario, saying what to do, ranked by yearly saving.",
    ("rank",),
    (
        integer("rank", "Advised changes come first, then the rest, each by saving.", at_least=1).required(),
        COMPONENT,
        ACTION.required(),
        text("advice", "The action in plain words.").required(),
        flag(
            "is_change_advised", "Whether today's policy is to change, by the evidence or by a decision."
        ).required(),
        CURRENT_POLICY,
        INTERVALS["current_interval_hours"],
        hours(
            "advised_interval_hours",
            "The new interval of `task`, as age; NULL unless a change to a recurring task is advised.",
            is_positive=True,
        ),
        hours(
            "candidate_interval_hours",
            "The interval that the saving is for, advised or not; NULL for running to failure.",
            is_positive=True,
        ),
        *bounded(money("saving_per_year", "The candidate's expected saving on today's policy.")),
        share("probability_of_saving", "The probability that the candidate costs less than today's policy."),
        money("current_cost_per_year", "Expected long-run cost of today's policy.", at_least=0),
        hours(
            "best_interval_hours",
            "A plain life's optimum, as in `results.intervals`, or else the median of the draws'.",
            is_positive=True,
        ),
        hours(
            "best_interval_lower_hours", "Lower bound of the true optimum; NULL if none.", is_positive=True
        ),
        hours(
            "best_interval_upper_hours",
            "Upper bound of the true optimum; NULL where running to failure may be best.",
            is_positive=True,
        ),
        share("run_to_failure_probability", "The probability that running to failure is truly best."),
        *bounded(share("availability", "Availability under the candidate.")),
        *bounded(number("availability_gain", "The candidate's availability less today's.")),
        BASIS,
        FAILURES,
        COMPONENTS["positions"],
        CONFIDENCE,
        REASON.required(),
        TASK,
        MODEL,
        LIMIT_HOURS,
        hours(
            "replacement_interval_hours",
            "The age of planned replacement once this row is followed, changed or not; NULL for none.",
            is_positive=True,
        ),
        hours("check_calendar_hours", "The calendar time between checks or tests, if any.", is_positive=True),
        flag("is_step", "Whether the interval is held to one step beyond the ages seen."),
        money(
            "advised_saving_per_year", "The saving where a change is advised, and else 0. It may be added up."
        ),
        number(
            "break_even_cost_ratio",
            "The cost of a failure, in planned replacements, from which replacing pays; NULL if it "
            "never does. `reason` gives the convention for an overhaul.",
            at_least=0,
        ),
        text(
            "obstacle",
            "What keeps a row with `evidence_too_thin` from being settled.",
            "few_failures",
            "close_call",
            "poor_fit",
            "ages_not_seen",
            "unreconciled",
        ),
        text(
            "practice",
            "How planned replacements are timed today, by the orders or else by the sheet.",
            "none",
            "by_age",
            "by_calendar",
            "irregular",
        ),
        hours("achieved_interval_hours", "The interval that today's jobs keep to.", is_positive=True),
        share("skipped_share", "The share of that timetable's turns that are passed over."),
        text(
            "decision_status",
            "The engineer's answer. While one stands, the row shows what was decided.",
            *("open", "accepted", "rejected", "overridden", "reopened"),
        ),
        time("decided_at", "When the advice was last answered."),
        text("decided_by", "Who answered it."),
        money("extra_cost_per_year", "What an accepted or set interval costs above the best.", at_least=0),
        money("accepted_saving_per_year", "The saving promised when it was accepted, else tonight's."),
        replace(ACTION, name="proposed_action", meaning="`action` by the evidence alone."),
        replace(TASK, name="proposed_task", meaning="`task` by the evidence alone."),
        hours("proposed_interval_hours", "`advised_interval_hours` by the evidence alone.", is_positive=True),
        money("proposed_saving_per_year", "`advised_saving_per_year` by the evidence alone."),
    ),
    has_age_unit=True,
)

COST_SENSITIVITY = Table(
    "results",
    "cost_sensitivity",
    "One row per cost ratio and component with a usable failure model, giving what would then be advised.",
    ("component", "cost_ratio"),
    (
        COMPONENT,
        number("cost_ratio", "The cost of a failure over that of a planned replacement.", above=0).required(),
        hours(
            "interval_hours", "The interval of least expected cost; NULL to run to failure.", is_positive=True
        ),
        number(
            "saving_share",
            "The share of the cost of running to failure that it saves.",
            at_most=1,
        ),
    ),
    has_age_unit=True,
)

COST_CURVES = Table(
    "results",
    "cost_curves",
    "One row per priced component and trial interval, with the yearly cost that the action list weighed.",
    ("component", "point"),
    (
        COMPONENT,
        integer("point", "Counts the intervals from the shortest.", at_least=1).required(),
        hours("interval_hours", "The age of replacement; NULL for running to failure.", is_positive=True),
        *bounded(money("cost_per_year", "The expected cost, over all positions.", at_least=0)),
        flag("is_beyond_data", "Whether the interval is past the ages that parts have been seen at."),
    ),
    has_age_unit=True,
)

CHANGES = Table(
    "audit",
    "changes",
    "One row per run and component whose recommendation moved materially since the run before.",
    ("run_id", "component"),
    (
        RUN_ID,
        AS_OF,
        COMPONENT,
        text("change", "What moved.", "added", "removed", "action", "interval", "saving").required(),
        *(
            column
            for name in ("action", "advised_interval_hours", "saving_per_year")
            for column in (
                replace(
                    ACTION_LIST[name].optional(),
                    name=f"earlier_{name}",
                    meaning=f"`{name}` in the run before.",
                ),
                ACTION_LIST[name].optional(),
            )
        ),
        integer("new_failures", "Failures dated after the end of the earlier run's history.").required(),
        flag("has_corrected_orders", "Whether stops that the earlier run covered now differ.").required(),
        flag("has_changed_settings", "Whether its settings, or its rows in the sheet, differ.").required(),
        text("summary", "The move in plain words.").required(),
        REASON.required(),
    ),
)

FINGERPRINTS = Table(
    "audit",
    "fingerprints",
    "One row per component, summing up the latest run's inputs so that the next can tell what changed.",
    ("component",),
    (
        COMPONENT,
        AS_OF,
        integer("stops_checksum", "Of its stops' times, types, lengths and costs.").required(),
        integer("life_data_checksum", "Of its ready-made life data.").required(),
        integer("fleet_checksum", "Of when its positions entered and left service.").required(),
        text("sheet", "Its base row in the components sheet, as JSON.").required(),
        text("settings", "The settings that bear on advice, as JSON.").required(),
    ),
)
