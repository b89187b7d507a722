"""Bounds, the action list and forecasts; then what moved since the last run."""

import hashlib
import json

from flows.project import Configuration
from flows.run.analysis import Analysis
from flows.run.stages.rcm import prepare_workshop
from transforms.common.findings import findings_table
from transforms.common.frames import Tables
from transforms.decisions.action_list import action_list, evidence_tables
from transforms.decisions.changes import Earlier, Run, list_changes
from transforms.decisions.condition.plant import adopt_condition_rules
from transforms.decisions.decide import PlantDecisions, decide_plant
from transforms.decisions.intervals import best_intervals
from transforms.decisions.reconciliation import reconcile
from transforms.decisions.register.standing import apply_register
from transforms.decisions.schedule.placing import with_scheduled_intervals
from transforms.decisions.settings import DecisionSettings
from transforms.decisions.tasks.settings import RcmSettings
from transforms.decisions.withholding import withhold_advice
from transforms.forecasts.failures import forecast_tables
from transforms.reliability.components.profiles import Profiles
from warehouse.tables.components import COMPONENTS
from warehouse.tables.decisions import ACTION_LIST, CHANGES, FINGERPRINTS
from warehouse.tables.inputs import COMPONENT_SHEET, DECISIONS, LIFE_DATA
from warehouse.tables.lifetimes import POSITIONS, STOPS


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
    settings = DecisionSettings(run.settings.trust, run.settings.intervals, run.settings.fit.confidence)

    def decide() -> tuple[PlantDecisions, Tables]:
        plant = decide_plant(run.profiles, prepare_workshop(run), settings, run.steps.executor)
        safety = (run.settings.rcm or RcmSettings()).safety_detection
        plant, of_readings = adopt_condition_rules(plant, run.condition_verdicts, settings, safety)
        guesses = dict.fromkeys(key for source in run.settings.sources for key in source.wild_guesses)
        plant = withhold_advice(plant, list(guesses), settings.trust)
        plant = apply_register(plant, run.steps[DECISIONS], run.window.end, settings)
        return plant, of_readings | evidence_tables(
            plant.recommendations.values(), settings
        ) | findings_table(plant.findings)

    run.advice = run.steps.build("Decide", decide)
    run.profiles = Profiles(run.advice.profiles)


def write_action_list(run: Analysis) -> None:
    steps = run.steps
    advice = run.advice.recommendations.values()
    steps.always("Write the action list", action_list, advice, run.settings.fit.confidence)
    steps.always("Reconcile with the books", reconcile, advice, steps[STOPS])
    steps.run("Find best intervals", best_intervals, steps[COMPONENTS], run.profiles, run.settings.intervals)


def forecast_failures(run: Analysis) -> None:
    steps = run.steps
    steps.always(
        "Forecast failures",
        forecast_tables,
        run.plant,
        steps[POSITIONS],
        steps[STOPS],
        run.settings.fit.confidence,
        steps.executor,
    )


def list_what_changed(run: Analysis) -> None:
    steps = run.steps
    actions, stops, life_data, positions, sheet = (
        steps[table] for table in (ACTION_LIST, STOPS, LIFE_DATA, POSITIONS, COMPONENT_SHEET)
    )
    if run.schedule.todays_intervals:
        sheet, _ = with_scheduled_intervals(sheet, run.schedule)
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
