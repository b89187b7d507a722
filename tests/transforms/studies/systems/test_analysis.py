import math
import tomllib

import pytest
from pydantic import ValidationError

from transforms.errors import StudyError
from transforms.studies.systems.settings import SystemSettings

Q = 1 / 11


def test_trains_with_a_shared_supply_match_closed_forms(system):
    found = system(
        """
        mission = "500 h"
        units = { a = "pump", b = "pump", idle = "pump" }
        blocks.all.parallel = ["left", "right"]
        blocks.left.series = ["supply", "a"]
        blocks.right.or = ["supply", "b", "b"]
        """
    )
    top = Q + (1 - Q) * Q**2
    assert found["availability"] == pytest.approx(1 - top)
    assert found["reliability"] == pytest.approx(math.exp(-0.25) * (1 - (1 - math.exp(-0.5)) ** 2))
    assert found.rows("systems", "availability", scenario="better") == [
        pytest.approx(((1 - Q) * (1 - 41**-2),))
    ]
    assert found.rows("cut_sets", "units", "size") == [("supply", 1), ("a & b", 2)]
    measures = "birnbaum", "criticality", "fussell_vesely", "risk_achievement_worth", "risk_reduction_worth"
    assert found.rows("importance", *measures, unit="a")[0] == pytest.approx(
        (Q * (1 - Q), Q**2 * (1 - Q) / top, Q**2 / top, (2 * Q - Q**2) / top, top / Q)
    )
    curve = dict(found.rows("reliability_curves", "time_hours", "reliability", block="left"))
    assert list(curve.values()) == pytest.approx([math.exp(-0.0015 * time) for time in curve])
    assert found.findings.keys() == {"unused_in_system", "repeated_member"}
    assert (found["unavailability_basis"], found["pfd_avg"]) == ("long_run", None)


def test_a_standby_pair_matches_erlang(system):
    found = system(
        'mission = "500 h"\nunits.p = { component = "pump", count = 2 }\nblocks.all.standby = ["p"]'
    )
    assert (found["reliability"], found["unavailability"]) == pytest.approx(
        (1.5 * math.exp(-0.5), 0.005 / 1.105)
    )
    assert found.rows("importance", "unit", "component") == [("p[1]", "pump"), ("p[2]", "pump")]


def test_votes_count_members_up_or_down(system):
    found = system(
        """
        units.p = { component = "pump", count = 3 }
        blocks.all.and = ["up", "down"]
        blocks.up = { at_least = 3, of = ["p"] }
        blocks.down = { at_least_failed = 3, of = ["p"] }
        """
    )
    assert dict(found.rows("blocks", "block", "unavailability")) == pytest.approx(
        {"all": Q**3, "down": Q**3, "up": 1 - (1 - Q) ** 3}
    )


def test_planned_renewals_count(system):
    found = system('top = "belt"\nmission = "250 h"')
    up, survives = 100 * math.sqrt(math.pi) * math.erf(0.5), math.exp(-0.25)
    assert (found["availability"], found["reliability"], found["unmaintained_reliability"]) == pytest.approx(
        (up / (up + 10 * (1 - survives) + survives), math.exp(-0.5625), math.exp(-1.5625))
    )


def test_a_missing_repair_time_spoils_only_the_blocks_above_it(system):
    found = system('blocks.all.series = ["sensor", "inner"]\nblocks.inner.series = ["supply"]')
    assert (found["availability"], found["importance_basis"]) == (None, "unreliability")
    assert dict(found.rows("blocks", "block", "availability")) == pytest.approx({"all": None, "inner": 1 - Q})
    assert "system_without_repair_time" in found.findings


def vote(least, count):
    units = f'units.p = {{ component = "pump", count = {count} }}'
    return f'{units}\nblocks.a = {{ at_least = {least}, of = ["p"] }}'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            'blocks.all.series = ["suply"]',
            "'suply' is not a block, a unit or a component. Did you mean 'supply'",
        ),
        ('blocks.all.series = ["mystery"]', "no life model for 'mystery'"),
        ('open_psa = "absent.xml"', "absent.xml cannot be read: No such file"),
        ("max_nodes = 100\n" + vote(20, 40), "limit of 100 nodes"),
    ],
)
def test_a_system_that_cannot_be_solved_says_why(system, text, words):
    with pytest.raises(StudyError, match=words):
        system(text, {"absent.xml": "No such file"})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('blocks.a.series = ["b"]\nblocks.b.parallel = ["a", "x"]', "a -> b -> a"),
        ('top = "al"\nblocks.all.series = ["x"]', "Did you mean 'all'"),
        ('blocks.a.series = ["x"]\nblocks.b.series = ["x"]', "with top"),
        ('blocks.a = { series = ["x"], parallel = ["y"] }', "exactly one"),
        ('blocks.a = { at_least = 2, of = ["x"] }', "2 of only 1"),
        ("blocks.a = { at_least = 2 }", "go with of"),
        ("blocks.a.series = []", "no members"),
        ('blocks.a.serie = ["x"]', "Did you mean 'series'"),
        ('open_psa = "t.xml"\nblocks.a.series = ["x"]', "not both"),
        ('top = "p"\nunits.p = { component = "x", count = 2, assets = ["1"] }', "one asset id for each"),
        ("", "give blocks"),
        (vote(5000, 10_000), "limit of 300,000"),
        ('units.p = { component = "x", count = 101 }\nblocks.a.standby = ["p"]', "limit of 100"),
        ('top = "p"\nunits.p = { component = "x", first_test = "1 h" }', "goes with"),
        ('top = "p"\ncommon_cause.p = { beta = 0.1, mgl = [0.1] }', "exactly one of beta"),
        ('top = "p"\ncommon_cause.p.beta = 5', "less than or equal to 1"),
        ('top = "p"\ncommon_cause.p.alpha = [0.04, 0.01]', "must add up to 1"),
    ],
)
def test_wrong_settings_are_refused(text, words):
    with pytest.raises(ValidationError, match=words):
        SystemSettings.model_validate(tomllib.loads(text))
