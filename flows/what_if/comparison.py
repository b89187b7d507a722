"""The action list before and after some changes. Only the stages that lead to it are done."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from flows.ingest.preview import preview_inputs
from flows.ingest.rejections import require_few_rejections
from flows.project import Project
from flows.run.analysis import Analysis
from flows.run.cache import CACHE_NAME, Cache
from flows.run.pipeline import STAGES
from flows.run.stages import decisions, plant, rcm, systems
from flows.run.steps import Steps, directly
from flows.what_if.suppositions import Supposition, parse_supposition, suppose_cells, suppose_settings
from transforms.common.age_columns import as_published
from transforms.common.frames import Tables
from transforms.decisions.action_list import action_list
from transforms.errors import ConfigurationError
from transforms.inputs.window import find_window
from transforms.reliability.components.repricing import PRICES, reprice_profiles
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.inputs import COMPONENT_SHEET, WORK_ORDERS
from warehouse.tables.lifetimes import CLOCKS

_FIRST_DECIDING = STAGES.index(systems.apply_roles)
_MODELLING = [each for each in STAGES[:_FIRST_DECIDING] if each is not plant.measure_plant]
_DECIDING = STAGES[_FIRST_DECIDING : STAGES.index(decisions.write_action_list)]
_FOR_RCM = (systems.solve_systems, rcm.rank_components)
# What the failure models never read, so that those of before serve again.
_AFTER_MODELS = (*PRICES, *(f"costs.{name}" for name in PRICES), "trust.min_", "trust.material_", "rcm.")


@dataclass(frozen=True)
class WhatIf:
    """Two action lists, as `results.action_list` would hold them.

    Attributes:
        before: With the project's exports and settings as they are.
        after: With the changes.
        notes: What a change could not reach.
    """

    before: pl.DataFrame
    after: pl.DataFrame
    notes: list[str]


def compare_action_lists(project: Project, written: Sequence[str]) -> WhatIf:
    if not written:
        raise ConfigurationError("Name a change, such as failure_cost=x2.")
    project.require_something_to_compute()
    changes = list(map(parse_supposition, written))
    settings = suppose_settings(project.configuration, [each for each in changes if each.is_setting])
    changed = replace(project, configuration=settings)
    inputs = preview_inputs(project)
    require_few_rejections(inputs, project.configuration.plant.max_rejected_share)
    modelled = _build_models(project, inputs)
    # A factor is on the cost that counts, which redundancy may have lowered.
    systems.apply_roles(in_systems := _fork(modelled))
    cells = [each for each in changes if not each.is_setting]
    sheets, notes = suppose_cells(modelled.steps.tables, in_systems.profiles, cells)
    if all(map(_keeps_models, changes)):
        supposed = _reprice(modelled, changed, sheets)
    else:
        is_read_alike = settings.plant.timezone == project.configuration.plant.timezone
        supposed = _build_models(changed, (inputs if is_read_alike else preview_inputs(changed)) | sheets)
    return WhatIf(_list_actions(modelled), _list_actions(supposed), notes)


def _keeps_models(change: Supposition) -> bool:
    return change.key.startswith(_AFTER_MODELS)


def _build_models(project: Project, inputs: Tables) -> Analysis:
    """By the batched solver, unchecked, since importing lifelines takes longer than all the rest."""
    settings = project.configuration
    if settings.fit.engine == "auto":
        fit = settings.fit.model_copy(update={"engine": "batched"})
        project = replace(project, configuration=settings.model_copy(update={"fit": fit}))
    cache = Cache(project.output / CACHE_NAME, is_read_only=True)
    steps = Steps(directly, dict(inputs), cache=cache, hand_over=lambda check: None)
    window = find_window(steps[WORK_ORDERS], settings.plant, date.today())
    run = Analysis(steps, project, window)
    for stage in _MODELLING:
        stage(run)
    return run


def _fork(run: Analysis) -> Analysis:
    fork = copy.copy(run)
    fork.steps = replace(run.steps, tables=dict(run.steps.tables))
    return fork


def _reprice(modelled: Analysis, project: Project, sheets: Tables) -> Analysis:
    run = _fork(modelled)
    run.project = project
    run.profiles, components = reprice_profiles(run.profiles, sheets[COMPONENT_SHEET], run.settings.costs)
    run.steps.tables |= sheets | components
    return run


def _list_actions(run: Analysis) -> pl.DataFrame:
    for stage in _DECIDING:
        if stage not in _FOR_RCM or rcm.is_study_asked(run):
            stage(run)
    actions = action_list(run.advice.recommendations.values(), run.settings.fit.confidence)[ACTION_LIST]
    return as_published(ACTION_LIST, actions, run.steps[CLOCKS])
