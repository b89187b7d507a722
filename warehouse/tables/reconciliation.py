"""The model's figures for today, beside the plant's books."""

from warehouse.registry import Table, number, text
from warehouse.tables.common import COMPONENT, REASON

RECONCILIATION = Table(
    "results",
    "reconciliation",
    "One row per component in service and measure, setting today's modelled figure beside the recent one.",
    ("component", "measure"),
    (
        COMPONENT,
        text(
            "measure",
            "What is counted. `failures` include minor repairs, and `cost` is that of all these jobs.",
            "failures",
            "replacements",
            "cost",
        ).required(),
        number(
            "actual_per_year",
            "The mean of the last `years`. Its cost is the jobs at the prices that the model uses.",
            at_least=0,
        ),
        number("modelled_per_year", "The long-run figure of today's practice, as priced.", at_least=0),
        number("last_year", "The actual figure of the last 365 days; NULL with less history.", at_least=0),
        number("booked_per_year", "For `cost`, what the orders themselves say; NULL unless all have a cost."),
        number("years", "How far back the actual figure goes.", above=0).required(),
        text(
            "cause",
            "Why the two differ. `unexplained` withholds the component's saving.",
            "agrees",
            "chance",
            "fleet_size",
            "young_fleet",
            "trend",
            "records",
            "not_modelled",
            "unexplained",
        ).required(),
        REASON.required(),
    ),
)
