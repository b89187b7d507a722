"""What each component's decisions rest on, and its best replacement intervals."""

from warehouse.registry import Column, Table, flag, hours, integer, money, number, share, text
from warehouse.tables.common import COMPONENT, LIFE_MODEL, REASON, SCENARIO
from warehouse.tables.fits import FAILURES, LONGEST_AGE_HOURS
from warehouse.tables.inputs import COMPONENT_SHEET

COST_RATES = ("labour_cost_per_hour", "crew_size", "logistic_share", "production_loss_per_hour", "part_cost")
SHAPE_RANGE = ("prior_shape_low", "prior_shape_high")
MTTF_RANGE = ("prior_mttf_low_hours", "prior_mttf_high_hours")

CURRENT_POLICY = text(
    "current_policy",
    "What savings are measured against: the sheet's interval, the interval implied by the planned "
    "replacements observed, replacement on an alarm, or running to failure.",
    "interval",
    "observed",
    "on_condition",
    "run_to_failure",
).required()

LIMIT_HOURS = hours(
    "limit_hours", "The age that a safety, environmental or legal limit lets no part pass.", is_positive=True
)
DEPARTURE = text("departure", "How and why this differs from `results.action_list`; NULL where it agrees.")


def _with_source(name: str, *sources: str) -> tuple[Column, Column]:
    return COMPONENT_SHEET[name], text(f"{name}_source", f"Where `{name}` came from.", *sources)


COMPONENTS = Table(
    "results",
    "components",
    "One row per component in the base scenario, and in each scenario that the sheet names for it.",
    ("component", "scenario"),
    (
        COMPONENT,
        SCENARIO,
        text(
            "basis",
            "What the life model rests on. The history is joined by a known shape in `weibayes`, by the "
            "sheet's ranges in `prior`, and by the shapes of its group in `shrunk`.",
            "history",
            "weibayes",
            "prior",
            "shrunk",
            "handbook",
            "constant_rate",
            "none",
        ).required(),
        *LIFE_MODEL,
        *(COMPONENT_SHEET[name] for name in (*SHAPE_RANGE, *MTTF_RANGE)),
        hours("mttf_hours", "Mean life with no planned replacement.", is_positive=True),
        hours("mtbf_hours", "Mean operating time between failures at today's interval, stated or implied."),
        share("availability", "Modelled availability at that interval."),
        share("observed_availability", "The share of observed calendar time outside stops of known length."),
        hours("observed_mtbf_hours", "Exposure over failures."),
        FAILURES,
        integer("replacements", "Planned replacements in the work orders.").required(),
        integer("alarm_replacements", "Those of them that were made on an alarm."),
        hours("exposure_hours", "Age gained under observation, ready-made life data included.").required(),
        integer("positions", "Positions in service at the end of the window.").required(),
        integer("silent_positions", "Those of them whose asset has fallen silent, and is evidently gone."),
        CURRENT_POLICY,
        COMPONENT_SHEET["current_interval_hours"],
        hours("implied_interval_hours", "The interval that gives the observed rate of planned replacements."),
        *_with_source("mttr_hours", "sheet", "history", "settings"),
        *_with_source("pm_hours", "sheet", "delays", "history", "settings"),
        *_with_source("failure_cost", "sheet", "rates", "history", "settings"),
        *_with_source("pm_cost", "sheet", "rates", "history", "settings"),
        *(COMPONENT_SHEET[name] for name in COST_RATES),
        *_with_source("operating_hours_per_year", "sheet", "history", "settings", "calendar"),
        LONGEST_AGE_HOURS,
        flag("is_extrapolated", "For a fitted life, whether its mean lies far beyond the data."),
        flag(
            "is_wear_out_supported", "For a fitted life, whether the Weibull shape's lower bound exceeds 1."
        ),
        flag(
            "is_cut_off", "Whether the Weibull was made from a constant rate and a service life."
        ).required(),
        text("cost_note", "What the two costs leave out or assume."),
        REASON,
        integer(
            "minor_repairs",
            "Those of the failures that were minor repairs. With any, the life, `mtbf_hours`, `mttr_hours` "
            "and `failure_cost` are those of the major failures.",
        ),
        money("minor_repair_cost", "The mean cost of one of them, lost production included.", at_least=0),
    ),
    has_age_unit=True,
)

INTERVALS = Table(
    "results",
    "intervals",
    "One row per component, scenario and criterion, giving the best age for planned replacement.",
    ("component", "scenario", "criterion"),
    (
        COMPONENT,
        SCENARIO,
        text(
            "criterion", "What the interval is chosen for.", "cost", "availability", "reliability"
        ).required(),
        text(
            "status",
            "The answer. `no_optimum`: planned replacement is given as free, so shorter is always better.",
            "replace",
            "run_to_failure",
            "no_optimum",
            "missing_input",
        ).required(),
        hours(
            "interval_hours",
            "Age at which to replace; NULL unless the status is `replace`.",
            is_positive=True,
        ),
        money("cost_per_hour", "Cost per operating hour of one position under this answer.", at_least=0),
        share("availability", "Availability under this answer."),
        CURRENT_POLICY,
        hours("current_interval_hours", "Today's interval, stated or implied.", is_positive=True),
        money("current_cost_per_hour", "Cost per operating hour under today's policy.", at_least=0),
        share("current_availability", "Availability under today's policy."),
        money("saving_per_hour", "Today's cost per hour less this answer's; negative if it costs more."),
        money("saving_per_year", "That saving for a year of all positions in service, or of one if none is."),
        number("availability_gain", "This answer's availability less today's."),
        flag(
            "is_extrapolated", "For a fitted life, whether the answer or its saving leans on ages not seen."
        ),
        LIMIT_HOURS,
        DEPARTURE,
        REASON.required(),
    ),
    has_age_unit=True,
)
