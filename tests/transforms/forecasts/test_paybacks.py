import math

import numpy as np
import pytest

from models.maintenance.payback import find_payback

PARTS = """component,scenario,scale_hours,shape,failure_cost,pm_cost,upgrade_cost
main,base,525600,4,100,1,
seal,base,8760,1,100,1,7
seal,ceramic,35040,1,,,150
seal,unpriced,35040,1,,,
"""


def test_an_early_lead_that_is_lost_is_no_payback():
    assert find_payback(np.array([0.0, 5, -1, 3])) == 2.25
    assert find_payback(np.array([0.0, 5, -1])) is None
    assert find_payback(np.array([0.0, 5])) == 0


def test_catching_up_and_an_upgrade_pay_back_as_their_closed_forms_do(site):
    born = [("main", 1984)] * 4 + [("main", 2023)] + [("seal", 2020)] * 2
    assets = "".join(f"a{n},{kind},{year}-01-01,yes\n" for n, (kind, year) in enumerate(born))
    site.write("assets.csv", "asset_id,asset_class,installed_at,is_original\n" + assets)
    site.write("parts.csv", PARTS)
    site.write(
        "meantime.toml",
        "[plant]\nhistory_start = 2023-01-01\nas_of = 2024-01-01\n[economics]\ndiscount_rate = 0.1\n"
        '[[source]]\nkind = "assets"\nfiles = "assets.csv"\n'
        '[[source]]\nkind = "components"\nfiles = "parts.csv"',
    )
    found, rate = site.compute(), math.log(1.1)
    figures = "scenario, catch_up_cost, upgrade_cost, present_value, payback_years, reason"
    rows = {name: rest for name, *rest in found.rows(f"select {figures} from results.paybacks")}

    # Four mains of 40 years are renewed at once, which spares their first failures.
    ages = np.linspace(40, 45, 501)
    density = 4 / 60 * (ages / 60) ** 3 * np.exp((40 / 60) ** 4 - (ages / 60) ** 4)
    spared = 400 * np.trapezoid(density * np.exp(-rate * (ages - 40)), ages)
    assert rows["base"][:3] == pytest.approx([4, 0, spared - 4], rel=0.03)
    assert rows["base"][3] == pytest.approx(4 / (400 * ((41 / 60) ** 4 - (40 / 60) ** 4)) * 1.05, rel=0.03)

    # Two seals each fail 0.75 times a year less.
    annuity, payback = (1 - 1.1**-5) / rate, -math.log(1 - 300 * rate / 150) / rate
    assert rows["ceramic"][:4] == pytest.approx([0, 300, 150 * annuity - 300, payback], rel=0.05)
    assert rows["unpriced"][2] is None
    assert "upgrade_cost" in rows["unpriced"][4]
    assert found.rows("select cost from results.cash_flows where year = 0 order by 1") == [(4,), (300,)]
