"""The plant as a whole: its KPIs by asset and month, and which assets to replace."""

from flows.run.analysis import Analysis
from transforms.forecasts.ownership.study import find_economic_lives
from transforms.plant.star import build_star
from warehouse.tables.lifetimes import CLOCKS, LIFETIMES, POSITIONS, STOPS
from warehouse.tables.plant import PLANT_ASSETS


def measure_plant(run: Analysis) -> None:
    steps, settings = run.steps, run.settings
    if run.layout.assets.height:
        lives = run.booked_lives or {table: steps[table] for table in (POSITIONS, STOPS, LIFETIMES, CLOCKS)}
        given = run.layout, run.ledger, lives, run.window, settings.plant, settings.kpis
        steps.aside("Total the plant's KPIs", build_star, *given)
        history = run.layout, steps[PLANT_ASSETS], steps[POSITIONS], run.window
        prices = settings.economics, settings.costs.production_loss_per_hour
        steps.aside("Find economic lives", find_economic_lives, *history, *prices, settings.fit.confidence)
    # Both hold the orders, which are the largest thing in memory.
    del run.layout, run.ledger
    run.booked_lives = None
