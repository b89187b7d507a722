"""Bad actors, critical items and costs for every project, and the whole RCM study for one that asks."""

from flows.project import Project
from flows.steps import Steps
from transforms.rcm.comparisons import compare_scenarios
from transforms.rcm.facts import usage_of
from transforms.rcm.items import find_critical_items
from transforms.rcm.mode_fits import fit_modes
from transforms.rcm.pareto import rank_bad_actors
from transforms.rcm.settings import RcmSettings
from transforms.rcm.study import assess_modes, price_components, select_tasks
from warehouse.tables.components import COMPONENTS, INTERVALS
from warehouse.tables.fits import FITS
from warehouse.tables.inputs import FAILURE_MODE_SHEET
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS
from warehouse.tables.rcm import MODE_FITS, PARETO, RCM_COSTS, RCM_ITEMS, RCM_MODES
from warehouse.tables.systems import IMPORTANCE, SYSTEMS


def add_rcm(steps: Steps, project: Project) -> None:
    given = project.configuration
    is_asked = given.rcm is not None or any(source.kind == "failure_modes" for source in given.source)
    rcm, target = given.rcm or RcmSettings(), given.intervals.target_reliability
    components, stops, sheet = steps[COMPONENTS], steps[STOPS], steps[FAILURE_MODE_SHEET]
    if components.is_empty() and sheet.is_empty():
        return
    steps.run("Rank bad actors", rank_bad_actors, stops, components, rcm)
    if is_asked:
        steps.run("Fit failure modes", fit_modes, stops, steps[LIFETIMES], sheet, given.fit, rcm.most_modes)
        steps.run("Score failure modes", assess_modes, sheet, steps[MODE_FITS], components, rcm)
    views = steps[PARETO], steps[RCM_MODES], steps[IMPORTANCE]
    steps.run("Find critical items", find_critical_items, components, *views, target, rcm)
    if is_asked:
        modes = sheet, steps[MODE_FITS], components, steps[FITS]
        facts = steps[RCM_ITEMS], steps[PARETO], usage_of(steps[POSITIONS], stops)
        steps.run("Select tasks", select_tasks, *modes, *facts, given.intervals, rcm)
    else:
        steps.run("Work out yearly costs", price_components, components, steps[INTERVALS], rcm)
    if components["scenario"].n_unique() > 1:
        figures = steps[RCM_COSTS], steps[SYSTEMS], steps[IMPORTANCE]
        steps.run("Compare scenarios", compare_scenarios, components, *figures, rcm.mission)
