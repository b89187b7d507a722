"""`meantime what-if`."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from flows.presentation.console import say, show_table, with_progress
from flows.project import open_project
from flows.what_if.comparison import compare_action_lists
from transforms.common.wording import counted, rounded

_MOST_ROWS = 30
_SHOWN = ("advice", "advised_saving_per_year", "decision_status")


def show_what_if(folder: Path, changes: Sequence[str], as_of: str | None, *, shows_all: bool) -> None:
    project = open_project(folder, as_of)
    found = with_progress("Work out both lists", lambda: compare_action_lists(project, changes))
    both = found.after.select("component", *_SHOWN).join(
        found.before.select("component", *_SHOWN),
        on="component",
        how="full",
        suffix="_before",
        coalesce=True,
        maintain_order="left_right",
    )
    is_moved = pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"{name}_before")) for name in _SHOWN)
    moved = both.filter(is_moved)
    shown = both if shows_all else pl.concat([moved, both.filter(~is_moved)]).head(_MOST_ROWS)
    rows = [
        (
            name,
            _describe(old, was),
            (had and rounded(had)) or None,
            _describe(new, status),
            (has and rounded(has)) or None,
        )
        for name, new, has, status, old, had, was in shown.rows()
    ]
    say(f"What if {', '.join(changes)}", "bold")
    show_table(("Component", "Before", "Saves a year", "After", "Saves a year"), rows, right=(2, 4))
    more = f" Showing {shown.height}; --all lists the rest." if shown.height < both.height else ""
    say(f"\nIt moves {moved.height:,} of {counted(both.height, 'component')}.{more}")
    currency = project.configuration.plant.currency
    for label, actions in (("Before", found.before), ("After", found.after)):
        saving, cost = (
            f"{rounded(float(actions[name].sum()))} {currency}".strip()
            for name in ("advised_saving_per_year", "current_cost_per_year")
        )
        advised = counted(actions.filter("is_change_advised").height, "advised change")
        say(f"{label}: today's practice costs {cost} a year, and {advised} would save {saving}.")
    for note in found.notes:
        say(note)
    say("Nothing was published.")


def _describe(advice: str | None, status: str | None) -> str | None:
    return advice if status in (None, "open", "rejected") else f"{advice} ({status})"
