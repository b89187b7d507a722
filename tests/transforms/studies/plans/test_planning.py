import itertools
import math
import shutil
from datetime import datetime
from pathlib import Path

import pytest
from scipy import integrate

EXAMPLE = Path(__file__).parents[4] / "examples" / "biomass-boiler"


def test_the_biomass_boiler_example(site):
    shutil.copytree(EXAMPLE, site.root, dirs_exist_ok=True, ignore=shutil.ignore_patterns("output"))
    site = site.compute()
    tasks = dict(site.rows("select method, tasks from results.plans where meets_target"))
    assert tasks == pytest.approx({"current": 340, "impact": 246.66667, "optimal": 207.81241})
    assert site.column("select is_proved_optimal from results.plans where method = 'optimal'") == [True]
    assert site.column(
        "select count(*) from results.plan_items where method = 'impact' and interval_hours < 8760"
    ) == [6]
    tasks, availability = zip(
        *site.rows("select tasks, availability from results.plan_frontier"), strict=True
    )
    assert (tasks[0], tasks[-1]) == pytest.approx((34 * 10 / 3, 34 * 40))
    assert list(availability) == sorted(availability)


PLANS = {
    "cheapest": 'objective = "cost"\ntarget_availability = 0.985',
    "packed": 'packages.overhaul = ["seal", "bearing"]\nfixed.valve = "1500 h"\n'
    'target_availability = 0.9\nallowed.seal = ["4000 h"]',
    "dream": "target_availability = 0.99999",
    "clash": 'packages.p = ["seal", "valve"]\nfixed = { seal = "1 year", valve = "2 years" }',
    "typo": 'fixed.vlave = "1 year"',
}
SETTINGS = """
[plant]
history_start = 2024-01-01
as_of = 2024-03-01
[[source]]
kind = "components"
files = "components.csv"
[[source]]
kind = "work_orders"
files = "orders.csv"
[[source]]
kind = "assets"
files = "assets.csv"
[system.s]
units = { seal = "pump/seal", bearing = "pump/bearing", valve = "pump/valve" }
blocks.all.series = ["seal", "bearing", "valve"]
[system.pair]
units.seal = { component = "pump/seal", count = 2 }
blocks.all.standby = ["seal"]
[plan.spares]
system = "pair"
horizon = "12000 h"
intervals = ["2000 h"]
packages.both = ["seal"]
""" + "".join(
    f'[plan.{name}]\nsystem = "s"\nhorizon = "12000 h"\n'
    f'intervals = ["1000 h", "2000 h", "4000 h", "never"]\n{text}\n'
    for name, text in PLANS.items()
)
# Scale, shape, hours to repair, planned hours, failure cost, planned cost.
PARTS = {
    "seal": (5000, 3, 60, 4, 900, 400),
    "bearing": (9000, 2, 90, 6, 700, 600),
    "valve": (7000, 2.5, 20, 2, 800, 90),
}


def by_quadrature(part, interval):
    scale, shape, repair, planned, failure_cost, pm_cost = part
    uptime = integrate.quad(lambda age: math.exp(-((age / scale) ** shape)), 0, min(interval, 10 * scale))[0]
    surviving = math.exp(-((interval / scale) ** shape))
    cost = 12000 * (failure_cost * (1 - surviving) + pm_cost * surviving) / uptime
    return cost, uptime / (uptime + repair * (1 - surviving) + planned * surviving)


def test_costs_packages_fixed_intervals_due_dates_and_trouble(site):
    sheet = "component,scale_hours,shape,mttr_hours,pm_hours,failure_cost,pm_cost,current_interval_hours\n"
    site.write(
        "components.csv",
        sheet + "".join(f"pump/{n},{','.join(map(str, p))},2000\n" for n, p in PARTS.items()),
    )
    site.write("assets.csv", "asset_id,asset_class,operating_hours_per_year\nP1,pump,4380\nP2,pump,4380\n")
    site.write(
        "orders.csv",
        """
        asset_id,part,work_type,occurred_at
        P1,seal,replacement,2024-01-31
        P1,bearing,replacement,2024-02-20
        P1,valve,replacement,2024-02-20
        """,
    )
    site = site.write("meantime.toml", SETTINGS).compute()

    every = itertools.product(
        *([by_quadrature(p, t) for t in (1000, 2000, 4000, math.inf)] for p in PARTS.values())
    )
    totals = [(sum(cost for cost, _ in plan), math.prod(up for _, up in plan)) for plan in every]
    best = min(total for total in totals if total[1] >= 0.985)
    assert best != min(totals)
    optimal = "from results.plans where method = 'optimal' and plan ="
    assert site.rows(f"select cost, availability {optimal} 'cheapest'") == [pytest.approx(best)]
    assert site.column(f"select tasks {optimal} 'packed'") == [pytest.approx(12000 / 4000 + 12000 / 750)]
    assert site.rows(f"select tasks, meets_target {optimal} 'dream'") == [(None, False)]

    # The seal has run 360 h at half time, so 3,640 h more take 7,280 h. The valve goes by the calendar.
    assert site.rows(
        "select asset_id, part, due_at from results.next_due where plan = 'packed' order by all"
    )[:4] == [
        ("P1", "bearing", datetime(2024, 12, 29, 8)),
        ("P1", "seal", datetime(2024, 12, 29, 8)),
        ("P1", "valve", datetime(2024, 4, 22, 12)),
        ("P2", "bearing", None),
    ]
    # Two in standby each run half the time, and here share their visits.
    assert site.column("select tasks from results.plans where plan = 'spares' and method = 'current'") == [3]
    assert ("spares", "package_is_cut_set") in site.rows("select subject, code from audit.findings")
    errors = dict(site.rows("select subject, message from audit.findings where severity = 'error'"))
    assert f"the highest is {max(up for _, up in totals):.6f}"[:-1] in errors["dream"]
    assert "package 'p'" in errors["Plan clash"]
    assert "Did you mean 'valve'?" in errors["Plan typo"]
