"""Today's modelled figures beside the plant's recent books."""

from collections.abc import Iterator

from flows.presentation.books import plant_totals
from flows.presentation.report.blocks import Block, grid, number, words
from flows.presentation.report.reader import Excerpt, Reader
from transforms.common.wording import about, rounded
from warehouse.tables.reconciliation import RECONCILIATION

_MOST_ROWS = 10


def blocks(reader: Reader) -> Iterator[Block]:
    sums = reader.query(
        """
        select measure, cause, sum(actual_per_year order by component) as actual,
            sum(modelled_per_year order by component) as modelled
        from results.reconciliation where actual_per_year + modelled_per_year is not null
        group by all order by all
        """
    )
    totals = [
        each._asdict()
        | {"label": reader.heading_with_currency(each.label) if each.measure == "cost" else each.label}
        for each in plant_totals(
            (row["measure"], row["cause"], row["actual"], row["modelled"]) for row in sums
        )
    ]
    if not totals:
        return
    years = reader.one(RECONCILIATION, "years desc")["years"]
    yield from grid(
        "The model beside the books",
        Excerpt(totals, len(totals), RECONCILIATION),
        words("In a year", "label"),
        number("The orders", "actual"),
        number("The model", "modelled"),
        words("Why they differ", "verdict"),
        intro=(
            f"The orders are the mean of the last {rounded(years, 2)} years, at the model's prices. "
            "The model is today's practice in the long run, from which every saving is measured."
        ),
    )
    yield from grid(
        "Gaps beyond chance",
        reader.top(
            RECONCILIATION,
            _MOST_ROWS,
            "cause = 'unexplained' desc, abs(modelled_per_year - actual_per_year) desc nulls last",
            "measure != 'cost' and cause not in ('agrees', 'chance', 'not_modelled')",
        ),
        words("Component", "component"),
        words("In a year", "measure", str.capitalize),
        number("The orders", "actual_per_year", about),
        number("The model", "modelled_per_year", about),
        words("Why", "reason"),
        intro="No saving is counted for a component whose gap is unexplained.",
    )
