"""Whether renewal would pay where no cost is known, and which inputs are worth finding first."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Block, Cell, GridColumn, grid, number, words
from flows.presentation.report.reader import Excerpt, Reader, Row
from transforms.common.wording import rounded, share
from warehouse.tables.decisions import COST_RATIOS, COST_SENSITIVITY
from warehouse.tables.worklists import MISSING_INPUTS

_MOST_ROWS = 10
_SHOWN_RATIOS = (3, 10, 50)


def blocks(reader: Reader) -> Iterator[Block]:
    paying = reader.top(
        MISSING_INPUTS, _MOST_ROWS, where="break_even_cost_ratio is not null and missing like '%cost%'"
    )
    yield from by_cost_ratio(reader, paying, _SHOWN_RATIOS)
    missing = reader.top(MISSING_INPUTS, _MOST_ROWS)
    stake = number(reader.heading_with_currency("At stake a year"), "stake_per_year", _rough)
    if all(row["stake_per_year"] is None for row in missing.rows):
        stake = number("At stake a year, in failures' cost", "stake_failures_per_year", _rough)
    yield from grid(
        "Inputs worth finding first",
        missing,
        words("Component", "component"),
        words("Fill in", "missing", note="reason"),
        stake,
        intro="The stake is what the right interval could save, and no forecast. `meantime components` "
        "writes the sheet to fill in.",
    )


def _rough(value: float) -> str:
    return rounded(value, 2)


def by_cost_ratio(reader: Reader, components: Excerpt, ratios: tuple[int, ...]) -> Iterator[Block]:
    """The advice at several cost ratios. Each row of `components` must have its `break_even_cost_ratio`."""
    answers = {
        (row["component"], row["cost_ratio"]): row
        for each in components.rows
        for row in reader.top(COST_SENSITIVITY, len(COST_RATIOS), component=each["component"]).rows
    }

    def at(ratio: int) -> GridColumn:
        def cell(component: Row) -> Cell:
            row = answers.get((component["component"], ratio))
            if row is None or row["interval"] is None:
                return Cell(None)
            unit = "h" if row["age_unit"] == "hours" else row["age_unit"]
            return Cell(f"{rounded(row['interval'])} {unit}", f"saves {share(row['saving_share'])}")

        return GridColumn(f"At {ratio} times", cell, is_number=True)

    yield from grid(
        "The best interval, by what a failure costs",
        components,
        words("Component", "component"),
        number("Pays from", "break_even_cost_ratio", lambda ratio: f"{_rough(ratio)} times"),
        *map(at, ratios),
        intro="A failure's cost is given in planned changes. The saving is against running to failure.",
    )
