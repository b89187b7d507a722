"""What each change costs at first, and when it has paid for itself."""

from flows.run.analysis import Analysis
from transforms.forecasts.paybacks import appraise_changes
from warehouse.tables.forecasts import FORECASTS


def find_paybacks(run: Analysis) -> None:
    has_upgrade = any(each.upgrade_cost is not None for each in run.profiles)
    if run.profiles.base and (has_upgrade or "budget" in run.settings.model_fields_set):
        given = run.plant, run.steps[FORECASTS], run.settings.budget.years
        run.steps.aside("Find the paybacks", appraise_changes, *given)
