"""The cost of the years to come, and the renewals to do under a cap."""

from warehouse.registry import Table, flag, integer, money, number, text
from warehouse.tables.common import ASSET_ID, COMPONENT, PART, REASON, bounded

_YEAR = integer("year", "Year 1 begins at `as_of`.", at_least=1).required()

BUDGET = Table(
    "results",
    "budget",
    "One row per year and component in service, under the advice and any cap. Nothing is discounted.",
    ("year", "component"),
    (
        _YEAR,
        COMPONENT,
        number("failures", "Expected failures, minor repairs aside.", at_least=0),
        number("renewals", "Planned replacements.", at_least=0),
        money("renewal_cost", "Their cost.", at_least=0),
        money("failure_cost", "Expected cost of the failures and minor repairs.", at_least=0),
        *bounded(money("cost", "The sum of the two.", at_least=0)),
        *bounded(money("current_cost", "That sum under today's practice.", at_least=0)),
        REASON,
    ),
)

RENEWAL_PLAN = Table(
    "results",
    "renewal_plan",
    "One row per position that is chosen for renewal under `[budget] cap_per_year`.",
    ("year", "component", "asset_id", "part"),
    (
        _YEAR,
        COMPONENT,
        ASSET_ID,
        PART,
        money("cost", "What it takes from the year's cap.", at_least=0),
        money("saving", "Present value of renewing it then, against waiting until the budget ends."),
    ),
)

CAP_OPTIONS = Table(
    "results",
    "cap_options",
    "One row per way to spend under the cap.",
    ("option",),
    (
        text("option", "The way.", "plan", "tenth_less", "tenth_more", "oldest_first").required(),
        money("cap_per_year", "Its cap.", at_least=0),
        integer("renewals", "Positions chosen over all the years."),
        money("saving", "Present value, against deferring them all."),
        money("saving_bound", "No plan under that cap saves more."),
    ),
)

BUDGET_TOTALS = Table(
    "results",
    "budget_totals",
    "One row per year, policy and area, and one for the whole plant. Nothing is discounted.",
    ("year", "policy", "is_plant", "area"),
    (
        _YEAR,
        text("policy", "Today's practice, or the advice under any cap.", "today", "advised").required(),
        flag("is_plant", "Whether it is the whole plant's row, whose area is 'Plant'.").required(),
        text("area", "As in `bi.assets`.").required(),
        number("failures", "Expected failures, minor repairs aside.", at_least=0),
        number("replacements", "Planned replacements.", at_least=0),
        *bounded(money("cost", "Expected cost of the failures, minor repairs and replacements.", at_least=0)),
        *bounded(money("cumulative_cost", "That cost from `as_of` to the end of this year.", at_least=0)),
        REASON,
    ),
)
