"""From the decisions and forecasts to a planner's lists."""

from flows.run.analysis import Analysis
from transforms.forecasts.spares import size_spares
from transforms.worklists.briefing import BRIEFING_SOURCES, write_briefing
from transforms.worklists.changes import measure_changes
from transforms.worklists.due_list import due_list
from transforms.worklists.missing_inputs import missing_inputs
from transforms.worklists.own_intervals import list_own_intervals
from transforms.worklists.watch_list import watch_list
from warehouse.tables.condition import CORROSION, REMAINING_LIFE
from warehouse.tables.decisions import ACTION_LIST, COST_SENSITIVITY
from warehouse.tables.forecasts import FORECASTS, POSITION_FORECASTS
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET
from warehouse.tables.lifetimes import POSITIONS, STOPS
from warehouse.tables.pm_review import PM_REVIEW
from warehouse.tables.rcm import RCM_TASKS


def draw_up_lists(run: Analysis) -> None:
    """The watch list, missing inputs, due list, spares, changes and briefing.

    None of these steps is cached: each reads the end of the history, which moves every night.
    """
    steps, settings, profiles, plant = run.steps, run.settings, run.profiles, run.settings.plant
    if not profiles.base and not settings.change:
        return
    positions, stops, actions, forecasts = (
        steps[each] for each in (POSITIONS, STOPS, ACTION_LIST, FORECASTS)
    )
    steps.aside(
        "Draw up the watch list",
        watch_list,
        profiles,
        positions,
        stops,
        steps[ASSETS]["asset_id"],
        steps[POSITION_FORECASTS],
        settings.watch_list,
        steps[REMAINING_LIFE],
    )
    steps.aside("Rank missing inputs", missing_inputs, profiles, actions, steps[COST_SENSITIVITY], forecasts)
    own = list_own_intervals(profiles, run.schedule, run.group_intervals, steps[PM_REVIEW])
    tasks = run.plant.fleet, stops, run.last_inspections, actions, steps[RCM_TASKS]
    steps.aside(
        "List what is due", due_list, profiles, *tasks, run.window.end, plant.timezone, steps[CORROSION], own
    )
    demand = positions, stops, steps[COMPONENT_SHEET], forecasts
    steps.aside("Size spares", size_spares, run.plant, profiles, *demand, settings.spares)
    standings = (each.standing for each in run.advice.recommendations.values())
    adopted = [each.adopted for each in standings if each and each.adopted]
    if settings.change or adopted:
        steps.aside(
            "Measure changes",
            measure_changes,
            settings.change,
            profiles,
            positions,
            stops,
            plant,
            settings.fit.confidence,
            adopted,
        )
    results = {table: steps[table] for table in BRIEFING_SOURCES}
    steps.aside("Write the briefing", write_briefing, results, profiles, run.window.end, plant.currency)
