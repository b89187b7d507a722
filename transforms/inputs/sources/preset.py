"""What a CMMS calls our columns, and what its usual codes mean. The data is in `presets/`."""

import tomllib
from collections.abc import Callable
from functools import cache
from importlib.resources import files

from pydantic import Field

from transforms.common.settings import Settings, suggestion
from transforms.inputs.sources.words import heading_key


class Preset(Settings):
    """Under each of our names stand the headings to try, in order. A list among them is a date and a time.

    Where a file has none of them, the terms under `sums` are added up, each under any one of its headings.
    """

    title: str
    aliases: list[str] = Field(default_factory=list)
    marks: list[str]
    site: list[str] = Field(default_factory=list)
    never_read: list[str] = Field(default_factory=list)
    columns: dict[str, list[str | list[str]]]
    fallback_columns: dict[str, list[str]] = Field(default_factory=dict)
    sums: dict[str, list[list[str]]] = Field(default_factory=dict)
    unit_columns: dict[str, list[str]] = Field(default_factory=dict)
    cancelled_by: list[str] = Field(default_factory=list)
    failure_mark: list[str] = Field(default_factory=list)
    task_mark: list[str] = Field(default_factory=list)
    parent_order: list[str] = Field(default_factory=list)
    planned_at: list[str] = Field(default_factory=list)
    work_types: dict[str, list[str]]
    statuses: dict[str, list[str]]
    register_columns: dict[str, list[str | list[str]]] = Field(default_factory=dict)
    register_fallback_columns: dict[str, list[str]] = Field(default_factory=dict)
    schedule_marks: list[str] = Field(default_factory=list)
    schedule_columns: dict[str, list[str | list[str]]] = Field(default_factory=dict)
    schedule_fallback_columns: dict[str, list[str]] = Field(default_factory=dict)
    schedule_unit_columns: dict[str, list[str]] = Field(default_factory=dict)

    def for_schedule(self) -> "Preset":
        return Preset(
            title=f"the PM schedule that goes with {self.title}",
            marks=self.schedule_marks,
            columns=self.schedule_columns,
            fallback_columns=self.schedule_fallback_columns,
            unit_columns=self.schedule_unit_columns,
            work_types={},
            statuses={},
        )

    def for_register(self) -> "Preset":
        return Preset(
            title=self.title,
            marks=[],
            columns=self.register_columns,
            fallback_columns=self.register_fallback_columns,
            work_types={},
            statuses={},
        )

    @property
    def headings(self) -> set[str]:
        choices = [choice for choices in self.columns.values() for choice in choices]
        choices += [term for terms in self.sums.values() for term in terms]
        return {heading.removesuffix(" (1)") for choice in choices for heading in _as_list(choice)}

    def columns_among(self, is_present: Callable[[str], bool]) -> dict[str, list[str]]:
        """For each of our names, the first choice that a file has."""
        present = {
            name: [_as_list(choice) for choice in choices if all(map(is_present, _as_list(choice)))]
            for name, choices in self.columns.items()
        }
        sums = {
            name: [heading for term in terms if (heading := next(filter(is_present, term), None))]
            for name, terms in self.sums.items()
        }
        chosen = sums | {name: choices[0] for name, choices in present.items() if choices}
        # In a list of locations, the location is the asset and not its parent.
        if chosen.get("parent_id") == chosen.get("asset_id"):
            chosen.pop("parent_id", None)
        return {name: headings for name, headings in chosen.items() if headings}

    def fallbacks_among(self, is_present: Callable[[str], bool]) -> dict[str, str]:
        first = {name: next(filter(is_present, each), None) for name, each in self.fallback_columns.items()}
        if [first.get("parent_id")] == self.columns_among(is_present).get("asset_id"):
            del first["parent_id"]
        return {name: heading for name, heading in first.items() if heading}


def _as_list(choice: str | list[str]) -> list[str]:
    return [choice] if isinstance(choice, str) else choice


@cache
def presets() -> dict[str, Preset]:
    folder = files("transforms.inputs.sources") / "presets"
    return {
        path.name.removesuffix(".toml"): Preset.model_validate(tomllib.loads(path.read_text("utf-8")))
        for path in sorted(folder.iterdir(), key=lambda path: path.name)
    }


def preset_name(written: str) -> str:
    for name, preset in presets().items():
        if heading_key(written) in map(heading_key, (name, *preset.aliases)):
            return name
    raise ValueError(f"'{written}' is not a preset. {suggestion(written, presets())}")
