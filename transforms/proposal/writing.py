"""Drafts as a commented `meantime.toml`. No heading or code can break out of its string or comment."""

import re
import textwrap

from transforms.exports.source import FLAG_BY_OUTCOME
from transforms.exports.words import listed
from transforms.proposal.draft import Choice, Code, Draft, Value
from warehouse.tables.inputs import WORK_ORDERS

MARK = "CHECK"
_WIDTH = 110
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_ALLOWED = {column.name: column.allowed for column in WORK_ORDERS.columns}
_WORDS_AND_HELP = {
    "work_types": (
        _ALLOWED["work_type"],
        "A failure or a replacement leaves the part as good as new; the others renew nothing. Move each "
        "code to where it belongs. One that is not listed rejects its row, unless a preset knows it.",
    ),
    "statuses": (_ALLOWED["status"], "Planned and cancelled orders are not history."),
    "outcomes": (tuple(FLAG_BY_OUTCOME), "A suspended life ended without failure, or is still running."),
}

_PLANT = """\
[plant]
name = {name}
# currency = "EUR"
# timezone = "Europe/Berlin"
# history_start = 2020-01-01  # From when the history is complete; by default, the first order.
"""
_TEMPLATE = """\
# Put your exports in this folder, and describe each as below. Or delete this file, and run
# `meantime init DIR FILE...` to have it written for you.
#
# [[source]]
# kind = "work_orders"
# files = "exports/*.csv"
# columns = { asset_id = "Equipment", work_type = "Type", occurred_at = "Reported" }
# work_types = { failure = ["CM"], replacement = ["OVERHAUL"], other = ["PM"] }
"""
_COSTS = """\
# The best interval needs the cost of a failure, lost production included, and of a planned change.
# [costs]
# failure_cost = 10000
# pm_cost = 1000
"""


def configuration_text(plant: str, drafts: list[Draft]) -> str:
    opening = f"# Written by `meantime init`. It marked what it is unsure of with {MARK}.\n" if drafts else ""
    sources = ["\n".join(_source_lines(draft)) + "\n" for draft in drafts] or [_TEMPLATE]
    return "\n".join(filter(None, [opening, _PLANT.format(name=_literal(plant)), *sources, _COSTS]))


def _literal(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    escaped = value.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + _UNPRINTABLE.sub(lambda sign: f"\\u{ord(sign[0]):04x}", escaped) + '"'


def _comment(text: str, indent: str = "") -> list[str]:
    prefix = f"{indent}# "
    plain = _UNPRINTABLE.sub(" ", text)
    return textwrap.wrap(
        plain, _WIDTH, initial_indent=prefix, subsequent_indent=prefix, break_on_hyphens=False
    )


def _noted(line: str, note: str, indent: str = "") -> list[str]:
    """The note beside the line where it fits, else above it."""
    beside = f"{indent}{line}  # {_UNPRINTABLE.sub(' ', note)}"
    return [beside] if note and len(beside) <= _WIDTH else [*_comment(note, indent), indent + line]


def _setting(name: str, choice: Choice) -> list[str]:
    line = f"{'# ' * choice.is_open}{name} = {_literal(choice.value)}"
    return _noted(line, f"{MARK}: {choice.note}" if choice.is_doubtful else choice.note)


def _source_lines(draft: Draft) -> list[str]:
    notes = draft.outcomes or [draft.title]
    notes = [*notes, *(f"{MARK}: {trouble}" for trouble in draft.troubles)]
    lines = ["[[source]]", *(line for name, choice in draft.keys.items() for line in _setting(name, choice))]
    for table, choices in draft.tables.items():
        lines += ["", f"[source.{table}]"]
        lines += [line for name, choice in choices.items() for line in _setting(name, choice)]
        if table == "columns" and draft.unread:
            lines += _comment(f"Not read: {listed(draft.unread, 100)}")
    for table, codes in draft.codes.items():
        lines += ["", *_code_lines(table, codes)]
    if not draft.is_usable:
        lines = [f"# {line}".rstrip() for line in lines]
    return [line for note in notes for line in _comment(note)] + lines


def _code_lines(table: str, codes: list[Code]) -> list[str]:
    words, help_text = _WORDS_AND_HELP[table]
    lines = [*_comment(help_text), f"[source.{table}]"]
    for word in words:
        entries = [
            line
            for code in codes
            if code.meaning == word
            for line in _noted(f"{_literal(code.code)},", _code_note(code), "  ")
        ]
        lines += [f"{word} = [", *entries, "]"] if entries else [f"{word} = []"]
    unplaced = [code for code in codes if code.meaning is None]
    return lines + [
        line for code in unplaced for line in _comment(f"{_literal(code.code)}: {_code_note(code)}")
    ]


def _code_note(code: Code) -> str:
    count = f"{code.rows:,} row{'s' * (code.rows != 1)}"
    return f"{count}. {MARK}: {code.note}" if code.is_doubtful else count
