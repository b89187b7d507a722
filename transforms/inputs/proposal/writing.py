"""SourceDrafts as a commented `meantime.toml`. No heading or code can break out of its string or comment."""

import re
import textwrap
import tomllib
from datetime import date
from importlib.resources import files

from transforms.inputs.proposal.draft import Code, Proposal, SourceDraft, Value
from transforms.inputs.sources.source import FLAG_BY_OUTCOME
from transforms.inputs.sources.words import first_few
from warehouse.tables.inputs import WORK_ORDERS

MARK = "CHECK"
_WIDTH = 110
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_ALLOWED = {column.name: column.allowed for column in WORK_ORDERS.columns}
_WORDS = {
    "work_types": _ALLOWED["work_type"],
    "statuses": _ALLOWED["status"],
    "outcomes": (*FLAG_BY_OUTCOME,),
}
_PASSAGES: dict[str, str] = tomllib.loads(files(__package__).joinpath("passages.toml").read_text("utf-8"))
_PLANT = {
    "currency": Proposal("EUR", is_open=True),
    "timezone": Proposal("Europe/Berlin", is_open=True),
    "history_start": Proposal(
        date(2020, 1, 1), "From when the history is complete; by default, the first order.", is_open=True
    ),
}


def configuration_text(plant: str, drafts: list[SourceDraft]) -> str:
    opening = f"# Written by `meantime init`. It marked what it is unsure of with {MARK}.\n" if drafts else ""
    used = [draft for draft in drafts if draft.is_usable]
    sources = ["\n".join(_source_lines(draft)) + "\n" for draft in drafts] or [_PASSAGES["template"]]
    text = _PASSAGES["text"] * any("read_text" in draft.keys for draft in used)
    return "\n".join(filter(None, [opening, _plant_text(plant, used), *sources, text, _costs_text(used)]))


def _plant_text(name: str, drafts: list[SourceDraft]) -> str:
    choices = {"name": Proposal(name)} | _PLANT
    for draft in drafts:
        choices |= draft.plant
    return "\n".join(["[plant]", *(line for each in choices.items() for line in _setting(*each)), ""])


def _costs_text(drafts: list[SourceDraft]) -> str:
    """Only keys that would take effect with these sources."""
    costed = [draft for draft in drafts if "cost" in draft.fit.matches]
    if not costed:
        return _PASSAGES["whole_costs"]
    is_priced = any(draft.holds("replacement") for draft in costed)
    return _PASSAGES["added_costs"] + ("" if is_priced else _PASSAGES["planned_cost"])


def _literal(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if not isinstance(value, str):
        return str(value)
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


def _setting(name: str, choice: Proposal) -> list[str]:
    key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _literal(name)
    line = f"{'# ' * choice.is_open}{key} = {_literal(choice.value)}"
    return _noted(line, f"{MARK}: {choice.note}" if choice.is_doubtful else choice.note)


def _source_lines(draft: SourceDraft) -> list[str]:
    notes = draft.outcomes or [draft.title]
    notes = [*notes, *(f"{MARK}: {trouble}" for trouble in draft.troubles)]
    lines = ["[[source]]", *(line for name, choice in draft.keys.items() for line in _setting(name, choice))]
    if guesses := [key for key in draft.unconfirmed if key not in draft.wild_guesses]:
        lines += _setting("unconfirmed", Proposal(guesses, _PASSAGES["unconfirmed"]))
    if draft.wild_guesses:
        lines += _setting(
            "wild_guesses", Proposal(draft.wild_guesses, _PASSAGES["wild_guesses"], is_doubtful=True)
        )
    for table, choices in draft.tables.items():
        lines += ["", f"[source.{table}]"] if choices else []
        lines += [line for name, choice in choices.items() for line in _setting(name, choice)]
        if table == "columns" and draft.unread:
            lines += _comment(f"Not read: {first_few(draft.unread, 100)}")
    for table, codes in draft.codes.items():
        lines += ["", *_code_lines(table, codes)]
    if not draft.is_usable:
        lines = [f"# {line}".rstrip() for line in lines]
    return [line for note in notes for line in _comment(note)] + lines


def _code_lines(table: str, codes: list[Code]) -> list[str]:
    lines = [*_comment(_PASSAGES[table]), f"[source.{table}]"]
    for word in _WORDS[table]:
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
