"""Repair or replace: each class's economic life, and a verdict on each asset."""

from warehouse.registry import Table, flag, integer, money, number, text
from warehouse.tables.common import ASSET_CLASS, ASSET_ID, REASON, bounded

_CLASS = ASSET_CLASS.required()

ECONOMIC_LIVES = Table(
    "results",
    "economic_lives",
    "One row per class of asset that has a price, with the age at which it is cheapest to replace one.",
    ("asset_class",),
    (
        _CLASS,
        text(
            "status",
            "Whether an economic life was found, or why not.",
            *("found", "costs_do_not_rise", "beyond_ages_seen", "input_missing"),
        ).required(),
        number(
            "economic_life_years", "The age of least annual cost, at the class's mean use.", "years", above=0
        ),
        number("economic_life_lower_years", "Its lower bound.", "years", above=0),
        number(
            "economic_life_upper_years", "Its upper bound; NULL if beyond the ages seen.", "years", above=0
        ),
        *bounded(money("equivalent_annual_cost", "Price less resale, and upkeep, as a level sum each year.")),
        money("price", "Of a new asset: from the settings, else the median replacement value.", at_least=0),
        integer("assets", "Assets of known age behind the figures.").required(),
        number("oldest_age_years", "The greatest age that the log saw.", "years", at_least=0),
        text(
            "basis",
            "What shows upkeep to rise: each asset's own years, old assets beside young, or nothing.",
            *("within_assets", "across_assets", "level"),
        ),
        REASON,
    ),
)

COSTS_BY_AGE = Table(
    "results",
    "costs_by_age",
    "One row per class of asset with a price, and year of age up to the oldest seen.",
    ("asset_class", "age_years"),
    (
        _CLASS,
        integer("age_years", "The age at the year's end.", at_least=1).required(),
        money("recorded_upkeep", "Cost and downtime for each asset and year seen at that age."),
        money("upkeep", "What a new asset can be expected to cost in that year.", at_least=0),
        money("resale", "Its value at the year's end.", at_least=0),
        money("equivalent_annual_cost", "The level yearly cost of replacing at that age."),
    ),
)

REPLACE_OR_KEEP = Table(
    "results",
    "replace_or_keep",
    "One row per asset in service whose class has a price.",
    ("asset_id",),
    (
        ASSET_ID,
        _CLASS,
        number("age_years", "Its age at the end of the history.", "years", at_least=0),
        flag("is_past_economic_life", "Whether replacing it now costs less than keeping it for any time."),
        number(
            "years_to_keep",
            "For how long it is best kept; NULL if beyond the ages seen.",
            "years",
            at_least=0,
        ),
        number(
            "upkeep_ratio", "Its upkeep over its class's at that age and use, as far as its record shows."
        ),
        money("cost_of_another_year", "Upkeep, lost resale value and interest, if it is kept for a year."),
        money("replacement_annual_cost", "The equivalent annual cost of a new asset in its place."),
        money(
            "repair_limit", "The most that one repair is worth, if it fetches nothing unrepaired.", at_least=0
        ),
        REASON,
    ),
)
