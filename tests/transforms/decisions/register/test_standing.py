import math
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest
from scipy import integrate

from flows.ingest.preview import preview_inputs
from flows.project import open_project
from flows.run.analysis import Analysis
from flows.run.pipeline import advance
from flows.run.stages.decisions import advise_on_replacement
from flows.run.steps import Steps, directly
from models.failure.clock import AgeClock
from tests.harness.site import Site
from tests.harness.worn_plant import ASSETS, END, SCALE, SHAPE, write_worn_plant
from transforms.common.frames import frame_of
from transforms.decisions.register.intervals import stated_age
from transforms.decisions.register.standing import apply_register
from transforms.decisions.settings import DecisionSettings
from transforms.inputs.window import find_window
from transforms.reliability.components.profiles import AgeLimit
from warehouse.tables.inputs import DECISIONS, WORK_ORDERS

SEAL = "pump/seal"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    project = open_project(write_worn_plant(Site(tmp_path_factory.mktemp("worn"))).root)
    steps = Steps(directly, preview_inputs(project))
    window = find_window(steps[WORK_ORDERS], project.configuration.plant, date.today())
    return advance(Analysis(steps, project, window), advise_on_replacement)


def answer(run, *rows, **changes):
    plant, own = run.advice, run.settings
    if changes:
        advice = plant.recommendations[SEAL]
        limited = replace(advice, profile=replace(advice.profile, **changes))
        plant = replace(plant, recommendations={SEAL: limited})
    origin = {"component": SEAL, "file": "d.csv", "interval_unit": "hours"}
    sheet = frame_of(DECISIONS, [origin | {"line": line} | row for line, row in enumerate(rows, 2)])
    found = apply_register(plant, sheet, END, DecisionSettings(own.trust, own.intervals, 0.9))
    return found.recommendations[SEAL], [each.code for each in found.findings]


def answering(run, decision, interval=1.0, saving=1.0):
    """A row that answers advice with these multiples of tonight's figures."""
    advice = run.advice.recommendations[SEAL]
    return {
        "decision": decision,
        "advised_action": "change_interval",
        "advised_task": "age_replacement",
        "advised_interval": advice.task_hours * interval,
        "advised_saving_per_year": advice.saving_per_year * saving,
    }


def true_cost(interval):
    def survival(age):
        return np.exp(-((age / SCALE) ** SHAPE))

    cycle = 9000 * (1 - survival(interval)) + 1000 * survival(interval)
    return cycle / integrate.quad(survival, 0, interval)[0] * 8760 * ASSETS


def test_a_set_interval_is_priced_against_the_best_as_the_planted_life_is(run):
    found, _ = answer(run, {"decision": "set_interval", "interval": 8000})
    assert (found.decision.status, found.decision.interval_hours) == ("overridden", 8000)
    truth = true_cost(8000) - min(map(true_cost, range(2000, 8000, 50)))
    assert found.standing.extra_cost_per_year == pytest.approx(truth, rel=0.3)
    proposed = found.standing.proposal.saving_per_year
    assert found.saving_per_year + found.standing.extra_cost_per_year == pytest.approx(proposed)


@pytest.mark.parametrize(("moved", "status"), [(1.05, "accepted"), (0.89, "accepted"), (1.5, "reopened")])
def test_an_accepted_interval_holds_until_it_costs_materially_more(run, moved, status):
    best = run.advice.recommendations[SEAL].task_hours
    found, _ = answer(run, answering(run, "accept", moved))
    assert found.decision.status == status
    assert found.decision.interval_hours == pytest.approx(best * (moved if status == "accepted" else 1))


@pytest.mark.parametrize(("saving", "status"), [(2, "rejected"), (0.9, "rejected"), (0.5, "reopened")])
def test_a_rejection_stands_until_its_stake_has_grown(run, saving, status):
    found, _ = answer(run, answering(run, "reject", saving=saving))
    assert found.decision.status == status
    assert math.isinf(found.decision.interval_hours) == (found.saving_per_year == 0) == (status == "rejected")


@pytest.mark.parametrize(("year", "status"), [(2023, "reopened"), (2024, "rejected")])
def test_a_review_is_due_by_the_history_and_not_the_clock(run, year, status):
    assert answer(run, {"decision": "reject", "review_at": datetime(year, 6, 1)})[0].decision.status == status


@pytest.mark.parametrize("row", [{"decision": "reject"}, {"decision": "set_interval", "interval": 6001}])
def test_no_decision_passes_a_limit(run, row):
    found, codes = answer(run, row, limit=AgeLimit(6000, why="the law says so"))
    assert (found.decision.status, codes) == ("reopened", ["decision_refused"])
    assert found.decision.interval_hours <= 6000


@pytest.mark.parametrize(("stated", "action"), [(0.9, "keep"), (2, "change_interval")])
def test_an_accepted_interval_is_in_force_once_the_schedule_has_it_rounded(run, stated, action):
    row = answering(run, "accept", 1.01)
    found, _ = answer(run, row, current_interval_hours=stated * row["advised_interval"])
    assert (found.decision.status, found.decision.action) == ("accepted", action)


def test_the_latest_usable_row_wins_and_the_others_warn(run):
    found, codes = answer(
        run,
        {"decision": "set_interval", "interval": 5000, "decided_at": datetime(2023, 2, 1)},
        {"decision": "reject", "decided_at": datetime(2023, 1, 1)},
        {"decision": "accept", "component": "pump/sael"},
        {"decision": "set_interval"},
        {"decision": "reject", "asset_id": "P1"},
    )
    assert found.decision.interval_hours == 5000
    assert codes == ["unmatched_decision", "unusable_decision", "unusable_decision"]


def test_calendar_time_and_use_become_age():
    assert stated_age(8760, "years", AgeClock(2000)) == pytest.approx(2000)
    assert stated_age(8760, "hours", AgeClock(2000)) == 8760
    assert stated_age(1000, "miles", AgeClock(unit="km", units_per_hour=2)) == pytest.approx(804.672)
    with pytest.raises(ValueError, match="ages in hours"):
        stated_age(1000, "km", AgeClock())
