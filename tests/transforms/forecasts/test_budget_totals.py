import numpy as np
import pytest

from transforms.forecasts.budget import _advised_interval, _explain
from transforms.reliability.components.basis import Basis
from transforms.reliability.components.profiles import Decision, Profile

_YEAR = 8760


def write_plant(site, parts, settings="", decisions=None):
    """Each class has three assets in the north and one in the south, all 40 years old."""
    names = [line.split(",")[0] for line in parts]
    sheets = {
        "assets": ["asset_id,asset_class,site,installed_at,is_original"]
        + [
            f"{kind}{n},{kind},{'north' if n else 'south'},1984-01-01,yes" for kind in names for n in range(4)
        ],
        "components": ["component,scale_hours,shape,failure_cost,pm_cost,current_interval_hours", *parts],
    } | ({"decisions": ["decision,component,interval,decided_at", *decisions]} if decisions else {})
    site.write("meantime.toml", f"[plant]\nhistory_start = 2023-01-01\nas_of = 2024-01-01\n{settings}\n")
    for kind, lines in sheets.items():
        site.write(f"{kind}.csv", "\n".join(lines) + "\n")
        site.settings(f'[[source]]\nkind = "{kind}"\nfiles = "{kind}.csv"')
    return site


def test_totals_come_unasked_add_up_and_share_their_doubt_over_the_years(site):
    found = write_plant(site, [f"fan,{_YEAR},1,100,10,", f"lamp,{_YEAR},1,,,"]).compute()
    query = "select {} from results.budget_totals where policy = 'today' and {} order by area, year"
    areas = dict(found.rows(query.format("area, cost", "year = 3")))
    assert areas == pytest.approx({"Plant": 400, "north": 300, "south": 100}, rel=0.1)
    assert areas["Plant"] == pytest.approx(areas["north"] + areas["south"])
    columns = "cost, cost_upper - cost, cumulative_cost, cumulative_cost_upper - cumulative_cost"
    cost, margin, total, total_margin = np.array(found.rows(query.format(columns, "is_plant"))).T
    assert total == pytest.approx(cost.cumsum())
    assert total[4] == pytest.approx(2000, rel=0.05)
    assert 1.1 * np.hypot.reduce(margin) < total_margin[4] < margin.sum()
    assert "leaves out 1 component" in found.column(query.format("reason", "is_plant"))[0]
    assert found.column("select distinct cost from results.budget where component = 'lamp'") == [None]


def test_a_decision_is_followed_and_paid_first_even_past_the_cap(site):
    parts = [f"belt,{100 * _YEAR},4,50,10,", f"main,{60 * _YEAR},4,100,1,"]
    decisions = [f"set_interval,belt,{0.9 * _YEAR:.0f} h,2023-12-01"]
    found = write_plant(site, parts, "[budget]\ncap_per_year = 5", decisions).compute()
    [(cost, today, reason)] = found.rows(
        "select renewal_cost, current_cost, reason from results.budget where component = 'belt' and year = 2"
    )
    assert cost == pytest.approx(40, rel=0.01)
    assert today < 1
    assert "follow the engineer's decision" in reason
    [message] = found.column("select message from audit.findings where code = 'cap_too_small'")
    assert "need 80 in year 1" in message
    assert not found.rows("from results.renewal_plan")


def test_more_money_buys_more_and_no_option_beats_its_bound(site):
    parts = [f"gate,{60 * _YEAR},4,40,1,", f"main,{60 * _YEAR},4,100,1,"]
    found = write_plant(site, parts, "[budget]\nyears = 2\ncap_per_year = 2").compute()
    rows = found.rows("select option, renewals, saving, saving_bound from results.cap_options")
    renewals, saving, bound = ({row[0]: row[at] for row in rows} for at in (1, 2, 3))
    assert renewals == {"plan": 4, "tenth_less": 2, "tenth_more": 4, "oldest_first": 4}
    assert max(saving["tenth_less"], saving["oldest_first"]) < saving["plan"] <= saving["tenth_more"] + 1e-9
    assert all(saving[name] <= bound[name] + 1e-6 for name in saving)
    assert not found.rows("from audit.findings where code = 'cap_too_small'")
    assert found.column(
        "select replacements from results.budget_totals where is_plant and policy = 'advised'"
    ) == [2, 2]


@pytest.mark.parametrize("action", ["keep", "change_task"])
def test_replacing_on_readings_is_said_not_to_be_priced(action):

    decision = Decision(action, "condition_replacement", "", np.inf)
    profile = Profile("fan", "base", Basis("none"), current_interval_hours=500, decision=decision)
    assert _advised_interval(profile) == 500
    assert "without the readings' cost or saving" in _explain(profile, "renewal")
