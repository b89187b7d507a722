"""What readings and alarm codes add to the failure models, and each position's remaining life."""

from flows.run.analysis import Analysis
from transforms.forecasts.remaining_life import remaining_life_table
from transforms.reliability.condition.codes import logged_codes
from transforms.reliability.condition.plant import ConditionInputs, learn_conditions
from warehouse.tables.inputs import CONDITION_READINGS, WORK_ORDERS
from warehouse.tables.lifetimes import POSITIONS, STOPS


def learn_from_readings(run: Analysis) -> None:
    steps, as_of, stated = run.steps, run.window.end, run.settings.condition
    if as_of is None or steps[POSITIONS].is_empty():
        return
    readings, codes = steps[CONDITION_READINGS], logged_codes(steps[WORK_ORDERS], as_of)
    if readings.is_empty() and codes.is_empty() and not stated:
        return
    inputs = ConditionInputs(readings, codes, steps[POSITIONS], steps[STOPS], as_of)
    given = run.plant, inputs, stated, run.settings.fit.confidence
    learnt = steps.build("Learn from readings", learn_conditions, *given)
    run.profiles, run.condition_verdicts = learnt.profiles, learnt.verdicts


def forecast_remaining_life(run: Analysis) -> None:
    given = run.plant, run.window.end, run.settings.fit.confidence
    run.steps.aside("Forecast remaining life", remaining_life_table, *given)
