"""The years to come."""

from flows.run.analysis import Analysis
from transforms.forecasts.budget import draw_up_budget
from warehouse.tables.forecasts import FORECASTS


def plan_budget(run: Analysis) -> None:
    settings = run.settings
    if run.profiles.base and "budget" in settings.model_fields_set:
        given = run.plant, run.steps[FORECASTS], settings.budget, settings.fit.confidence
        run.steps.aside("Draw up the budget", draw_up_budget, *given)
