import math

import pytest
from pydantic import ValidationError
from scipy import integrate, stats

from transforms.decisions.tasks.questions import Inquiry
from transforms.decisions.tasks.rules import QUESTIONS
from transforms.decisions.tasks.settings import RcmSettings

PRICES = {"failure_cost": 10_000.0, "pm_cost": 1000.0, "mttr_hours": 10.0, "pm_hours": 2.0}
RANDOM = PRICES | {"mttf_hours": 100_000.0}
WORN = PRICES | {"scale_hours": 20_000.0, "shape": 3.0}
WARNED = {"pf_interval_hours": 3000.0, "check_cost": 5.0}
# A far worse component, so that the pump is no bad actor.
WORSE = {"component": "mill", "mttf_hours": 100.0, "mttr_hours": 50.0, "failure_cost": 1e6}


def answers(visibility, consequence):
    return {"is_hidden": visibility == "hidden", "consequence": consequence}


ECONOMIC, SAFETY, HIDDEN = (
    answers("evident", "economic"),
    answers("evident", "safety"),
    answers("hidden", "safety"),
)

# Worked by hand. Half of 3,000 h rounds down to 2 months (1,460 h). The 75% age is 20,000 × 0.28768^⅓ =
# 13,203 h, nearest to 18 months; 99% survive 4,316 h (4 months) and 95% survive 7,431 h (9 months).
# Tests come every 2.0134% of 100,000 h for 1% unavailability (2 months), and 10.35% for 5% (1 year).
BRANCHES = {
    ("evident", "safety"): ("2 months", "4 months", ("redesign", None)),
    ("evident", "environment"): ("2 months", "4 months", ("redesign", None)),
    ("evident", "mission"): ("2 months", "18 months", ("run_to_failure", None)),
    ("evident", "economic"): ("2 months", "18 months", ("run_to_failure", None)),
    ("hidden", "safety"): ("2 months", "4 months", ("function_test", "2 months")),
    ("hidden", "mission"): ("2 months", "9 months", ("function_test", "1 year")),
    ("hidden", "economic"): ("2 months", "9 months", ("function_test", "1 year")),
}


@pytest.mark.parametrize(("branch", "expected"), BRANCHES.items())
def test_each_branch_of_the_logic(study, branch, expected):
    checks, renewal, otherwise = expected
    cases = {
        "warned": (RANDOM, WARNED, ("on_condition", checks)),
        "overhauled": (WORN, {"is_restorable": True}, ("scheduled_restoration", renewal)),
        "worn": (WORN, {}, ("scheduled_replacement", renewal)),
        "random": (RANDOM, {}, otherwise),
    }
    found = study(
        [WORSE, *(life | {"component": name} for name, (life, _, _) in cases.items())],
        [answers(*branch) | cells | {"component": name} for name, (_, cells, _) in cases.items()],
    )
    for name, (_, _, wanted) in cases.items():
        task = found.task(component=name)
        assert (task["task"], task["calendar_step"], task["is_provisional"]) == (*wanted, False)
        assert task["path"].startswith(f"The failure is {branch[0]}. Its consequence is {branch[1]}.")


@pytest.mark.parametrize(
    ("consequence", "task"), [("safety", "redesign"), ("mission", "redesign"), ("economic", "run_to_failure")]
)
def test_a_test_too_frequent_to_plan_falls_to_the_default(study, consequence, task):
    found = study([RANDOM], [answers("hidden", consequence) | {"tolerable_unavailability": 1e-5}]).task()
    assert found["task"] == task
    assert "not practical" in found["path"]


def test_a_bad_actor_that_stops_the_mission_is_redesigned(study):
    assert study([RANDOM], [answers("evident", "mission")]).task()["task"] == "redesign"


@pytest.mark.parametrize(("check_cost", "task"), [(115.0, "on_condition"), (125.0, "run_to_failure")])
def test_checks_must_cost_less_than_they_save(study, check_cost, task):
    # 0.0876 failures a year fall from 10,000 to 1,900 each, on cycles shorter by 0.9 × (3,000 − 730) h:
    # 876 − 169.9 = 706.1 a year, or 117.7 for each of six checks.
    assert study([RANDOM], [ECONOMIC | WARNED | {"check_cost": check_cost}]).task()["task"] == task


