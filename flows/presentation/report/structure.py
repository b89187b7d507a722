"""A system's block diagram, opened level by level from the top for as long as it stays readable."""

from collections import deque
from collections.abc import Iterator

from flows.presentation.report.blocks import Block, Node, Note
from flows.presentation.report.like_units import group_like_units, stem, units_named
from flows.presentation.report.reader import Reader, Row
from transforms.common.wording import uptime
from warehouse.tables.common import BASE_SCENARIO

_MOST_BOXES, _MOST_MEMBERS, _MOST_LEVELS = 60, 36, 5
_IN_A_ROW = ("series", "or")
_DIAGRAM_KINDS = ("series", "parallel", "standby", "at_least", "at_least_failed")
_RULES = {
    "series": "all must be up",
    "or": "down if any is down",
    "parallel": "one must be up",
    "and": "down if all are down",
    "standby": "one runs, the rest stand by",
    "at_least": "{} must be up",
    "at_least_failed": "down if {} are down",
    "atleast": "down if {} are down",
}


def structure(reader: Reader, system: Row, weak: set[str]) -> Iterator[Block]:
    rows = reader.query(
        "select * from results.blocks where system = ? and scenario = ?", system["system"], BASE_SCENARIO
    )
    blocks = {row["block"]: row for row in rows}
    if system["top"] not in blocks:
        return
    top = _block(blocks[system["top"]])
    waiting, opened, room = deque([(top, 1)]), set[str](), _MOST_BOXES
    while waiting:
        node, level = waiting.popleft()
        if node.name in opened or level > _MOST_LEVELS or room < 2:
            continue
        members = _members(reader, system["system"], node.name, blocks, weak)
        shown = members[: min(room, _MOST_MEMBERS)]
        node.members = [member for member, _ in shown]
        node.cut = f"Showing {len(shown)} of {len(members):,} members." if len(shown) < len(members) else None
        room -= len(shown)
        opened.add(node.name)
        waiting.extend((member, level + 1) for member, is_block in shown if is_block)
    yield top
    if any(blocks[name]["kind"] not in _DIAGRAM_KINDS for name in opened):
        yield Note("A formula nested within a fault tree's gate is drawn as plain members of that gate.")
    if len(opened) < len(blocks):
        yield Note(
            f"Showing {len(opened)} of {len(blocks):,} blocks opened. All are in results.block_members."
        )


def _block(row: Row) -> Node:
    rule = _RULES[row["kind"]].format(row["at_least"]) if row["kind"] in _RULES else row["kind"]
    figure = "" if row["availability"] is None else f" · {uptime(row['availability'])}"
    return Node(row["block"], rule + figure, is_row=row["kind"] in _IN_A_ROW)


def _members(
    reader: Reader, system: str, block: str, blocks: dict[str, Row], weak: set[str]
) -> list[tuple[Node, bool]]:
    """Each member and whether it is a block."""
    rows = reader.query(
        """
        select member, is_block, component from results.block_members as members
        left join results.importance on importance.system = members.system and unit = member and scenario = ?
        where members.system = ? and block = ? order by position
        """,
        *(BASE_SCENARIO, system, block),
    )
    groups = group_like_units(
        rows, "member", lambda row: (row["is_block"] and row["member"], row["component"])
    )
    return [
        (_block(blocks[group[0]["member"]]), True) if group[0]["is_block"] else (_units(group, weak), False)
        for group in groups
    ]


def _units(group: list[Row], weak: set[str]) -> Node:
    component = group[0]["component"]
    return Node(
        units_named(group, "member"),
        None if component == stem(group[0]["member"]) else component,
        is_weak=any(row["member"] in weak for row in group),
    )
