"""Bad actors, critical items and costs for every project, and an RCM study for one that asks."""

from flows.run.analysis import Analysis
from transforms.decisions.tasks.facts import gather_facts
from transforms.decisions.tasks.mode_fits import fit_modes
from transforms.decisions.tasks.modes import gather_modes
from transforms.decisions.tasks.settings import RcmSettings
from transforms.decisions.tasks.workshop import Workshop
from transforms.reliability.major_failures import PlantHistory, without_minor_repairs
from transforms.studies.rcm import study
from transforms.studies.rcm.comparisons import compare_scenarios
from transforms.studies.rcm.costs import advice_costs
from transforms.studies.rcm.items import find_critical_items
from transforms.studies.rcm.pareto import rank_bad_actors
from warehouse.tables.components import COMPONENTS
from warehouse.tables.inputs import FAILURE_MODE_SHEET
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS
from warehouse.tables.rcm import MODE_FITS, PARETO, RCM_COSTS, RCM_ITEMS, RCM_MODES
from warehouse.tables.systems import IMPORTANCE, SYSTEMS


def _settings(run: Analysis) -> RcmSettings:
    return run.settings.rcm or RcmSettings()


def is_study_asked(run: Analysis) -> bool:
    return run.settings.rcm is not None or any(
        source.kind == "failure_modes" for source in run.settings.source
    )


def rank_components(run: Analysis) -> None:
    steps, profiles, rcm, intervals = run.steps, run.profiles, _settings(run), run.settings.intervals
    components, stops, sheet = steps[COMPONENTS], steps[STOPS], steps[FAILURE_MODE_SHEET]
    if components.is_empty() and sheet.is_empty():
        return
    timed = components.filter(
        components["component"].is_in([p.component for p in profiles if p.clock.has_calendar])
    )
    steps.study("Rank bad actors", rank_bad_actors, stops, timed, rcm)
    if is_study_asked(run):
        major = without_minor_repairs(PlantHistory(steps[POSITIONS], stops, steps[LIFETIMES]))
        steps.study(
            "Fit failure modes",
            fit_modes,
            major.stops,
            major.lifetimes,
            sheet,
            run.settings.fit,
            rcm.most_modes,
        )
        steps.study(
            "Score failure modes", study.assess_modes, sheet, steps[MODE_FITS], profiles.components, rcm
        )
    views = steps[PARETO], steps[RCM_MODES], steps[IMPORTANCE]
    steps.study(
        "Find critical items",
        find_critical_items,
        components,
        profiles,
        *views,
        intervals.target_reliability,
        rcm,
    )


def prepare_workshop(run: Analysis) -> Workshop | None:
    """What the choice of tasks needs, if the project asks for an RCM study."""
    if not is_study_asked(run):
        return None
    steps, profiles = run.steps, run.profiles
    modes, _ = gather_modes(steps[FAILURE_MODE_SHEET], steps[MODE_FITS], profiles.components)
    facts = gather_facts(profiles, steps[RCM_ITEMS], steps[PARETO], steps[STOPS])
    return Workshop(modes, facts, run.settings.intervals, _settings(run), MODE_FITS not in steps.tables)


def compare_costs(run: Analysis) -> None:
    steps, rcm, components = run.steps, _settings(run), run.steps[COMPONENTS]
    if components.height and is_study_asked(run):
        steps.aside("Select tasks", study.task_tables, run.advice.selections, components)
    elif components.height:
        min_saving = run.settings.intervals.min_saving
        steps.study("Work out yearly costs", advice_costs, components, run.profiles, min_saving, rcm)
    if components["scenario"].n_unique() > 1:
        figures = steps[RCM_COSTS], steps[SYSTEMS], steps[IMPORTANCE]
        steps.study("Compare scenarios", compare_scenarios, components, run.profiles, *figures, rcm.mission)
