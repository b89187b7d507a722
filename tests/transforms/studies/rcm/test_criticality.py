import numpy as np
import pytest
from surpyval import Weibull

from transforms.decisions.tasks.sheet import SCORE_NAMES
from transforms.reliability.pricing import price_policy

SOUND = {"mttf_hours": 1e7, "mttr_hours": 1.0, "failure_cost": 1.0}


def scores(*values, **cells):
    return dict(zip(SCORE_NAMES, map(float, values), strict=True)) | cells


def failure(asset, component, mode=None, hours=None, cost=None):
    named = {"asset_id": asset, "component": component, "failure_mode": mode}
    return named | {"work_type": "failure", "stop_hours": hours, "cost": cost}


def test_the_pareto_ranks_each_level_and_keeps_what_is_unknown_in_sight(study):
    stops = [failure("A", "pump", "leak", 1.0, 10.0)] * 6 + [failure("B", "pump")] * 3
    stops += [
        failure("C", "fan", "worn", 94.0, -5.0),
        failure("C", "fan", cost=9e9) | {"work_type": "replacement"},
    ]
    found = study(stops=stops, rcm={"pareto_rows": 2})

    def ranking(level, measure, *columns):
        return [
            tuple(row[name] for name in columns) for row in found.rows("pareto", level=level, measure=measure)
        ]

    assert ranking("asset", "failures", "asset_id", "cumulative_share", "is_bad_actor", "items") == [
        ("A", pytest.approx(0.6), True, 3),
        ("B", pytest.approx(0.9), True, 3),
    ]
    assert ranking("component", "downtime_hours", "component", "share", "is_bad_actor", "unknown_stops") == [
        ("fan", pytest.approx(0.94), True, 0),
        ("pump", pytest.approx(0.06), False, 3),
    ]
    assert ranking("component", "cost", "component", "value") == [("pump", 60)]
    assert ranking("failure_mode", "failures", "failure_mode", "value") == [("leak", 6), (None, 3)]


def test_an_item_is_significant_if_any_view_says_so(study):
    sheet = [
        SOUND | {"component": "costly", "mttf_hours": 1e5, "mttr_hours": 1e4, "failure_cost": 1e9},
        SOUND | {"component": "frail", "mttf_hours": 2e4, "operating_hours_per_year": 1.0},
        SOUND | {"component": "grave"},
        SOUND | {"component": "plain"},
    ]
    modes = [scores(2, 2, 2, 2, 2, 2, component="plain"), scores(7, 2, 5, 5, 5, 5, component="grave")]
    found = study(sheet, modes)
    assert [(row["views"], row["is_significant"]) for row in found.rows("rcm_items")] == [
        ("pareto", True),
        ("reliability", True),
        ("fmeca", True),
        (None, False),
    ]
    frail = found.row("rcm_items", component="frail")
    assert (frail["reliability"], frail["is_fmeca_critical"]) == (pytest.approx(np.exp(-0.438)), None)


def test_assessors_are_averaged_with_one_voice_each_and_weighted_by_the_index(study):
    modes = [
        scores(6, 3, 1, 1, 1, 1, assessor="Ann"),
        scores(6, 3, 1, 1, 1, 1, assessor="ann"),
        {"severity": 10.0, "assessor": "Bo"},
        scores(4, 6, 1, 1, 1, 1, failure_mode="noise"),
        scores(2, 6, 1, 1, 1, 1, failure_mode="rust"),
    ]
    found = study([SOUND], modes)
    # One minus the variation is 17/24 and 20/24, and 24/24 for the four equal criteria: 133/24 in all.
    assert found.row("rcm_weights", criterion="severity")["weight"] == pytest.approx(17 / 133)
    rows = found.rows("rcm_modes")
    assert [row["criticality_index"] for row in rows] == pytest.approx([123 / 133, 124.5 / 133, 120.25 / 133])
    assert [(row["criticality_rank"], row["is_critical"]) for row in rows] == [
        (2, True),
        (1, True),
        (3, False),
    ]
    assert (rows[0]["assessors"], rows[0]["reason"]) == (2, "An assessor scores its severity 10.")


