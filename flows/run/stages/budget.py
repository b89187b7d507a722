"""The years to come."""

from flows.run.analysis import Analysis
from transforms.common.frames import Tables, merged
from transforms.forecasts.budget import draw_up_budget
from transforms.forecasts.sizes import size_positions
from warehouse.tables.effects import EFFECTS
from warehouse.tables.forecasts import FORECASTS, POSITION_FORECASTS
from warehouse.tables.lifetimes import ATTRIBUTES
from warehouse.tables.plant import PLANT_ASSETS


def plan_budget(run: Analysis) -> None:
    steps, settings = run.steps, run.settings
    if run.profiles.base:
        given = steps[FORECASTS], steps[POSITION_FORECASTS], steps[PLANT_ASSETS]

        def draw_up() -> Tables:
            plant, findings = size_positions(run.plant, steps[ATTRIBUTES], steps[EFFECTS], settings.budget)
            return merged(findings, draw_up_budget(plant, *given, settings.budget, settings.fit.confidence))

        steps.aside("Draw up the budget", draw_up)
