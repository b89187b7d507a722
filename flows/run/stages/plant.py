"""The plant as a whole: its KPIs by asset and month."""

from flows.run.analysis import Analysis
from transforms.plant.star import build_star
from warehouse.tables.lifetimes import CLOCKS, POSITIONS, STOPS


def measure_plant(run: Analysis) -> None:
    steps, settings = run.steps, run.settings
    if run.layout.assets.height:
        tables = (steps[table] for table in (POSITIONS, STOPS, CLOCKS))
        given = run.layout, run.ledger, *tables, run.window, settings.plant, settings.kpis
        steps.aside("Total the plant's KPIs", build_star, *given)
    # Both hold the orders, which are the largest thing in memory.
    del run.layout, run.ledger
