"""A components sheet with a row for each component, in the order in which its gaps matter."""

import polars as pl

from transforms.common.findings import sentences
from transforms.common.wording import counted, rounded
from transforms.reliability.components.sheet import read_sheet
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.inputs import COMPONENT_SHEET

_ALWAYS = ("component", "failure_cost", "pm_cost", "current_interval_hours", "lead_time_hours")
_SOURCES = {"history": "the orders", "settings": "[costs]", "rates": "the hourly rates"}


def prefilled_components(
    components: pl.DataFrame, missing: pl.DataFrame, sheet: pl.DataFrame
) -> pl.DataFrame:
    """A components sheet to fill in, which keeps every cell of the present one.

    A cost that the run worked out goes in the note. In its cell it would outrank tomorrow's orders.
    """
    given, _ = read_sheet(sheet)
    ranked = (
        components.filter(scenario=BASE_SCENARIO)
        .join(missing.select("component", "rank", "missing", why="reason"), on="component", how="left")
        .sort("rank", -pl.col("failures"), "component", nulls_last=True)
    )
    rows = []
    for row in ranked.iter_rows(named=True):
        name, scenarios = row["component"], given.get(row["component"], {})
        in_use = (
            f"{cost} is now {rounded(row[cost])}, from {source}."
            for cost in ("failure_cost", "pm_cost")
            if (source := _SOURCES.get(row[f"{cost}_source"]))
        )
        note = sentences(
            row["missing"] and f"Fill in {row['missing']}.",
            f"{counted(row['failures'], 'failure')} on record.",
            row["why"],
            *in_use,
        )
        rows.append({"component": name, "note": note} | scenarios.get(BASE_SCENARIO, {}))
        rows += [
            {"component": name, "scenario": scenario} | cells
            for scenario, cells in scenarios.items()
            if scenario != BASE_SCENARIO
        ]
    asked = {name for names in missing["missing"] for name in names.split(", ")}
    wanted = asked | {name for row in rows for name in row}
    names = dict.fromkeys(
        (*_ALWAYS, *(name for name in COMPONENT_SHEET.column_names if name in wanted), "note")
    )
    return pl.DataFrame({name: [row.get(name) for row in rows] for name in names})
