import pytest

from flows.run.stages.plant import measure_plant
from tests.harness.worn_plant import ASSETS, with_decisions, write_worn_plant

SET = "decision,component,interval,decided_at\nset_interval,pump/seal,4000 h,2020-01-01"
FOLLOW_UP = "select adherence, saving_lower, saving, saving_upper from results.change_effects"


def test_exclusions_leave_the_lives_and_stay_in_the_kpis(site):
    whole = write_worn_plant(site).compute(through=measure_plant)
    rows = (
        "exclude,100,,\nexclude,,P1,\nexclude,,P2,pump/seal\nexclude,W9,,\nexclude,,P99,\nexclude,00101,P5,"
    )
    with_decisions(site, f"decision,work_order_id,asset_id,component\n{rows}")
    found = site.compute(through=measure_plant)
    kept = "from core.stops where first_order <> '00100' and asset_id not in ('P1', 'P2')"
    assert found.column("select first_order from core.stops") == whole.column(f"select first_order {kept}")
    assert found.column("select count(*) from core.positions") == [ASSETS - 2]
    for table in ("core.asset_activity", "core.work_orders"):
        assert found.rows(f"from {table} order by all") == whole.rows(f"from {table} order by all")
    assert found.column("select matches from results.exclusions") == [1, 1, 1, 0, 0, 0]
    assert found.column("select count(*) from audit.findings where code = 'unmatched_decision'") == [3]


def test_a_change_that_the_plant_follows_has_saved_what_was_planted(site):
    found = with_decisions(write_worn_plant(site, replaced_at=4000), SET).compute()
    [(adherence, lower, saving, upper)] = found.rows(FOLLOW_UP)
    # Left alone, a seal fails once in its mean life of 8,930 h.
    [(spent,)] = found.rows(
        "select sum(if(work_type = 'failure', 9000, 1000)) from core.stops where stopped_at > '2020-01-01'"
    )
    truth = ASSETS * 4 * 8766 / 8930 * 9000 - spent
    assert adherence == "followed"
    assert lower < truth < upper
    assert saving == pytest.approx(truth, rel=0.15)
    # The fall in failures is the change at work, and no trend to investigate.
    assert found.column("select proposed_action from results.action_list") == ["keep"]


def test_a_change_that_nobody_makes_saves_nothing_but_holds_in_the_plans(site):
    write_worn_plant(site).settings('[spares]\nlead_time = "30 days"')
    found = with_decisions(site, SET).compute()
    assert found.rows(FOLLOW_UP) == [("not_followed", None, None, None)]
    assert set(found.column("select interval_hours from results.due_list")) == {4000}
    [planned] = found.column("select replacements from results.forecasts")
    assert 2 * ASSETS < planned < 3 * ASSETS
    assert found.column("select planned_per_year from results.spares") == [pytest.approx(planned)]
