"""A proposed `[[source]]`: each setting with its reason, and whether it is in doubt."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from transforms.inputs.proposal.fit import CLEAR, TableFit
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import first_few

Value = str | bool | float | date | list[str]

# A wrong guess at one of these changes what counts as a failure, or how long a life is.
_DECISIVE = {
    "columns": ("asset_id", "occurred_at", "duration", "count", "failed", "entry", "last_good", "reading"),
    "defaults": ("work_type", "failed", "asset_id", "last_good"),
    "units": ("duration", "reading", "occurred_at", "interval"),
}


class Proposal(NamedTuple):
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


@dataclass(eq=False)
class SourceDraft:
    """`keys` are the source's own; `tables` and `codes` are its sub-tables, such as columns and statuses.

    `plant` has the settings of `[plant]` that this source calls for.
    """

    surveys: list[Survey]
    fit: TableFit
    keys: dict[str, Proposal]
    tables: dict[str, dict[str, Proposal]] = field(default_factory=dict)
    codes: dict[str, list[Code]] = field(default_factory=dict)
    plant: dict[str, Proposal] = field(default_factory=dict)
    outcomes: list[str] = field(default_factory=list)
    troubles: list[str] = field(default_factory=list)
    is_usable: bool = True

    @property
    def title(self) -> str:
        return first_few(sorted(survey.name for survey in self.surveys), 3)

    @property
    def kind(self) -> str:
        return self.fit.kind

    @property
    def unread(self) -> list[str]:
        tables = [
            self.tables.get(table, {})
            for table in ("fallback_columns", "unit_columns", "attributes", "quantities")
        ]
        values = [value for choices in tables for value in _made(choices).values()]
        read = {str(each) for value in values for each in (value if isinstance(value, list) else [value])}
        return [
            each.address
            for each in self.fit.survey.fields
            if each.address not in read and each not in self.fit.taken
        ]

    @property
    def unconfirmed(self) -> list[str]:
        keys = [
            table
            for table in ("work_types", "outcomes")
            if any(code.is_doubtful for code in self.codes.get(table, []))
        ]
        keys += [key for key in ("kind", "times_from") if key in self.keys and self.keys[key].is_doubtful]
        return keys + [
            f"{table}.{name}"
            for table, names in _DECISIVE.items()
            for name, choice in self.tables.get(table, {}).items()
            if name in names and choice.is_doubtful and not choice.is_open
        ]

    @property
    def wild_guesses(self) -> list[str]:
        """The settings of the asset, the time or the age that neither a heading nor a margin supports."""
        fit, roles = self.fit, self.fit.declared.roles
        wild = [
            name
            for name, match in fit.matches.items()
            if match.margin < CLEAR and not match.is_named and roles[name].is_vital
        ]
        settings = [roles[name].setting if fit.fields(name) else f"defaults.{name}" for name in wild]
        return ["kind"] * (fit.margin < CLEAR / 2) + settings

    def set(self, table: str, name: str, choice: Proposal) -> None:
        self.tables.setdefault(table, {})[name] = choice

    def holds(self, work_type: str) -> bool:
        default = self.tables.get("defaults", {}).get("work_type")
        meanings = [code.meaning for code in self.codes.get("work_types", [])]
        return work_type in meanings or (default is not None and default.value == work_type)

    def stop_reading(self, name: str, why: str) -> None:
        self.set("columns", name, Proposal([], why, is_doubtful=True))
        self.tables.get("units", {}).pop(name, None)
        self.fit.drop(name)

    def leave_out(self, why: str) -> None:
        self.is_usable = False
        self.troubles.append(f"It is left out, since {why}")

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
            for table, choices in (self.tables | {"plant": self.plant}).items()
            for name, each in choices.items()
        ]
        doubts = [f"{name}: {choice.note}" for name, choice in named if choice.is_doubtful]
        for table, codes in self.codes.items():
            if count := sum(code.is_doubtful for code in codes):
                doubts.append(f"{table}: the meaning of {count} code(s) is a guess.")
        return doubts + self.troubles


def _made(choices: dict[str, Proposal]) -> dict[str, Value]:
    return {name: choice.value for name, choice in choices.items() if not choice.is_open}
