"""What readings and alarm codes say, and each position's remaining life."""

from warehouse.registry import Table, flag, hours, integer, number, share, text, time
from warehouse.tables.common import ASSET_ID, COMPONENT, PART, REASON, bounded
from warehouse.tables.decisions import CONFIDENCE

_QUANTITY = text("quantity", "What is read, or the alarm code.").required()
_UNIT = text("unit", "The unit of its values.")

REMAINING_LIFE = Table(
    "results",
    "remaining_life",
    "One row per position in service, with the life that its part has left if it is not replaced.",
    ("component", "asset_id", "part"),
    (
        COMPONENT,
        ASSET_ID,
        PART,
        *bounded(hours("remaining_hours", "The median age still to be gained after the end of the history.")),
        text(
            "basis",
            "`age`: the failure model alone. `readings`: learnt from them or codes. `limit`: a path to one.",
            *("age", "readings", "limit"),
        ).required(),
        time("expected_failure_at", "When the median is reached, at the position's usual pace."),
        time("failure_lower_at", "When the lower bound is."),
        time("failure_upper_at", "When the upper bound is."),
        time("last_read_at", "The last reading that the forecast uses."),
        CONFIDENCE,
        REASON,
    ),
    has_age_unit=True,
)

CONDITION_MODELS = Table(
    "results",
    "condition_models",
    "One row per component and quantity that is read, or alarm code that is logged, on its parts.",
    ("component", "method", "quantity"),
    (
        COMPONENT,
        _QUANTITY,
        flag("is_useful", "Whether the forecasts use it, as it says more than age does.").required(),
        number(
            "action_limit",
            "The reading at which to replace. Under `regression`, its usual value when one falls due.",
        ),
        text(
            "method",
            "`limit`: a path to a stated limit. `regression`: learnt from failures. `codes`: in orders.",
            *("limit", "regression", "codes"),
        ).required(),
        _UNIT,
        number("failure_limit", "The stated value at which the part has failed."),
        integer("readings", "Readings or codes on the component's positions.").required(),
        number("gain", "The log likelihood gained over age for each failure, on units left out of the fit."),
        number("risk_ratio", "How many times likelier a failure is soon after the code.", at_least=0),
        hours("reading_interval_hours", "The age to be gained between readings.", is_positive=True),
        hours(
            "pf_interval_hours",
            "The median age gained from the call for action to failure.",
            is_positive=True,
        ),
        share("missed_share", "The share of parts that would fail all the same."),
        *(
            number(f"{name}_cost_per_year", f"A year's cost of {words}.", "the plant's currency", at_least=0)
            for name, words in {
                "condition": "replacing on the readings, with their own cost",
                "age": "replacing the same lives at their best age",
                "failure": "running the same lives to failure",
            }.items()
        ),
        REASON.required(),
    ),
    has_age_unit=True,
)

CONDITION_PATHS = Table(
    "results",
    "condition_paths",
    "One row per point to plot, for the twelve positions of a component that are nearest to failing.",
    (),
    (
        COMPONENT,
        ASSET_ID,
        PART,
        _QUANTITY,
        time("at", "When it was read, or the time of the forecast.").required(),
        flag("is_forecast", "Whether the point is a forecast, with bounds, and no reading.").required(),
        *bounded(number("value", "The reading, or the median forecast.")),
    ),
)

CORROSION = Table(
    "results",
    "corrosion",
    "One row per position in service and wall thickness that is read on it.",
    ("component", "asset_id", "part", "quantity"),
    (
        COMPONENT,
        ASSET_ID,
        PART,
        _QUANTITY,
        _UNIT,
        time("last_read_at", "The last reading.").required(),
        number("thickness", "What it showed.").required(),
        number("required_thickness", "The stated limit.").required(),
        number("short_term_rate_per_year", "The loss in a year between the last two readings."),
        number("long_term_rate_per_year", "The loss in a year between the first reading and the last."),
        number("remaining_years", "From the last reading to the limit, at the greater rate.", at_least=0),
        time("next_inspection_at", "After half of that, or after the longest interval allowed if sooner."),
        REASON,
    ),
)
