"""From orders to lives, and from lives to each component's failure model."""

from dataclasses import replace

from flows.run.analysis import Analysis
from flows.run.stages.text import label_descriptions
from transforms.common.frames import Tables
from transforms.decisions.register.exclusions import ModelledRecords, apply_exclusions
from transforms.decisions.schedule.placing import with_scheduled_intervals
from transforms.lifetimes.derive import derive_lifetimes
from transforms.plant.layout import lay_out_plant
from transforms.reliability.effects.study import find_effects
from transforms.reliability.failure_models.building import ModelInputs, build_failure_models
from transforms.reliability.failure_models.declared import DeclaredChange, last_signs_of_life
from transforms.reliability.failure_models.severity import set_minor_repairs_apart
from transforms.reliability.fits.fitting import fit_samples
from transforms.reliability.fits.trends import assess_trends
from transforms.worklists.due_list import last_inspections
from warehouse.tables.effects import EFFECTS
from warehouse.tables.fits import FITS, TRENDS
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, DECISIONS, LIFE_DATA, METERS, WORK_ORDERS
from warehouse.tables.lifetimes import ATTRIBUTES, CLOCKS, LIFETIMES, POSITIONS, STOPS


def derive_lives(run: Analysis) -> None:
    steps, settings = run.steps, run.settings
    run.ledger = steps[WORK_ORDERS]
    label_descriptions(steps, run.project, run.window)
    orders, register, meters, life_data, sheet = (
        steps[table] for table in (WORK_ORDERS, ASSETS, METERS, LIFE_DATA, COMPONENT_SHEET)
    )
    run.last_inspections = last_inspections(orders, run.window.end)
    known = orders, register, sheet["component"], settings.hierarchy_separator, run.window.end
    layout = run.layout = steps.build("Build the asset tree", lay_out_plant, *known)
    run.last_signs = last_signs_of_life(layout.orders, meters, run.window.end)

    def derive(records: ModelledRecords) -> Tables:
        given = records.orders, layout.register, meters, records.life_data, sheet, run.window
        rules = settings.plant.merge_within, layout.locations, records.left_out
        return derive_lifetimes(*given, *rules, steps.executor)

    records = ModelledRecords(layout.orders, life_data)
    if (excluded := steps[DECISIONS].filter(decision="exclude")).height:
        booked = run.booked_lives = steps.build("Derive lives as booked", lambda: (derive(records), {}))
        records = steps.build("Apply exclusions", apply_exclusions, excluded, records, booked[POSITIONS])
    steps.always("Derive lives", derive, records)


def fit_lives_and_trends(run: Analysis) -> None:
    steps, settings = run.steps, run.settings
    lifetimes, positions, stops = steps[LIFETIMES], steps[POSITIONS], steps[STOPS]
    run.fits = steps.build(
        "Fit life models", fit_samples, lifetimes, settings.fit, steps.executor, hand_over=steps.hand_over
    )
    steps.run("Test for trends", assess_trends, positions, stops, settings.fit, lifetimes)
    steps.study("Estimate effects", find_effects, lifetimes, steps[ATTRIBUTES], steps[FITS], settings.fit)


def model_failures(run: Analysis) -> None:
    steps, settings = run.steps, run.settings
    tables = TRENDS, LIFETIMES, POSITIONS, STOPS, CLOCKS, ASSETS, COMPONENT_SHEET, ATTRIBUTES, EFFECTS
    changes = [
        DeclaredChange(each.component, settings.plant.on_table_clock(each.date) or each.date, each.assets)
        for each in settings.change
    ]
    inputs = ModelInputs(
        run.fits, *(steps[table] for table in tables), last_signs=run.last_signs, changes=changes
    )
    if run.schedule.todays_intervals:
        sheet, conflicts = with_scheduled_intervals(inputs.sheet, run.schedule)
        inputs = replace(inputs, sheet=sheet)
        steps.add(conflicts)
    given = set_minor_repairs_apart(inputs, settings.fit), settings.fit, settings.trust
    plant = steps.build("Weigh failure models", build_failure_models, *given, settings.costs, steps.executor)
    run.profiles, run.fleet = plant.profiles.with_legal_limits(run.schedule.legal_limits), plant.fleet
    if rate := settings.economics.continuous_rate:
        run.profiles = run.profiles.amended(lambda each: replace(each, continuous_discount_rate=rate))
