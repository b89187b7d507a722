"""The steps of the RCM study."""

import numpy as np
import polars as pl

from transforms.common.findings import findings_table
from transforms.common.frames import Tables, finish_table, frame_of, merged
from transforms.decisions.intervals import IntervalSettings
from transforms.decisions.tasks.facts import gather_facts
from transforms.decisions.tasks.modes import gather_modes
from transforms.decisions.tasks.settings import RcmSettings
from transforms.decisions.tasks.workshop import Workshop
from transforms.reliability.components.profiles import Profiles
from transforms.studies.rcm.costs import policies_by_advice, yearly_costs
from transforms.studies.rcm.fmeca import score_modes
from transforms.studies.rcm.schedule import packages_of
from transforms.studies.rcm.tasks import TaskRows
from warehouse.tables.rcm import RCM_COSTS, RCM_PACKAGES, RCM_SCHEDULE, RCM_TASKS


def price_components(
    components: pl.DataFrame, profiles: Profiles, intervals: pl.DataFrame, settings: RcmSettings
) -> Tables:
    """The costs of a project that has not asked for a study."""
    return {RCM_COSTS: yearly_costs(components, policies_by_advice(profiles, intervals, settings))}


def assess_modes(
    sheet: pl.DataFrame, mode_fits: pl.DataFrame, components: list[str], settings: RcmSettings
) -> Tables:
    modes, findings = gather_modes(sheet, mode_fits, components)
    return merged(score_modes(modes, settings), findings_table(findings))


def select_tasks(
    profiles: Profiles,
    sheet: pl.DataFrame,
    mode_fits: pl.DataFrame,
    components: pl.DataFrame,
    fits: pl.DataFrame,
    items: pl.DataFrame,
    pareto: pl.DataFrame,
    stops: pl.DataFrame,
    intervals: IntervalSettings,
    settings: RcmSettings,
) -> Tables:
    """Tasks, schedule, packages and costs, in base and in each scenario that changes a component."""
    facts, rows = gather_facts(items, pareto, stops), TaskRows()
    workshop = Workshop(profiles, sheet, mode_fits, fits, intervals, settings, facts)
    for profile in profiles:
        try:
            with np.errstate(invalid="raise", over="ignore", divide="ignore"):
                rows.add(workshop.part(profile))
        except (ArithmeticError, ValueError):
            rows.add_failure(profile)
    schedule = finish_table(RCM_SCHEDULE, frame_of(RCM_SCHEDULE, rows.jobs))
    return {
        RCM_TASKS: finish_table(RCM_TASKS, frame_of(RCM_TASKS, rows.tasks)),
        RCM_SCHEDULE: schedule,
        RCM_PACKAGES: finish_table(RCM_PACKAGES, packages_of(schedule, components)),
        RCM_COSTS: yearly_costs(components, frame_of(RCM_COSTS, rows.policies)),
        **findings_table(rows.findings),
    }
