import math
import tomllib

import pytest
from pydantic import ValidationError

from transforms.systems.settings import SystemSettings

SETTINGS = """
[[source]]
kind = "components"
files = "components.csv"

[system.trains]
mission = "500 h"
units = { a = "pump", b = "pump", idle = "pump" }
blocks.all.parallel = ["left", "right"]
blocks.left.series = ["supply", "a"]
blocks.right.or = ["supply", "b", "b"]

[system.spare]
mission = "500 h"
units.p = { component = "pump", count = 2 }
blocks.all.standby = ["p"]

[system.votes]
units.p = { component = "pump", count = 3 }
blocks.all.and = ["up", "down"]
blocks.up = { at_least = 3, of = ["p"] }
blocks.down = { at_least_failed = 3, of = ["p"] }

[system.renewed]
top = "belt"
mission = "250 h"

[system.untimed]
mission = "500 h"
blocks.all.series = ["sensor", "inner"]
blocks.inner.series = ["supply"]

[system.misspelt]
blocks.all.series = ["suply"]

[system.lifeless]
blocks.all.series = ["mystery"]

[system.fileless]
open_psa = "absent.xml"

[system.too_large]
max_nodes = 100
units.p = { component = "pump", count = 40 }
blocks.all = { at_least = 20, of = ["p"] }
"""
COMPONENTS = """
component,scenario,mttf_hours,scale_hours,shape,mttr_hours,current_interval_hours,pm_hours
pump,,1000,,,100,,
pump,better,4000,,,,,
supply,,2000,,,200,,
belt,,,200,2,10,100,1
sensor,,5000,,,,,
mystery,,,,,5,,
"""


def test_systems_from_the_settings_match_closed_forms_and_trouble_stays_local(site):
    site.write("meantime.toml", SETTINGS).write("components.csv", COMPONENTS).run()

    def figures(system, columns, table="systems", where="scenario = 'base'"):
        return site.rows(f"select {columns} from results.{table} where system = '{system}' and {where}")

    q = 1 / 11
    reliability = math.exp(-0.25) * (1 - (1 - math.exp(-0.5)) ** 2)
    assert figures("trains", "availability, reliability") == [
        pytest.approx(((1 - q) * (1 - q**2), reliability))
    ]
    assert figures("trains", "availability", where="scenario = 'better'") == [
        pytest.approx(((1 - q) * (1 - 41**-2),))
    ]
    assert figures("trains", "units, size", "cut_sets") == [("supply", 1), ("a & b", 2)]
    top = q + (1 - q) * q**2
    assert figures("trains", "birnbaum, criticality, fussell_vesely", "importance")[0] == pytest.approx(
        (q * (1 - q), q**2 * (1 - q) / top, q**2 / top)
    )
    curve = figures(
        "trains", "time_hours, reliability", "reliability_curves", "block = 'left' and scenario = 'base'"
    )
    assert [value for _, value in curve] == pytest.approx([math.exp(-0.0015 * time) for time, _ in curve])
    assert figures("spare", "reliability, unavailability") == [
        pytest.approx((1.5 * math.exp(-0.5), 0.005 / 1.105))
    ]
    assert figures("spare", "unit, component", "importance") == [("p[1]", "pump"), ("p[2]", "pump")]
    assert dict(figures("votes", "block, unavailability", "blocks")) == pytest.approx(
        {"all": q**3, "down": q**3, "up": 1 - (1 - q) ** 3}
    )
    planned = site.column("select availability from results.components where component = 'belt'")[0]
    assert figures("renewed", "availability, reliability, unmaintained_reliability") == [
        pytest.approx((planned, math.exp(-0.5625), math.exp(-1.5625)))
    ]
    assert figures("untimed", "availability, importance_basis") == [(None, "unreliability")]
    assert dict(figures("untimed", "block, availability", "blocks")) == pytest.approx(
        {"all": None, "inner": 1 - q}
    )

    errors = dict(site.rows("select subject, message from audit.findings where code = 'study_failed'"))
    assert "'suply' is not a block, a unit or a component. Did you mean 'supply'?" in errors.pop(
        "System misspelt"
    )
    assert "no life model for 'mystery'" in errors.pop("System lifeless")
    assert "absent.xml cannot be read" in errors.pop("System fileless")
    assert "limit of 100 nodes" in errors.pop("System too_large")
    assert not errors
    assert set(
        site.rows("select subject, code from audit.findings where subject in ('trains', 'untimed')")
    ) == {
        ("trains", "unused_in_system"),
        ("trains", "repeated_member"),
        ("untimed", "system_without_repair_time"),
    }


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
    ],
)
def test_wrong_settings_are_refused(text, words):
    with pytest.raises(ValidationError, match=words):
        SystemSettings.model_validate(tomllib.loads(text))
