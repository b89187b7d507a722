"""What each change costs at first, and when it has paid for itself."""

from warehouse.registry import Table, integer, money, number
from warehouse.tables.common import COMPONENT, REASON, SCENARIO

PAYBACKS = Table(
    "results",
    "paybacks",
    "One row per advised change (scenario `base`) and per scenario of a component, against today's practice.",
    ("component", "scenario"),
    (
        COMPONENT,
        SCENARIO,
        money("catch_up_cost", "The renewals that the change makes overdue at once.", at_least=0),
        money("upgrade_cost", "The scenario's price, for all positions.", at_least=0),
        money("present_value", "The discounted savings of the budget's years, after those two costs."),
        number("payback_years", "From when the discounted savings stay above the costs.", at_least=0),
        REASON,
    ),
)

CASH_FLOWS = Table(
    "results",
    "cash_flows",
    "One row per change in `results.paybacks` and year of the budget.",
    ("component", "scenario", "year"),
    (
        COMPONENT,
        SCENARIO,
        integer("year", "Year 1 begins at `as_of`. Year 0 is what is paid at once.", at_least=0).required(),
        money("current_cost", "Failures and renewals under today's practice.", at_least=0),
        money("cost", "The same with the change.", at_least=0),
        money("saving", "The first less the second."),
        money("present_value", "The discounted savings up to the end of this year."),
    ),
)
