"""The steps of the RCM study, from tables to tables."""

import numpy as np
import polars as pl

from transforms.components.intervals import IntervalSettings
from transforms.components.profiles import Profiles
from transforms.findings import findings_table
from transforms.frames import Tables, finished, frame_of, merged
from transforms.rcm.costs import policies_by_cost, yearly_costs
from transforms.rcm.facts import gather_facts, selected_fits
from transforms.rcm.fmeca import score_modes
from transforms.rcm.mode_lives import mode_lives
from transforms.rcm.modes import gather_modes
from transforms.rcm.part import Part
from transforms.rcm.schedule import packages_of
from transforms.rcm.settings import RcmSettings
from transforms.rcm.tasks import Advice
from warehouse.tables.rcm import RCM_COSTS, RCM_PACKAGES, RCM_SCHEDULE, RCM_TASKS


def price_components(components: pl.DataFrame, intervals: pl.DataFrame, settings: RcmSettings) -> Tables:
    """The costs of a project that has not asked for a study."""
    policies = policies_by_cost(components, intervals, Profiles(components), settings)
    return {RCM_COSTS: yearly_costs(components, policies)}


def assess_modes(
    sheet: pl.DataFrame, mode_fits: pl.DataFrame, components: pl.DataFrame, settings: RcmSettings
) -> Tables:
    modes, findings = gather_modes(sheet, mode_fits, components)
    return merged(score_modes(modes, settings), findings_table(findings))


def select_tasks(
    sheet: pl.DataFrame,
    mode_fits: pl.DataFrame,
    components: pl.DataFrame,
    fits: pl.DataFrame,
    items: pl.DataFrame,
    pareto: pl.DataFrame,
    usage: pl.DataFrame,
    intervals: IntervalSettings,
    settings: RcmSettings,
) -> Tables:
    """Tasks, schedule, packages and costs, in base and in each scenario that changes a component."""
    profiles, advice = Profiles(components), Advice()
    modes, _ = gather_modes(sheet, mode_fits, components)
    facts, life_fits = gather_facts(items, pareto, fits, usage), selected_fits(fits, "life")
    for component, scenario in components.select("component", "scenario").rows():
        profile, base = profiles.get(component, scenario), profiles.get(component)
        if profile is None or base is None:
            continue
        own, fit = modes[component], life_fits.get(component) if base.basis == "history" else None
        try:
            with np.errstate(invalid="raise", over="ignore", divide="ignore"):
                lives = mode_lives(own, profile, base, fit, settings)
                targets = intervals.target_reliability, intervals.min_saving
                advice.add(Part(profile, own, *lives, facts[component], settings, *targets))
        except (ArithmeticError, ValueError):
            advice.add_failure(profile)
    schedule = finished(RCM_SCHEDULE, frame_of(RCM_SCHEDULE, advice.jobs))
    return {
        RCM_TASKS: finished(RCM_TASKS, frame_of(RCM_TASKS, advice.tasks)),
        RCM_SCHEDULE: schedule,
        RCM_PACKAGES: finished(RCM_PACKAGES, packages_of(schedule, components)),
        RCM_COSTS: yearly_costs(components, frame_of(RCM_COSTS, advice.policies)),
        **findings_table(advice.findings),
    }
