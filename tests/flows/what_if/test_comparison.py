import pytest

import meantime
from flows.run.stages.decisions import write_action_list
from tests.harness.worn_plant import write_worn_plant

FIGURES = ("advised_interval_hours", "saving_per_year", "current_cost_per_year")


@pytest.mark.parametrize(
    ("changes", "cells"),
    [
        (["pump/*:failure_cost=x2", "pm_cost=+50%"], "failure_cost,pm_cost\npump/seal,18000,1500"),
        (["pump/seal:known_shape=2"], "known_shape\npump/seal,2"),
    ],
)
def test_it_gives_what_a_run_with_those_changes_would(site, changes, cells):
    found = meantime.what_if(write_worn_plant(site).root, *changes)
    assert not (site.root / "output").exists()
    site.write("sheet.csv", f"component,{cells}\n").settings(
        '[[source]]\nkind = "components"\nfiles = "sheet.csv"'
    )
    [truth] = site.compute(through=write_action_list).rows(
        f"select {', '.join(FIGURES)} from results.action_list"
    )
    assert found.after[FIGURES].row(0) == pytest.approx(truth, rel=1e-3)
    assert found.before[FIGURES].row(0) != pytest.approx(truth, rel=1e-2)


def test_the_command_shows_both_lists(site):
    done = write_worn_plant(site).invoke("what-if", "costs.pm_cost=9500")
    [line] = [each for each in done.stdout.splitlines() if each.startswith("pump/seal")]
    assert line.index("Replace at") < line.index("Keep running to failure")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("failure_cost", "is not a change"),
        ("failure_cots=x2", "Did you mean 'failure_cost'"),
        ("trust.min_probability=2", "less than or equal to 0.99"),
        ("trust.min_probabilty=0.5", "Did you mean 'min_probability'"),
        ("trusts.min_saving=0.5", "Did you mean 'trust'"),
        ("fan:pm_cost=1", "no such component"),
        ("pm_cost=-1", "is below 0"),
        ("pm_cost=dear", "is not a figure"),
        ("pm_cost=x2", "no pm_cost to multiply"),
    ],
)
def test_a_wrong_change_is_named(pumps, change, words):
    with pytest.raises(meantime.ConfigurationError, match=words):
        meantime.what_if(pumps.root, change)
