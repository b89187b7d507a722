"""A proposed `[[source]]`: each setting with its reason, and whether it is in doubt."""

from dataclasses import dataclass, field
from typing import NamedTuple

from transforms.exports.source import Source

Value = str | bool | list[str]


class Choice(NamedTuple):
    """An `is_open` choice is written as a comment, for the user to make."""

    value: Value
    note: str = ""
    is_doubtful: bool = False
    is_open: bool = False


class Code(NamedTuple):
    code: str
    rows: int
    meaning: str | None
    note: str
    is_doubtful: bool


@dataclass
class Draft:
    """`keys` are the source's own; `tables` and `codes` are its sub-tables, such as columns and statuses."""

    title: str
    keys: dict[str, Choice]
    tables: dict[str, dict[str, Choice]] = field(default_factory=dict)
    codes: dict[str, list[Code]] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    outcomes: list[str] = field(default_factory=list)
    troubles: list[str] = field(default_factory=list)
    is_usable: bool = True

    @property
    def kind(self) -> str:
        return str(self.keys["kind"].value)

    def set(self, table: str, name: str, choice: Choice) -> None:
        self.tables.setdefault(table, {})[name] = choice

    def source(self) -> Source:
        settings: dict[str, object] = dict(_made(self.keys))
        settings |= {table: _made(choices) for table, choices in self.tables.items()}
        for table, codes in self.codes.items():
            words = {code.meaning for code in codes if code.meaning}
            settings[table] = {word: [code.code for code in codes if code.meaning == word] for word in words}
        return Source.model_validate(settings)

    def doubts(self) -> list[str]:
        named = list(self.keys.items())
        named += [
            (f"{table}.{name}", each)
            for table, choices in self.tables.items()
            for name, each in choices.items()
        ]
        doubts = [f"{name}: {choice.note}" for name, choice in named if choice.is_doubtful]
        for table, codes in self.codes.items():
            if count := sum(code.is_doubtful for code in codes):
                doubts.append(f"{table}: the meaning of {count} code(s) is a guess.")
        return doubts + self.troubles


def _made(choices: dict[str, Choice]) -> dict[str, Value]:
    return {name: choice.value for name, choice in choices.items() if not choice.is_open}
