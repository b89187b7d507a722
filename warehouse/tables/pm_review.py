"""The verdict on each line of the PM schedule, and the groups of assets that get their own interval."""

from dataclasses import replace

from warehouse.registry import Table, flag, hours, integer, money, number, share, text
from warehouse.tables.common import ASSET_ID, COMPONENT, PART, REASON
from warehouse.tables.inputs import INTERVAL_UNIT, PM_ID, PM_SCHEDULE, PM_TASK

CHANGE_VERDICTS = ("shorten", "lengthen", "drop", "add")
_ON_ITS_CLOCK = "Calendar hours if the line goes by the calendar, and else hours of use."

PM_REVIEW = Table(
    "results",
    "pm_review",
    "One row per active line of the PM schedule and component that it serves, and per line that is missing.",
    ("rank",),
    (
        integer("rank", "Changes come first, by their saving.", at_least=1).required(),
        replace(PM_ID, meaning="The line's number in the CMMS; NULL for a line to add."),
        replace(ASSET_ID.optional(), meaning="The asset; NULL for a component with no known positions."),
        PART,
        COMPONENT.optional(),
        PM_TASK,
        text("description", "The line's free text, or the job of a line to add."),
        text(
            "verdict",
            "What to do with the line. `too_thin` means that the records cannot judge it, so it stays.",
            *("keep", *CHANGE_VERDICTS, "too_thin"),
        ).required(),
        text("current_cycle", "The stated interval, in words."),
        text("advised_cycle", "The interval to have, in words; NULL for `drop` and `too_thin`."),
        money("saving_per_year", "Its part of the action list's saving, less the cost of rounding."),
        money(
            "further_saving_per_year",
            "What the action list does not count: from a group's own interval, an odd line or fewer visits.",
        ),
        REASON.required(),
        text("decision_status", "The action list's, where the change follows that advice."),
        hours("current_interval_hours", f"The stated interval. {_ON_ITS_CLOCK}", is_positive=True),
        hours(
            "achieved_interval_hours", "The mean time between its latest visits, likewise.", is_positive=True
        ),
        hours("advised_interval_hours", "The interval to have, likewise.", is_positive=True),
        number("current_count", "The stated interval, in `current_unit`.", above=0),
        replace(INTERVAL_UNIT, name="current_unit"),
        number("advised_count", "The interval to have, in `advised_unit`.", above=0),
        replace(INTERVAL_UNIT, name="advised_unit", meaning="The unit of the interval to have."),
        flag("is_statutory", "Whether the law or an insurer sets the interval.").required(),
        text("asset_group", "The group whose own interval it follows; see `results.group_intervals`."),
        text("shares_visits_with", "The asset's other line whose visits the advised interval falls on."),
        integer("visits", "The days on which an order of the line was done.", at_least=0),
        share("cancelled_share", "Of its orders that were done or cancelled, the share cancelled."),
        number("finds_per_visit", "For like inspections together, follow-up jobs beyond chance.", at_least=0),
        integer("failures_between", "For an inspection, failures that came between visits.", at_least=0),
        PM_SCHEDULE["site"],
        PM_SCHEDULE["plan_id"],
    ),
)

GROUP_INTERVALS = Table(
    "results",
    "group_intervals",
    "One row per component and site, or other group of assets, for which its own interval clearly pays.",
    ("component", "asset_group"),
    (
        COMPONENT,
        text("asset_group", "The attributes that set the group apart, each with its level.").required(),
        integer("positions", "The group's positions in service.", at_least=1).required(),
        number("life_ratio", "Its parts' life over that in a typical position.", above=0).required(),
        hours("interval_hours", "Its own age of replacement.", is_positive=True),
        hours("common_interval_hours", "The action list's, for the whole component.", is_positive=True),
        money("saving_per_year", "What its own interval saves beyond the action list's."),
        share("probability_of_saving", "That it saves anything, given the life ratio."),
    ),
    has_age_unit=True,
)
