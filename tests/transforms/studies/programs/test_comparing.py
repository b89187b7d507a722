import math
import shutil
import tomllib
from pathlib import Path

import pytest
from pydantic import ValidationError

from transforms.studies.programs.settings import ComparisonSettings

EXAMPLE = Path(__file__).parents[4] / "examples" / "power-plant"
TABLE_8 = {"conventional": 0.8099, "cbm": 0.8492, "rcm": 0.8156, "rbm": 0.8102, "integrated": 0.9007}


def test_the_power_plant_example(site):
    shutil.copytree(EXAMPLE, site.root, dirs_exist_ok=True, ignore=shutil.ignore_patterns("output"))
    site = site.compute()

    def availability(comparison, renewal):
        where = f"comparison = '{comparison}' and renewal = '{renewal}'"
        return dict(site.rows(f"select program, availability from results.programs where {where}"))

    jiang, exact = availability("three_years", "jiang"), availability("three_years", "exact")
    assert {name: jiang[name] for name in TABLE_8} == pytest.approx(TABLE_8, abs=0.002)
    table_2 = (
        "select failures from results.program_components where renewal = 'jiang' and program = 'conventional'"
    )
    assert site.column(table_2) == pytest.approx([2.984, 2.127, 1.902, 1.280, 1.289], abs=0.002)
    assert exact["best"] > exact["no_stops"] > exact["rcm"]
    assert exact["best"] >= 0.84033
    by_rule = availability("from_rules", "exact")
    assert [by_rule[name] for name in ("rcm", "rbm", "cbm")] == pytest.approx(
        [exact["rcm"], exact["rbm"], exact["cbm"]]
    )
    rated = site.rows(
        "select comparison, program, component, risk_index, risk_band from results.program_components "
        "where renewal = 'exact'"
    )
    risks = {row[:3]: row[3:] for row in rated}
    # The paper's section on RBM: C stands at 0.892, and renewing it at 18 months takes it below 0.8.
    assert risks["three_years", "conventional", "C"] == (pytest.approx(0.892, abs=5e-4), "high")
    assert risks["from_rules", "rbm", "C"] == (pytest.approx(1 - math.exp(-(1.2**1.7))), "medium")
    assert risks["from_rules", "no_stops", "A"] == (pytest.approx(0.3 * (1 - math.exp(-(4**2.8)))), "low")
    doubts = site.column("select message from audit.findings where code = 'jiang_out_of_range'")
    assert len(doubts) == 2
    assert all("7.72 failures against a true 4.07" in doubt for doubt in doubts)


def test_a_missing_consequence_costs_a_listed_program_only_its_risk_index(site):
    shutil.copytree(EXAMPLE, site.root, dirs_exist_ok=True, ignore=shutil.ignore_patterns("output"))
    system = (EXAMPLE / "meantime.toml").read_text().partition("[comparison")[0]
    site.write("meantime.toml", system)
    site.settings(
        '[comparison.c]\nsystem = "unit"\nhorizon = "1 year"\nconsequence.A = 5\nprogram.idle.stops = {}'
    )
    [(failures, index, note)] = site.compute().rows(
        "select failures, risk_index, risk_note from results.program_components "
        "where program = 'idle' and component = 'A'"
    )
    assert (failures > 0, index) == (True, None)
    assert "needs a consequence or a failure_cost for 'B'" in note


def test_one_programs_trouble_leaves_the_others(site):
    site.write("components.csv", "component,mu,sigma,mttr_hours\nfan,8,0.4,100\n")
    site.write(
        "meantime.toml",
        """
        [[source]]
        kind = "components"
        files = "components.csv"
        [system.s]
        units.fan = { component = "fan", count = 2 }
        blocks.all.parallel = ["fan"]
        [comparison.rules]
        system = "s"
        horizon = "1 year"
        first_task = "10 h"
        step = "5 months"
        [comparison.given]
        system = "s"
        horizon = "1 year"
        first_task = "10 h"
        renewal = ["exact", "jiang"]
        program.in_turn.stops = { "3 months" = ["fan[1]"], "6 months" = ["fan[2]"] }
        program.together.stops."6 months" = ["fan"]
        program.crowded.stops."15 h" = ["all"]
        program.typo.stops."6 months" = ["fun"]
        """,
    )
    site = site.compute()
    given = "from results.programs where comparison = 'given'"
    assert dict(site.rows(f"select program, stop_hours {given} and availability is not null")) == {
        "no_stops": 0,
        "in_turn": 0,
        "together": 20,
    }
    reasons = dict(site.rows(f"select program, reason {given} and renewal = 'exact'"))
    assert "lasts 20 h" in reasons["crowded"]
    assert "Did you mean 'fan'?" in reasons["typo"]
    assert (
        "needs a Weibull"
        in site.column(f"select reason {given} and renewal = 'jiang' and program = 'together'")[0]
    )
    rules = dict(site.rows("select program, availability from results.programs where comparison = 'rules'"))
    assert len(rules) == 7
    assert rules["optimal"] == pytest.approx(
        max(value for name, value in rules.items() if name != "cbm"), abs=1e-3
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('program.a.stops."2 years" = ["x"]\nfirst_task = "1 h"', "after the horizon"),
        ('program.a.stops = { "12 months" = ["x"], "1 year" = ["y"] }', "the same time"),
        ('program.a.stops."6 months" = ["x"]', "needs first_task"),
        ('program.a.stops."soon" = ["x"]', "not a duration"),
        ("program.a = {}", "either stops"),
        ('program.no_stops.strategy = "rcm"', "another name"),
        ('first_task = "1 h"\nstep = "1 h"', "1 to 1,000 parts"),
    ],
)
def test_wrong_settings_are_refused(text, words):
    with pytest.raises(ValidationError, match=words):
        ComparisonSettings.model_validate({"system": "s", "horizon": "1 year"} | tomllib.loads(text))
