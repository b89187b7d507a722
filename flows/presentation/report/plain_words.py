"""Advice as a manager reads it. The tables keep the names of settings, which the engineer has to type."""

import re
from dataclasses import replace

from flows.presentation.report.blocks import Block, Card
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, FAILURE_MODE_SHEET, WORK_ORDERS

_MEANINGS = {
    **{
        name: name.replace("_", " ")
        for sheet in (ASSETS, COMPONENT_SHEET, FAILURE_MODE_SHEET, WORK_ORDERS)
        for name in sheet.column_names
    },
    "failure_cost": "the cost of a failure",
    "pm_cost": "the cost of planned work",
    "pm_hours": "planned downtime",
    "mttr_hours": "repair time",
    "mttf_hours": "the mean life",
    "known_shape": "the pattern of wear",
    "use_per_year": "the yearly use",
    "current_interval_hours": "today's interval",
    "max_interval_hours": "the longest interval allowed",
    "pf_interval_hours": "the warning time",
    "min_availability": "the least availability allowed",
    "crew_cost_per_year": "a crew's yearly cost",
    "downtime_cost_per_hour": "the cost of an hour's outage",
    "history_start": "the start of the history",
    "read_text": "the setting for reading text",
    "installed_at": "date of installation",
    "retired_at": "date of retirement",
    "as_of": "the end of the history",
}
# What stands in single quotes is a user's own name, and is matched only to be passed over.
_TERM = re.compile(
    r"(?<!\w)'[^']*'(?!\w)|`(?P<code>[^`]*)`|"
    r"(?P<article>\b(?:an?|the|its) )?(?<![\w./-])(?P<name>[a-z]+(?:_[a-z]+)+)(?![\w/-])"
)
_POINTER_TO_A_TABLE = re.compile(r"; (results|audit)\.\w+ [^.]*")


def spell_out(text: str) -> str:
    def reword(found: re.Match[str]) -> str:
        if code := found["code"]:
            return _MEANINGS.get(code, f"“{code}”")
        if meaning := _MEANINGS.get(found["name"]):
            return found["article"] + re.sub("^(the|a) ", "", meaning) if found["article"] else meaning
        return found[0]

    return _TERM.sub(reword, _POINTER_TO_A_TABLE.sub("", text))


def spell_out_card(block: Block) -> Block:
    if not isinstance(block, Card):
        return block
    detail, caution = (text and spell_out(text) for text in (block.detail, block.caution))
    return replace(block, detail=detail, caution=caution)
