"""Bounds, the action list and forecasts; then what moved since the last run."""

import hashlib
import json

from flows.project import Configuration, Project
from flows.steps import Steps
from transforms.lifetimes.window import Window
from transforms.trust.assess import assess_trust
from transforms.trust.changes import Earlier, Run, list_changes
from warehouse.tables.components import COMPONENTS, INTERVALS
from warehouse.tables.fits import FITS, TRENDS
from warehouse.tables.inputs import COMPONENT_SHEET, LIFE_DATA
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS
from warehouse.tables.trust import ACTION_LIST, CHANGES, FINGERPRINTS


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


def add_trust(steps: Steps, project: Project, window: Window) -> None:
    settings = project.configuration
    components, intervals, fits, trends = (steps[table] for table in (COMPONENTS, INTERVALS, FITS, TRENDS))
    positions, stops = steps[POSITIONS], steps[STOPS]
    steps.run(
        "Weigh the evidence",
        assess_trust,
        components,
        intervals,
        fits,
        trends,
        steps[LIFETIMES],
        positions,
        stops,
        settings.trust,
        settings.fit.confidence,
        settings.intervals.min_saving,
    )
    actions, life_data, sheet = (steps[table] for table in (ACTION_LIST, LIFE_DATA, COMPONENT_SHEET))
    earlier = Earlier(*(steps.earlier(table) for table in (ACTION_LIST, FINGERPRINTS, CHANGES)))
    run = Run(steps.run_id, window.end, _settings_behind_advice(settings))
    steps.always(
        "List what changed",
        list_changes,
        actions,
        stops,
        life_data,
        positions,
        sheet,
        earlier,
        run,
        settings.trust,
    )
