"""What each change costs at first, and when it has paid for itself."""

from flows.run.analysis import Analysis
from transforms.common.frames import Tables
from transforms.forecasts.paybacks import appraise_changes
from transforms.forecasts.sizes import size_positions
from warehouse.tables.effects import EFFECTS
from warehouse.tables.forecasts import FORECASTS
from warehouse.tables.lifetimes import ATTRIBUTES


def find_paybacks(run: Analysis) -> None:
    steps, settings = run.steps, run.settings.budget

    def appraise() -> Tables:
        plant, _ = size_positions(run.plant, steps[ATTRIBUTES], steps[EFFECTS], settings)
        return appraise_changes(plant, steps[FORECASTS], settings.years)

    if run.profiles.base:
        steps.aside("Find the paybacks", appraise)