def test_an_unknown_price_leaves_the_task_open_and_says_what_it_may_be(study):
    found = study([RANDOM], [ECONOMIC | {"pf_interval_hours": 3000.0}])
    assert (found.task()["task"], found.task()["missing"]) == ("undecided", "check_cost")
    assert "under 118" in found.task()["path"]
    assert "check_cost for 'leak'" in found.said("rcm_missing_answers")


def test_renewal_needs_a_saving(study):
    found = study([WORN | {"pm_cost": 9990.0}], [ECONOMIC]).task()
    assert found["task"] == "run_to_failure"
    assert "Does renewal save money? No" in found["path"]


def test_a_cut_off_rate_or_a_distrusted_shape_is_no_evidence(study):
    cut_off = PRICES | {"failures_per_million_hours": 1.0, "service_life_hours": 5e4}
    assert "cut-off" in study([cut_off], [SAFETY]).task()["path"]
    assert study([WORN], [ECONOMIC], rcm={"trust_stated_shapes": False}).task()["task"] == "run_to_failure"


def quantiles(law, size, **cells):
    return [{"age_hours": float(law.ppf((rank + 0.5) / size))} | cells for rank in range(size)]


@pytest.mark.parametrize(("failures", "task"), [(5, "redesign"), (80, "scheduled_replacement")])
def test_wear_out_must_be_supported_by_the_bound(study, failures, task):
    lives = quantiles(stats.weibull_min(1.5, scale=9000), failures)
    found = study([PRICES], [SAFETY], lives, rcm={"safety_reliability": 0.9})
    assert found.row("fits", distribution="weibull")["shape"] > 1.4
    assert found.task()["task"] == task


def test_a_fitted_safe_life_is_taken_at_its_lower_bound(study):
    lives = quantiles(stats.weibull_min(4, scale=20_000), 30)
    found = study([PRICES], [SAFETY], lives, rcm={"safety_reliability": 0.9})
    limit, fit = found.task()["limit_hours"], found.row("fits", is_selected=True)
    assert limit == pytest.approx(found.row("uncertainty")["b10_lower_hours"], rel=0.01)
    assert 0.85 * fit["b10_lower_hours"] < limit < 1.02 * fit["b10_lower_hours"]


def test_the_check_interval_comes_from_the_alarm_to_failure_fit(study):
    warning = stats.weibull_min(3, scale=900)
    failures = quantiles(stats.expon(scale=3e4), 100, failure_mode="leak")

    def task(alarms):
        warnings = quantiles(warning, alarms, measure="alarm_to_failure", failure_mode="leak")
        return study([PRICES], [SAFETY], failures + warnings).task()

    exact = task(100)["exact_interval_hours"]
    assert integrate.quad(warning.sf, 0, exact)[0] / exact == pytest.approx(0.99, abs=0.001)
    assert task(50)["task"] == "redesign"
    assert "50% of failures had an alarm" in task(50)["path"]


def test_calendar_steps_follow_running_hours_and_limits_follow_the_busiest_position(study):
    half_time = WORN | {"operating_hours_per_year": 4380.0}
    found = study([half_time], [ECONOMIC]).task()
    assert (found["calendar_step"], found["interval_hours"]) == ("3 years", 13_140)

    position = {"clock": "hours_per_year", "is_in_service": True, "failures": 0, "replacements": 0}
    positions = [position | {"operating_hours_per_year": hours} for hours in (2190.0, 6570.0)]
    limit = 20_000 * (-math.log(0.99)) ** (1 / 3) * 8760 / 6570
    found = study([half_time], [SAFETY], positions=positions).task()
    assert (found["limit_hours"], found["calendar_step"]) == (pytest.approx(limit), "6 months")


def test_a_stated_limit_is_never_passed_and_never_dropped_silently(study):
    assert study([WORN], [ECONOMIC | {"max_interval_hours": 13_000.0}]).task()["calendar_step"] == "1 year"
    limited = [SAFETY | {"max_interval_hours": 8760.0}]
    assert "within it" in study([RANDOM], limited).said("rcm_limit_without_task")
    rule = [{"task": "scheduled_replacement", "needs": "has_stated_limit"}, {"task": "redesign"}]
    found = study([PRICES], limited, rcm={"rules": {"evident_safety": rule}}).task()
    assert (found["task"], found["calendar_step"]) == ("scheduled_replacement", "1 year")


