"""The failure modes of the study: those in the work orders, and those on the sheet."""

from dataclasses import dataclass

import polars as pl

from transforms.common.findings import Finding
from transforms.common.frames import Row
from transforms.common.settings import suggestion
from transforms.decisions.tasks.sheet import ANY_FAILURE, LIFE_CELLS, read_mode_sheet

_MOST_SUGGESTIONS = 50


@dataclass(frozen=True)
class FailureMode:
    """`cells` are the sheet's filled cells; `history` is the mode's row of `results.mode_fits`, if any."""

    component: str
    name: str
    cells: Row
    history: Row
    is_on_sheet: bool

    @property
    def is_safety(self) -> bool:
        return self.cells.get("consequence") in ("safety", "environment")

    @property
    def is_hidden(self) -> bool:
        return bool(self.cells.get("is_hidden"))


Modes = dict[str, list[FailureMode]]


def gather_modes(
    sheet: pl.DataFrame, mode_fits: pl.DataFrame, known: list[str]
) -> tuple[Modes, list[Finding]]:
    """The modes of every known component, in order of name."""
    listed, findings = read_mode_sheet(sheet)
    recorded: dict[str, dict[str, Row]] = {}
    for row in mode_fits.iter_rows(named=True):
        recorded.setdefault(row["component"], {})[row["failure_mode"]] = row
    for number, component in enumerate(sorted(listed.keys() - set(known))):
        message = (
            "The failure-modes sheet names it, but neither the history nor the components sheet does, so its "
            "rows are left out. Correct the name, or add it to the components sheet."
        )
        hint = f" {suggestion(component, known)}" if number < _MOST_SUGGESTIONS else ""
        findings.append(Finding("warning", "rcm_unknown_component", component, message + hint))
    return {name: _modes_of(name, listed.get(name, {}), recorded.get(name, {})) for name in known}, findings


def _modes_of(component: str, listed: dict[str, Row], recorded: dict[str, Row]) -> list[FailureMode]:
    names = sorted((listed.keys() - {ANY_FAILURE}) | recorded.keys())
    general = listed.get(ANY_FAILURE, {})
    if not names:
        return [FailureMode(component, ANY_FAILURE, general, {}, bool(listed))]
    defaults = {name: value for name, value in general.items() if name not in LIFE_CELLS}
    return [
        FailureMode(
            component,
            name,
            defaults | listed.get(name, {}),
            recorded.get(name, {}),
            name in listed or ANY_FAILURE in listed,
        )
        for name in names
    ]