@pytest.mark.parametrize(("score", "is_critical"), [(2, False), (7, True)])
def test_where_nothing_can_be_ranked_the_scores_themselves_decide(study, score, is_critical):
    modes = [scores(*[score] * 6, failure_mode=name) for name in ("leak", "noise")]
    assert [row["is_critical"] for row in study([SOUND], modes).rows("rcm_modes")] == [is_critical] * 2


def test_slips_in_the_sheet_are_reported_and_settled_cautiously(study):
    modes = [
        {"consequence": "economic", "is_hidden": False, "severity": 2.0, "failure_share": 0.9},
        {"consequence": "safety", "is_hidden": False, "severity": 8.0},
        {
            "failure_mode": "noise",
            "safety": 10.0,
            "consequence": "mission",
            "shape": 2.0,
            "failure_share": 0.5,
        },
        {"component": "pumpe"},
    ]
    found = study([SOUND], modes)
    assert found.task(failure_mode="leak")["task"] == "redesign"
    for words in (
        "disagree on consequence",
        "scores 10 for safety",
        "add up to 1.4",
        "without its mttf_hours",
    ):
        assert words in found.said("rcm_conflict")
    assert "Did you mean 'pump'?" in found.said("rcm_unknown_component")
    assert "6 points apart" in found.said("rcm_scores_differ")
    assert "leak" in found.said("rcm_redesign")


def test_any_failure_fills_the_empty_cells_of_named_modes(study):
    modes = [{"failure_mode": "Any Failure", "is_hidden": False, "consequence": "safety"}, {}]
    found = study([SOUND], [*modes, {"failure_mode": "noise", "consequence": "economic"}])
    assert [(row["failure_mode"], row["task"]) for row in found.rows("rcm_tasks")] == [
        ("leak", "redesign"),
        ("noise", "run_to_failure"),
    ]


def competing_lives(size, recorded):
    chance = np.random.default_rng(4)
    worn, random = 10_000 * chance.weibull(4, size), chance.exponential(15_000, size)
    modes = np.where(chance.random(size) < recorded, np.where(worn < random, "worn", "shock"), None)
    ages = np.minimum(worn, random)
    return [{"age_hours": float(age), "failure_mode": mode} for age, mode in zip(ages, modes, strict=True)]


def test_a_mode_is_fitted_with_the_others_as_suspensions_as_surpyval_fits_it(study):
    lives = competing_lives(300, recorded=1)
    peer = Weibull.fit(
        [life["age_hours"] for life in lives], [int(life["failure_mode"] != "worn") for life in lives]
    )
    answers = {"failure_mode": "any failure", "is_hidden": False, "consequence": "economic"}
    found = study([{"failure_cost": 9.0, "pm_cost": 1.0}], [answers], lives)
    fit = found.row("mode_fits", failure_mode="worn")
    assert [fit["scale_hours"], fit["shape"]] == pytest.approx(peer.params, rel=1e-3)
    assert [row["task"] for row in found.rows("rcm_tasks")] == ["run_to_failure", "scheduled_replacement"]
    assert not found.said("unrecorded_modes")


def test_failures_with_no_mode_do_not_make_each_mode_look_rarer(study):
    found = study(lives=competing_lives(4000, recorded=0.4))
    fits = found.rows("mode_fits")
    assert [fit["scale_hours"] for fit in fits] == pytest.approx([15_000, 10_000], rel=0.08)
    assert sum(fit["failure_share"] for fit in fits) == pytest.approx(1)
    assert "have no mode" in found.said("unrecorded_modes")


def test_modes_beyond_the_commonest_still_count_as_failures(study):
    lives = [{"age_hours": 1000.0 + number, "failure_mode": f"text {number}"} for number in range(10)]
    found = study(lives=lives, rcm={"most_modes": 2})
    assert len(found.rows("rcm_tasks")) == 2
    expected = 8760 * price_policy(found.profiles.base).failure_rate[0]
    assert found.row("rcm_costs")["recommended_failures_per_year"] == pytest.approx(expected, rel=1e-5)
