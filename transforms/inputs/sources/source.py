"""One `[[source]]` of `meantime.toml`: which files hold what, and how to read them."""

import codecs
from collections.abc import Iterable
from datetime import date, datetime
from functools import cache
from typing import Annotated, Literal, Self
from zoneinfo import available_timezones

from pydantic import BeforeValidator, Field, field_validator, model_validator

from transforms.common.settings import Settings, as_list, suggestion
from transforms.inputs.sources.preset import Preset, preset_name, presets
from transforms.inputs.sources.units import check_unit, use_unit
from transforms.inputs.sources.words import code_key
from warehouse.registry import Column, Table, Type
from warehouse.tables.inputs import ATTRIBUTES_AS_READ, FILLED_BY_READER, INPUTS_BY_KIND
from warehouse.tables.labels import FIELDS

FLAG_BY_OUTCOME = {"failed": "true", "suspended": "false"}
# Each export of a log adds to it. Any other kind is a sheet, whose new version replaces the old.
LOG_KINDS = ("work_orders", "meters", "readings")
# The columns of an order that add up over its rows.
ADDITIVE = ("cost", "labour_hours")
# The keys that name one heading of a file of work orders.
MARKS = ("cancelled_by", "failure_mark", "task_mark", "parent_order")
_OF_ORDERS = (*MARKS, "order_totals", "continued_rows", "part_separators", "state_log")
_NAME_ASSETS = ("work_orders", "assets")


def _as_texts(given: object) -> object:
    """Turn codes into text, since the settings may give one without quotes."""
    return [str(value) if isinstance(value, int | float) else value for value in as_list(given)]


Texts = Annotated[list[Annotated[str, Field(pattern=r"\S")]], BeforeValidator(_as_texts)]
SomeTexts = Annotated[Texts, Field(min_length=1)]


def _refuse_unknown(key: str, given: Iterable[str], choices: Iterable[str], what: str) -> None:
    known = list(choices)
    for name in given:
        if name not in known:
            raise ValueError(f"{key}: '{name}' is not {what}. {suggestion(name, known)}")


@cache
def _mappable_columns(table: Table) -> dict[str, Column]:
    return {column.name: column for column in table.columns if column not in FILLED_BY_READER}


