"""The changes that a what-if supposes, such as `pump/seal:failure_cost=x2` or `trust.min_probability=0.9`."""

import fnmatch
import math
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl
from pydantic import ValidationError

from flows.project import Configuration
from transforms.common.checks import column_rules
from transforms.common.frames import Tables, frame_of
from transforms.common.settings import duration_hours, suggestion
from transforms.errors import ConfigurationError
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.reliability.components.sheet import read_sheet
from warehouse.registry import Type
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.inputs import COMPONENT_SHEET, FAILURE_MODE_SHEET

_CELLS = [each.name for each in COMPONENT_SHEET.columns if each.type is Type.NUMBER]
_FORM = re.compile(r"(?:([^=]+):)?\s*([\w.-]+?)\s*(\*?)=(.+)")
_FACTOR = re.compile(r"[x*×]\s*(\d*\.?\d+)|(\d*\.?\d+)\s*[x×]|([-+]\d*\.?\d+)\s*%")
_EXAMPLES = "failure_cost=x2, pump/seal:pm_cost=1500 or trust.min_probability=0.9"


@dataclass(frozen=True)
class Supposition:
    """A `key` with a dot is a setting, and any other a column of the components sheet."""

    written: str
    component: str | None
    key: str
    value: str

    @property
    def is_setting(self) -> bool:
        return "." in self.key

    @property
    def factor(self) -> float | None:
        if not (found := _FACTOR.fullmatch(self.value)):
            return None
        return 1 + float(found[3]) / 100 if found[3] else float(found[1] or found[2])

    def fault(self, words: str) -> ConfigurationError:
        return ConfigurationError(f"{self.written}: {words}")


def parse_supposition(written: str) -> Supposition:
    if not (found := _FORM.fullmatch(written.strip())):
        raise ConfigurationError(f"'{written}' is not a change. Write one such as {_EXAMPLES}.")
    change = Supposition(written, found[1], found[2], found[3] + found[4].strip())
    if change.is_setting and change.component:
        raise change.fault("a setting holds for the whole plant. Leave the component out.")
    if not change.is_setting and change.key not in _CELLS:
        hint = suggestion(change.key, _CELLS)
        raise change.fault(
            f"'{change.key}' is no figure of a component, and a setting needs its section. {hint}"
        )
    if change.key.startswith("source."):
        raise change.fault("a what-if reads the exports as the project does. Change a source in a copy.")
    return change


def suppose_settings(configuration: Configuration, changes: Sequence[Supposition]) -> Configuration:
    """Only the sections that are named are read again, from their present values."""
    for change in changes:
        section, *path = change.key.split(".")
        if section not in Configuration.model_fields:
            raise change.fault(f"there is no [{section}]. {suggestion(section, Configuration.model_fields)}")
        present = getattr(configuration, section)
        if isinstance(present, tuple | dict):
            raise change.fault(f"[{section}] holds named entries, which a what-if does not change.")
        if len(path) > 1:
            raise change.fault(f"write it as {section}.KEY.")
        try:
            given = {section: {path[0]: _setting_value(change, getattr(present, path[0], None))}}
            parsed = getattr(Configuration.model_validate(given), section)
        except ValidationError as errors:
            raise change.fault(errors.errors()[0]["msg"].removeprefix("Value error, ")) from None
        changed = present.model_copy(update={path[0]: getattr(parsed, path[0])}) if present else parsed
        configuration = configuration.model_copy(update={section: changed})
    return configuration


def _setting_value(change: Supposition, present: object) -> Any:
    if (factor := change.factor) is not None:
        if not isinstance(present, int | float):
            raise change.fault("the project gives it no figure to multiply.")
        return present * factor
    try:
        return tomllib.loads(f"value = {change.value}")["value"]
    except tomllib.TOMLDecodeError:
        return change.value


def suppose_cells(
    inputs: Tables, profiles: Profiles, changes: Sequence[Supposition]
) -> tuple[Tables, list[str]]:
    """The sheets with the changes in them, and notes on what could not be changed.

    A factor multiplies the figure that the component has now, wherever that came from.
    """
    sheet, modes = (inputs.get(each, frame_of(each)) for each in (COMPONENT_SHEET, FAILURE_MODE_SHEET))
    cells, _ = read_sheet(sheet)
    rows: dict[str, dict[str, float]] = {}
    notes = []
    for change in changes:
        chosen, key = _choose_profiles(change, profiles), change.key
        present = {
            each.component: rows.get(each.component, {}).get(key, getattr(each, key, None))
            or cells.get(each.component, {}).get(BASE_SCENARIO, {}).get(key)
            for each in chosen
        }
        values = _cell_values(change, present)
        if lacking := len(chosen) - len(values):
            notes.append(f"{change.written} leaves out {lacking:,} component(s) that have no {key}.")
        for name, value in values.items():
            rows.setdefault(name, {})[key] = value
        if key == "failure_cost":
            own = pl.col(key) * change.factor if change.factor is not None else None
            modes = modes.with_columns(
                pl.when(pl.col("component").is_in(list(present))).then(own).otherwise(key).alias(key)
            )
    origin = {"scenario": BASE_SCENARIO, "file": "what-if", "line": 1}
    added = frame_of(COMPONENT_SHEET, [{"component": name} | origin | own for name, own in rows.items()])
    return {COMPONENT_SHEET: pl.concat([sheet, added]), FAILURE_MODE_SHEET: modes}, notes


def _choose_profiles(change: Supposition, profiles: Profiles) -> list[Profile]:
    if change.component and (named := profiles.get(change.component)):
        return [named]
    pattern = (change.component or "*").casefold()
    if found := [each for each in profiles.base if fnmatch.fnmatchcase(each.component.casefold(), pattern)]:
        return found
    raise change.fault(f"there is no such component. {suggestion(pattern, profiles.components)}")


def _cell_values(change: Supposition, present: dict[str, float | None]) -> dict[str, float]:
    column = COMPONENT_SHEET[change.key]
    if (factor := change.factor) is not None:
        values = {name: value * factor for name, value in present.items() if value is not None}
        if not values:
            raise change.fault(f"there is no {change.key} to multiply. Give a figure.")
    else:
        values = dict.fromkeys(present, _read_figure(change, is_duration=column.unit == "hours"))
    frame = pl.DataFrame({change.key: list(values.values())})
    for holds, fault in column_rules(column):
        if not frame.select(holds.all()).item():
            raise change.fault(f"{change.key} {fault}.")
    return values


def _read_figure(change: Supposition, *, is_duration: bool) -> float:
    try:
        figure = (
            duration_hours(change.value)
            if is_duration and change.value[-1:].isalpha()
            else float(change.value)
        )
    except ValueError:
        figure = math.nan
    if math.isnan(figure):
        raise change.fault(f"'{change.value}' is not a figure such as 1500, or a factor such as x2 or +20%.")
    return figure
