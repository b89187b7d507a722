"""The failures, spares and cost to expect next."""

from warehouse.registry import Table, flag, hours, money, number, share, text
from warehouse.tables.common import ASSET_ID, COMPONENT, PART, REASON, SITE, bounded
from warehouse.tables.components import COMPONENTS
from warehouse.tables.decisions import CONFIDENCE

FORECAST_DAYS = (30, 90, 365)

FORECAST_METHOD = text(
    "method",
    "`renewal`: from the failure model and each position's own history. `recent_rate`: from each position's "
    "recent failures, where the rate drifts or no model fits. "
    "`long_run`: one position of no particular age, as none is in service. "
    "`planned_work`: no life model, so only its planned replacements. `none`: neither.",
    "renewal",
    "recent_rate",
    "long_run",
    "planned_work",
    "none",
).required()

FORECASTS = Table(
    "results",
    "forecasts",
    "One row per component in the base scenario, forecasting the next 365 days under today's policy.",
    ("component",),
    (
        COMPONENT,
        FORECAST_METHOD,
        COMPONENTS["positions"],
        *bounded(number("failures", "Expected failures, several at one position included.", at_least=0)),
        number("replacements", "Expected planned replacements.", at_least=0),
        *bounded(number("spares", "Expected parts used: failures and planned replacements.", at_least=0)),
        *bounded(money("cost", "Expected cost of those jobs.", at_least=0)),
        CONFIDENCE,
        REASON,
        number(
            "repeat_orders", "Second orders for those failures. Only the upper bound counts them.", at_least=0
        ),
        number(
            "variance",
            "Of the failures but for minor repairs, from chance and from the doubt about the model.",
            at_least=0,
        ),
        number(
            "minor_repairs", "Those of the failures that are minor repairs, and use no spare.", at_least=0
        ),
    ),
    is_per_year=True,
)

POSITION_FORECASTS = Table(
    "results",
    "position_forecasts",
    "One row per position in service, with its chance of failing soon.",
    ("component", "asset_id", "part"),
    (
        COMPONENT,
        ASSET_ID,
        PART,
        SITE,
        FORECAST_METHOD,
        hours("age_hours", "The present part's age; if unknown, the least that it can be.").required(),
        flag("is_age_known", "Whether the history shows when the present part went in.").required(),
        number("due_in_days", "Days until the stated interval is reached; 0 if overdue.", at_least=0),
        *(
            share(f"failure_probability_{days}_days", f"The chance of a failure within {days} days.")
            for days in FORECAST_DAYS
        ),
        *(
            share(f"major_failure_probability_{days}_days", f"That within {days} days, minor repairs aside.")
            for days in FORECAST_DAYS
        ),
    ),
)