class Source(Settings):
    kind: str
    files: SomeTexts
    preset: str | None = None
    sheet: str | int | None = None
    skip_sheets: Texts = Field(default_factory=list)
    columns: dict[str, Texts] = Field(default_factory=dict)
    fallback_columns: dict[str, str] = Field(default_factory=dict)
    defaults: dict[str, str | bool | int | float | datetime | date] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    unit_columns: dict[str, str] = Field(default_factory=dict)
    survivor_columns: dict[str, Texts] = Field(default_factory=dict)
    quantities: dict[Annotated[str, Field(pattern=r"\S")], Annotated[str, Field(pattern=r"\S")]] = Field(
        default_factory=dict
    )
    skip_empty: Texts = Field(default_factory=list)
    cancelled_by: str | None = None
    failure_mark: str | None = None
    task_mark: str | None = None
    parent_order: str | None = None
    continued_rows: bool | None = None
    part_separators: Texts | None = None
    state_log: bool | None = None
    times_from: datetime | date | None = None
    keep_markup: bool = False
    fill_down: Texts | None = None
    order_totals: Texts | None = None
    attributes: dict[str, str] = Field(default_factory=dict)
    work_types: dict[str, Texts] = Field(default_factory=dict)
    statuses: dict[str, Texts] = Field(default_factory=dict)
    tasks: dict[str, Texts] = Field(default_factory=dict)
    outcomes: dict[str, Texts] = Field(default_factory=dict)
    end_codes: dict[str, str] = Field(default_factory=dict)
    placeholders: dict[str, Texts] = Field(default_factory=dict)
    unconfirmed: Texts = Field(default_factory=list)
    wild_guesses: Texts = Field(default_factory=list)
    set_aside: Texts = Field(default_factory=list)
    day_first: bool | None = None
    year_first: bool | None = None
    flipped_dates: bool | None = None
    decimal_mark: Literal[".", ","] | None = None
    encoding: str | None = None
    timezone: str | None = None
    delimiter: str | None = None
    read_text: bool = False
    snapshot: bool = False
    hierarchy_separator: str | None = Field(None, min_length=1)

    @property
    def patterns(self) -> list[str]:
        return list(self.files)

    @property
    def table(self) -> Table:
        return INPUTS_BY_KIND[self.kind]

    @property
    def mappable(self) -> dict[str, Column]:
        return dict(_mappable_columns(self.table))

    @property
    def cmms(self) -> Preset | None:
        if not self.preset:
            return None
        whole = presets()[self.preset]
        if self.kind == "pm_schedule":
            return whole.for_schedule()
        return whole.for_register() if self.kind == "assets" else whole

    def own_codes(self, name: str) -> dict[str, list[str]]:
        """The plant's own codes for each of our words in a column."""
        if self.kind == "labels":
            # Elsewhere it marks an empty cell. In a label it says that the text states nothing.
            return {"none": ["none", "None", "NONE"]} if name in FIELDS else {}
        codes = {"work_type": self.work_types, "status": self.statuses, "failed": self.outcomes}
        return (codes | {"task": self.tasks}).get(name, {})

    def preset_codes(self, name: str) -> dict[str, list[str]]:
        cmms = self.cmms
        return {"work_type": cmms.work_types, "status": cmms.statuses}.get(name, {}) if cmms else {}

    @field_validator("preset")
    @classmethod
    def _known_preset(cls, preset: str | None) -> str | None:
        return None if preset is None else preset_name(preset)

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        if kind not in INPUTS_BY_KIND:
            raise ValueError(f"'{kind}' is not a kind of source. {suggestion(kind, INPUTS_BY_KIND)}")
        return kind

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        if encoding is None:
            return None
        try:
            "a".encode(encoding)
        except (LookupError, ValueError):
            usual = ("utf-8", "utf-16", "windows-1250", "windows-1251", "windows-1252", "shift_jis", "gbk")
            raise ValueError(f"'{encoding}' is not an encoding. {suggestion(encoding, usual)}") from None
        return codecs.lookup(encoding).name

    @field_validator("timezone")
    @classmethod
    def _known_timezone(cls, timezone: str | None) -> str | None:
        if timezone is None:
            return None
        zones = available_timezones() - {"localtime", "Factory"}
        if timezone not in zones:
            raise ValueError(f"'{timezone}' is not a time zone. {suggestion(timezone, zones)}")
        return timezone

    @field_validator("delimiter")
    @classmethod
    def _one_sign(cls, delimiter: str | None) -> str | None:
        if delimiter in ("tab", r"\t"):
            return "\t"
        if delimiter is not None and not is_delimiter(delimiter):
            raise ValueError(f'{delimiter!r} cannot part cells. Write one sign, such as ";", or "tab".')
        return delimiter

    @model_validator(mode="after")
    def _names_suit_the_kind(self) -> Self:
        what = f"a column of {self.kind}"
        _refuse_unknown("columns", self.columns, self.mappable, what)
        if self.cmms and not (self.kind in (*_NAME_ASSETS, "pm_schedule") and self.cmms.columns):
            raise ValueError(f"preset: it reads work_orders, not {self.kind}. Remove it, and give `columns`.")
        if self.hierarchy_separator and self.kind not in _NAME_ASSETS:
            raise ValueError(f"hierarchy_separator: it is for assets or work_orders, not {self.kind}.")
        if self.snapshot and self.kind not in LOG_KINDS:
            raise ValueError(f"snapshot: a new sheet of {self.kind} replaces the old anyway. Remove the key.")
        if self.read_text and self.kind != "work_orders":
            raise ValueError(
                f"read_text: it reads the descriptions of work_orders, not {self.kind}. Remove it."
            )
        _refuse_unknown("fallback_columns", self.fallback_columns, self.mappable, what)
        _refuse_unknown("defaults", self.defaults, self.mappable, what)
        in_hours = [name for name, column in self.mappable.items() if column.unit == "hours"]
        times = [name for name, column in self.mappable.items() if column.type is Type.TIME]
        elapsed = times if self.times_from else []
        _refuse_unknown("units", self.units, in_hours + elapsed, f"{what} that holds a duration")
        _refuse_unknown("unit_columns", self.unit_columns, in_hours, f"{what} that holds a duration")
        _refuse_unknown("fill_down", self.fill_down or [], self.mappable, what)
        _refuse_unknown("order_totals", self.order_totals or [], ADDITIVE, "a column that is summed")
        for name, unit in self.units.items():
            if name == "interval" and use_unit(unit):
                continue
            try:
                check_unit(name, unit)
            except ValueError as error:
                raise ValueError(f"units.{name}: {error}") from None
        for name, headings in self.columns.items():
            if len(headings) > 1 and self.mappable[name].type is Type.FLAG:
                raise ValueError(f"columns.{name}: a yes or no cannot be joined or summed. Name one heading.")
        if self.attributes and ATTRIBUTES_AS_READ not in self.table.columns:
            raise ValueError(
                f"attributes: a source of {self.kind} has none. Give them in the asset register."
            )
        self._check_codes("work_types", "work_type")
        self._check_codes("statuses", "status")
        self._check_codes("outcomes", "failed")
        self._check_codes("tasks", "task")
        return self

    @model_validator(mode="after")
    def _forms_suit_the_kind(self) -> Self:
        for key in _OF_ORDERS if self.kind != "work_orders" else ():
            if getattr(self, key):
                raise ValueError(f"{key}: it is for work_orders, not {self.kind}. Remove the key.")
        if self.survivor_columns and self.kind != "lifetimes":
            raise ValueError(f"survivor_columns: it is for lifetimes, not {self.kind}. Remove the key.")
        _refuse_unknown("survivor_columns", self.survivor_columns, self.mappable, f"a column of {self.kind}")
        _refuse_unknown("skip_empty", self.skip_empty, self.mappable, f"a column of {self.kind}")
        if self.survivor_columns and not any(map(self.survivor_columns.get, ("duration", "count"))):
            raise ValueError("survivor_columns: name the heading of the survivors' `duration` or `count`.")
        if self.survivor_columns and (self.columns.get("failed") or "failed" in self.survivor_columns):
            raise ValueError("survivor_columns: the column says which units failed. Remove `failed`.")
        if self.quantities and self.kind != "readings":
            raise ValueError(f"quantities: it is for readings, not {self.kind}. Remove the key.")
        if self.quantities and (both := {"quantity", "value"} & {*self.columns, *self.defaults}):
            raise ValueError(f"quantities: it names each quantity and its column. Remove `{min(both)}`.")
        if self.state_log and self.end_codes:
            raise ValueError("state_log: the next state ends each stop. Remove `end_codes`.")
        return self

    @model_validator(mode="after")
    def _references_exist(self) -> Self:
        _refuse_unknown("placeholders", self.placeholders, self.mappable, f"a column of {self.kind}")
        keys = [f"{table}.{name}" for table in ("columns", "defaults", "units") for name in self.mappable]
        keys += ["kind", "work_types", "outcomes", "times_from"]
        _refuse_unknown("unconfirmed", self.unconfirmed, keys, "a setting")
        _refuse_unknown("wild_guesses", self.wild_guesses, keys, "a setting")
        typed = {code_key(code): word for word, codes in self.work_types.items() for code in codes}
        for start, end in self.end_codes.items():
            if typed.get(code_key(end)) != "other" or code_key(start) not in typed:
                raise ValueError(
                    f"end_codes: list '{start}' under `work_types`, and '{end}' there as other, so that "
                    "the stop counts once."
                )
        return self

    def _check_codes(self, key: str, name: str) -> None:
        codes_by_word = self.own_codes(name)
        if not codes_by_word:
            return
        if name not in self.mappable:
            raise ValueError(f"{key}: a source of {self.kind} has no {name}. Remove the key.")
        words = self.mappable[name].allowed or tuple(FLAG_BY_OUTCOME)
        what = "an outcome" if name == "failed" else f"a {name.replace('_', ' ')}"
        _refuse_unknown(key, codes_by_word, words, what)
        seen: dict[str, str] = {}
        for word, codes in codes_by_word.items():
            for code in codes:
                if (other := seen.setdefault(code_key(code), word)) != word:
                    raise ValueError(f"{key}: '{code}' is under both {other} and {word}. Keep one.")


def is_delimiter(sign: str) -> bool:
    return len(sign) == 1 and sign.isascii() and not sign.isalnum() and sign not in '"\r\n\0'