def test_the_interval_is_chosen_by_cost_and_agrees_with_the_action_list(study):
    # The least of (10 F + R) / U for shape 3 is near 0.382 of the scale: 7,650 h.
    found = study([WORN], [ECONOMIC | {"failure_cost": 1e4}], rcm={})
    assert found.task()["exact_interval_hours"] == pytest.approx(7650, rel=0.005)
    assert found.row("action_list")["advised_interval_hours"] == found.task()["interval_hours"]
    # Where the mode adds nothing, it is the action list's own interval, which allows for doubt.
    found = study([WORN], [ECONOMIC], rcm={})
    assert found.task()["exact_interval_hours"] == found.row("action_list")["advised_interval_hours"]
    assert "step of the calendar" in found.task()["departure"]
    assert "interval_by" in study([WORN], [ECONOMIC]).task()["path"]


def test_missing_answers_never_end_in_run_to_failure(study):
    found = study([RANDOM, WORN | {"component": "belt"}], [{"severity": 5.0}])
    assert found.task(component="pump")["task"] == "undecided"
    assert found.task(component="belt")["is_provisional"]
    assert found.row("rcm_schedule")["is_provisional"]
    assert "is_hidden, consequence for 'leak'" in found.said("rcm_missing_answers")
    assert "occurrence, detectability, maintainability, safety, production_loss" in found.said(
        "rcm_missing_scores"
    )


def test_an_assumed_share_does_not_lengthen_a_test_interval(study):
    modes = [HIDDEN, ECONOMIC | {"failure_mode": "noise"}]
    assumed = study([RANDOM], modes).task(failure_mode="leak")
    stated = study([RANDOM], [modes[0] | {"failure_share": 0.1}, modes[1]]).task(failure_mode="leak")
    assert [assumed["exact_interval_hours"], stated["exact_interval_hours"]] == pytest.approx(
        [2013.4, 20_134], 1e-4
    )


def test_failures_that_checks_catch_are_no_reason_to_renew(study):
    worn = ECONOMIC | {"failure_mode": "worn", "failure_share": 0.02}
    checked = ECONOMIC | WARNED | {"failure_share": 0.98}
    sheet = [WORN | {"pm_cost": 5000.0}]
    assert study(sheet, [worn]).task()["task"] == "scheduled_replacement"
    assert study(sheet, [worn, checked]).task(failure_mode="worn")["task"] == "run_to_failure"


def test_one_absurd_life_does_not_stop_the_others(study):
    modes = [ECONOMIC | {"mttf_hours": 1e300, "shape": 1e-3}, ECONOMIC | {"component": "belt"}]
    found = study([RANDOM, WORN | {"component": "belt"}], modes)
    assert found.task(component="belt")["task"] == "scheduled_replacement"
    assert "too extreme" in found.said("rcm_failed")


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"evident_safety": [{"task": "run_to_failure"}]}, "never end in run_to_failure"),
        (
            {"hidden_safety": [{"task": "run_to_failure", "needs": ["wears_out"]}, {"task": "redesign"}]},
            "never end in run_to_failure",
        ),
        ({"hidden_safety": []}, "last step must be redesign"),
        ({"hidden_mission": [{"task": "function_test"}]}, "last step"),
        ({"evident_mission": [{"task": "function_test"}, {"task": "redesign"}]}, "hidden branch"),
        ({"evident_mission": [{"task": "redesign"}, {"task": "run_to_failure"}]}, "can be reached"),
        ({"evident_mission": [{"task": "redesing"}]}, "Did you mean 'redesign'"),
        ({"evident_mission": [{"task": "redesign", "needs": ["wear_out"]}]}, "Did you mean 'wears_out'"),
        ({"evident_safty": []}, "Did you mean 'evident_safety'"),
    ],
)
def test_unsound_rules_are_refused(rules, words):
    with pytest.raises(ValidationError, match=words):
        RcmSettings.model_validate({"rules": rules})


def test_a_site_s_rule_replaces_only_its_branch(study):
    rule = [{"task": "redesign", "needs": ["is_significant"]}, {"task": "run_to_failure"}]
    modes = [ECONOMIC, answers("evident", "mission") | {"failure_mode": "worn"}]
    found = study([WORN], modes, rcm={"rules": {"evident_economic": rule}})
    assert [row["task"] for row in found.rows("rcm_tasks")] == ["redesign", "scheduled_replacement"]
    assert all(hasattr(Inquiry, question) for question in QUESTIONS)
