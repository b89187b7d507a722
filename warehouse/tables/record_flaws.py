"""The flaws that the failure models found in the records, and the orders that show them."""

from warehouse.registry import Table, integer, number, share, text, time
from warehouse.tables.common import ASSET_ID, COMPONENT, PART

_FLAW = text(
    "flaw",
    "What is untidy.",
    "mistyped_jobs",
    "unlogged_jobs",
    "assets_gone",
    "change_of_log",
    "change_of_part",
    "two_modes",
    "season",
).required()

RECORD_FLAWS = Table(
    "results",
    "record_flaws",
    "One row per component and flaw that its records probably have. The failure model allows for each.",
    ("component", "flaw"),
    (
        COMPONENT,
        _FLAW,
        share("probability", "That it has the flaw, given its own history and the plant's. NULL if tested."),
        number(
            "size",
            "The share of planned jobs that are mistyped or unlogged, of positions that are gone, of earlier "
            "orders that were never entered, or of failures that are random. For a change of part, the new "
            "life over the old. For a season, the peak failure rate over the mean.",
            at_least=0,
        ).required(),
        time("changed_at", "When the log or the part changed."),
        integer("orders", "The orders that show it, or for assets gone the positions.").required(),
        text("reason", "What was found, in plain words.").required(),
        text("remedy", "How to mend the records.").required(),
    ),
)

FLAWED_ORDERS = Table(
    "results",
    "flawed_orders",
    "One row per stop that shows a flaw of `results.record_flaws`: the 200 likeliest and latest of each.",
    (),
    (
        COMPONENT,
        _FLAW,
        ASSET_ID,
        PART,
        text("first_order", "The stop's earliest order. NULL for a position that has had none."),
        time("stopped_at", "The stop's time. For a life that is still open, it is the stop that began it."),
        share("probability", "That this order is mistyped, that a job is missing next to it, and so on."),
    ),
)
