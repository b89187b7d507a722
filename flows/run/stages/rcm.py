"""Limits, bad actors, critical items and costs for every project, and an RCM study for one that asks."""

from flows.run.analysis import Analysis
from transforms.decisions.assess import advise_on_replacement
from transforms.decisions.limits import find_limits
from transforms.decisions.tasks.mode_fits import fit_modes
from transforms.decisions.tasks.settings import RcmSettings
from transforms.reliability.components.profiles import Profiles
from transforms.studies.rcm import study
from transforms.studies.rcm.comparisons import compare_scenarios
from transforms.studies.rcm.items import find_critical_items
from transforms.studies.rcm.pareto import rank_bad_actors
from warehouse.tables.components import COMPONENTS, INTERVALS
from warehouse.tables.fits import FITS
from warehouse.tables.inputs import FAILURE_MODE_SHEET
from warehouse.tables.lifetimes import LIFETIMES, STOPS
from warehouse.tables.rcm import MODE_FITS, PARETO, RCM_COSTS, RCM_ITEMS, RCM_MODES
from warehouse.tables.systems import IMPORTANCE, SYSTEMS


def _settings(run: Analysis) -> RcmSettings:
    return run.settings.rcm or RcmSettings()


def _is_asked(run: Analysis) -> bool:
    return run.settings.rcm is not None or any(
        source.kind == "failure_modes" for source in run.settings.source
    )


def set_limits(run: Analysis) -> None:
    if not _is_asked(run):
        return
    steps, rcm, sheet = run.steps, _settings(run), run.steps[FAILURE_MODE_SHEET]
    steps.study(
        "Fit failure modes",
        fit_modes,
        steps[STOPS],
        steps[LIFETIMES],
        sheet,
        run.settings.fit,
        rcm.most_modes,
    )
    given = run.profiles, sheet, steps[MODE_FITS], steps[FITS], run.settings.intervals, rcm
    gates = run.settings.trust, run.settings.fit.confidence, run.settings.intervals.min_saving

    def advise(profiles: Profiles) -> Profiles:
        return advise_on_replacement(profiles, *gates)[0].profiles

    run.profiles = steps.build("Find limits", lambda: (find_limits(*given, advise), {}))


def select_tasks(run: Analysis) -> None:
    steps, profiles, rcm, intervals = run.steps, run.profiles, _settings(run), run.settings.intervals
    components, stops, sheet = steps[COMPONENTS], steps[STOPS], steps[FAILURE_MODE_SHEET]
    if components.is_empty() and sheet.is_empty():
        return
    timed = components.filter(
        components["component"].is_in([p.component for p in profiles if p.clock.has_calendar])
    )
    steps.study("Rank bad actors", rank_bad_actors, stops, timed, rcm)
    if _is_asked(run):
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
    if _is_asked(run):
        tables = sheet, steps[MODE_FITS], components, steps[FITS], steps[RCM_ITEMS], steps[PARETO], stops
        steps.study("Select tasks", study.select_tasks, profiles, *tables, intervals, rcm)


def compare_costs(run: Analysis) -> None:
    steps, rcm, components = run.steps, _settings(run), run.steps[COMPONENTS]
    if components.height and not _is_asked(run):
        steps.study(
            "Work out yearly costs", study.price_components, components, run.profiles, steps[INTERVALS], rcm
        )
    if components["scenario"].n_unique() > 1:
        figures = steps[RCM_COSTS], steps[SYSTEMS], steps[IMPORTANCE]
        steps.study("Compare scenarios", compare_scenarios, components, run.profiles, *figures, rcm.mission)
