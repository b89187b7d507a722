import math

import pytest

from transforms.errors import StudyError
from transforms.studies.systems.caveats import left_out_of_planning
from transforms.studies.systems.layout import SystemLayout
from transforms.studies.systems.settings import SystemSettings

# A valve fails once in a million hours, so a year between tests is small enough for the handbook formulas.
YEAR = 8760e-6


def valves(count, block, more=""):
    unit = f'{{ component = "valve", count = {count}, proof_test = "1 year" }}'
    return f"units.v = {unit}\nblocks.all = {block}\n{more}"


@pytest.mark.parametrize(
    ("count", "needed", "formula"),
    [(1, 1, YEAR / 2), (2, 1, YEAR**2 / 3), (2, 2, YEAR), (3, 2, YEAR**2), (3, 1, YEAR**3 / 4)],
)
def test_pfd_avg_matches_the_simplified_formulas_for_k_out_of_n(system, count, needed, formula):
    found = system(valves(count, f'{{ at_least = {needed}, of = ["v"] }}', 'mission = "10 years"'))
    assert found["pfd_avg"] == pytest.approx(formula, rel=0.015)
    assert found["unavailability"] == pytest.approx(found["pfd_avg"], rel=1e-12)
    assert (found["unavailability_basis"], found.findings) == ("mission_average", {})


def test_the_curve_is_a_sawtooth_with_its_peak_before_a_test(system):
    found = system(
        'top = "b"\nmission = "3 years"\nunits.b = { component = "breaker", proof_test = "1 year" }'
    )
    assert found["pfd_avg"] == pytest.approx(1 - -math.expm1(-YEAR) / YEAR / (1 + 24e-6), rel=1e-9)
    assert (found["pfd_peak"], found["pfd_peak_hours"]) == pytest.approx((YEAR + 24e-6, 8760), rel=0.01)
    assert found.rows("pfd_curves", "is_after_test", "pfd", time_hours=8760) == [
        (False, pytest.approx(found["pfd_peak"])),
        (True, pytest.approx(24e-6, rel=1e-3)),
    ]
    assert found["sil_band"] == 2


def test_cut_sets_and_importance_average_the_product_and_not_the_factors(system):
    found = system(valves(2, '{ parallel = ["v"] }'))
    assert found.rows("cut_sets", "probability") == [pytest.approx((found["pfd_avg"],))]
    columns = "criticality", "fussell_vesely", "risk_achievement_worth", "risk_reduction_worth", "reason"
    *figures, worth, reason = found.rows("importance", *columns)[0]
    assert figures == pytest.approx([1, 1, 1.5 / YEAR], rel=0.01)
    assert worth is None
    assert "infinite" in reason


def test_staggered_tests_halve_the_common_cause(system):
    found = system(
        """
        mission = "200 years"
        units.a = { component = "valve", proof_test = "1 year" }
        units.b = { component = "valve", proof_test = "1 year", first_test = "6 months" }
        blocks.all.parallel = ["a", "b"]
        common_cause.valve.beta = 0.1
        """
    )
    assert found["pfd_avg"] == pytest.approx(0.1 * YEAR / 4 + 5 / 24 * (0.9 * YEAR) ** 2, rel=0.003)


def test_the_mission_covers_the_test_interval_or_is_warned_of(system):
    rare = 'top = "v"\nunits.v = { component = "valve", proof_test = "5 years" }\n'
    assert system(rare)["pfd_avg"] == pytest.approx(5 * YEAR / 2, rel=0.02)
    assert "mission_too_short" in system(rare + 'mission = "1 year"').findings


def test_a_beta_factor_splits_the_failure_rate(system):
    found = system(
        'mission = "3000 h"\nunits.p = { component = "pump", count = 2 }\nblocks.all.parallel = ["p"]\n'
        "common_cause.p.beta = 0.1"
    )
    # Marshall and Olkin's bivariate exponential.
    assert found["reliability"] == pytest.approx(2 * math.exp(-3) - math.exp(-1.9 * 3))
    assert found["availability"] == pytest.approx(2 / 1.1 - 1.1**-1.9)
    assert (found["independent_unavailability"], found["units"]) == (pytest.approx(11**-2), 2)
    assert found.rows("cut_sets", "units") == [("p (common cause)",), ("p[1] & p[2]",)]
    assert set(found.rows("importance", "component", "common_cause_group")) == {("pump", "p")}


def test_a_common_cause_stops_a_standby_block(system):
    found = system(
        """
        mission = "500 h"
        units = { a = "pump", b = "pump" }
        blocks.all.standby = ["a", "b"]
        common_cause.pumps = { members = ["all"], beta = 0.2 }
        """
    )
    assert found["reliability"] == pytest.approx(math.exp(-0.1) * 1.4 * math.exp(-0.4))


@pytest.mark.parametrize(
    ("factors", "pair", "triple"),
    [("mgl = [0.1, 0.3]", 0.1 * 0.7 / 2, 0.03), ("alpha = [0.95, 0.04, 0.01]", 0.04 / 1.06, 0.03 / 1.06)],
)
def test_partial_common_causes_defeat_a_vote(system, factors, pair, triple):
    found = system(
        'units.b = { component = "breaker", count = 3 }\nblocks.all = { at_least = 2, of = ["b"] }\n'
        f"common_cause.b.{factors}"
    )
    assert found["unavailability"] == pytest.approx((3 * pair + triple) * 24e-6, rel=1e-3)


PUMPS = 'units.p = { component = "pump", count = 3 }\nblocks.all.series = ["supply", "pumps"]\n'
PARALLEL, STANDBY = (f'{PUMPS}blocks.pumps.{kind} = ["p"]\n' for kind in ("parallel", "standby"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PARALLEL + "common_cause.pmup.beta = 0.1", "Did you mean 'pump'"),
        (PARALLEL + "common_cause.supply.beta = 0.1", "at least two members"),
        (PARALLEL + "common_cause.all.beta = 0.1", "of one component"),
        (PARALLEL + "common_cause.p.mgl = [0.1, 0.2, 0.3]", "takes 1 to 2"),
        (PARALLEL + "common_cause.p.beta = 0.1\ncommon_cause.pump.beta = 0.1", "groups 'p' and 'pump'"),
        (PARALLEL.replace("3", "40") + "common_cause.p.mgl = [0.1]", "more than 255 ways"),
        (STANDBY + "common_cause.p.mgl = [0.1]", "only a part of the standby block 'pumps'"),
        (STANDBY.replace("count", 'proof_test = "1 year", count'), "Make the block parallel"),
        (PARALLEL.replace("count", 'proof_test = "1 min", count'), "more than 10,000 proof tests"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_group_or_test_that_cannot_hold_is_refused(system, text, words):
    with pytest.raises(StudyError, match=words):
        system(text)


def test_a_plan_says_what_it_leaves_out():
    def warnings(**unit):
        settings = SystemSettings(top="v", units={"v": {"component": "valve", **unit}})
        return left_out_of_planning("p", SystemLayout(settings, None, {}, {"v": "valve"}))

    assert not warnings()
    assert "proof tests" in warnings(proof_test="1 year")[0].message
