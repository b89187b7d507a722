"""The years to come."""

from flows.run.analysis import Analysis
from transforms.forecasts.budget import draw_up_budget
from warehouse.tables.forecasts import FORECASTS, POSITION_FORECASTS
from warehouse.tables.plant import PLANT_ASSETS


def plan_budget(run: Analysis) -> None:
    steps, settings = run.steps, run.settings
    if run.profiles.base:
        given = run.plant, steps[FORECASTS], steps[POSITION_FORECASTS], steps[PLANT_ASSETS]
        steps.aside("Draw up the budget", draw_up_budget, *given, settings.budget, settings.fit.confidence)
