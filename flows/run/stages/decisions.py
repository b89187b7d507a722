"""Bounds, the action list and forecasts; then what moved since the last run."""

import hashlib
import json

from flows.project import Configuration
from flows.run.analysis import Analysis
from transforms.decisions import assess
from transforms.decisions.action_list import action_list, adopt_rcm_tasks
from transforms.decisions.changes import Earlier, Run, list_changes
from transforms.decisions.intervals import best_intervals
from transforms.forecasts.failures import forecast_tables
from warehouse.tables.components import COMPONENTS, INTERVALS
from warehouse.tables.decisions import ACTION_LIST, CHANGES, FINGERPRINTS
from warehouse.tables.inputs import COMPONENT_SHEET, LIFE_DATA
from warehouse.tables.lifetimes import POSITIONS, STOPS
from warehouse.tables.rcm import RCM_COSTS, RCM_TASKS


def _settings_behind_advice(configuration: Configuration) -> str:
    sections = configuration.model_dump(
        mode="json",
        include={
            "plant": {"history_start", "merge_within", "timezone"},
            "fit": True,
            "costs": True,
            "trust": True,
        },
    )
    named = {f"[{name}] {key}": value for name, section in sections.items() for key, value in section.items()}
    sources = configuration.model_dump_json(include={"source"}, exclude_defaults=True)
    return json.dumps(named | {"[[source]]": hashlib.sha256(sources.encode()).hexdigest()[:16]})


def advise_on_replacement(run: Analysis) -> None:
    settings = run.settings
    given = settings.trust, settings.fit.confidence, settings.intervals.min_saving
    run.advice = run.steps.build("Weigh the evidence", assess.advise_on_replacement, run.profiles, *given)
    run.profiles = run.advice.profiles


def write_action_list(run: Analysis) -> None:
    steps = run.steps
    decided = steps.build(
        "Decide", lambda: (adopt_rcm_tasks(run.advice, steps[RCM_TASKS], steps[RCM_COSTS]), {})
    )
    run.profiles = decided.profiles
    steps.run("Find best intervals", best_intervals, steps[COMPONENTS], run.profiles, run.settings.intervals)
    steps.always("Write the action list", action_list, decided, steps[INTERVALS])


def forecast_failures(run: Analysis) -> None:
    steps = run.steps
    steps.always(
        "Forecast failures",
        forecast_tables,
        run.plant,
        steps[POSITIONS],
        steps[STOPS],
        run.settings.fit.confidence,
    )


def list_what_changed(run: Analysis) -> None:
    steps = run.steps
    actions, stops, life_data, positions, sheet = (
        steps[table] for table in (ACTION_LIST, STOPS, LIFE_DATA, POSITIONS, COMPONENT_SHEET)
    )
    earlier = Earlier(*(steps.earlier(table) for table in (ACTION_LIST, FINGERPRINTS, CHANGES)))
    this = Run(steps.run_id, run.window.end, _settings_behind_advice(run.settings))
    steps.always(
        "List what changed",
        list_changes,
        actions,
        stops,
        life_data,
        positions,
        sheet,
        earlier,
        this,
        run.settings.trust,
    )
