"""One synthetic plant whose every line has a planted truth."""

import re
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
from scipy import integrate

from flows.presentation.change_file import LAYOUTS, lay_out_changes
from flows.run.stages.schedule import review_lines
from tests.harness.site import Site
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.pm_review import PM_REVIEW

START, END, MONTH = datetime(2016, 1, 1), 8 * 8760, 730
SETTINGS = """
[plant]
history_start = 2016-01-01
as_of = 2023-12-30
[costs]
failure_cost = 8000
pm_cost = 1000
""" + "".join(
    f'[[source]]\nkind = "{kind}"\nfiles = "{kind}.csv"\n'
    for kind in ("work_orders", "assets", "pm_schedule", "decisions")
)
HOSE_SCALES = {"north": 16_000, "south": 6_000}


def write_plant(site):
    rng, assets, orders, lines = np.random.default_rng(5), [], [], []

    def order(asset, hours, kind, part="", pm="", text="", status="closed"):
        if hours < END - 48:
            orders.append(
                f"{asset},{START + timedelta(hours=hours):%F %H:%M},{kind},{part},{pm},{text},{status}"
            )

    def live(asset, part, shape, scale, interval=np.inf, **planned):
        now = 0.0
        while now < END:
            life = min(scale * rng.weibull(shape), interval)
            now += life
            if life == interval:
                order(asset, now, "replacement", part, **planned)
            else:
                order(asset, now, "failure", part)

    for n in range(12):
        assets += [f"P{n},pump,", f"F{n},fan,", f"H{n},hoist,", f"B{n},boiler,"]
        assets += [f"{place}{n},truck,{place}" for place in HOSE_SCALES]
        for place, scale in HOSE_SCALES.items():
            live(f"{place}{n}", "hose", 3, scale)
        live(f"P{n}", "seal", 3, 10_000, 12 * MONTH, text="Changed the seal")
        lines += [f"SEAL{n},P{n},Replace seal,12 months,,", f"LUBE{n},P{n},Grease round,3 months,,"]
        for turn in range(1, 32):
            order(
                f"P{n}",
                turn * 3 * MONTH,
                "other",
                pm=f"LUBE{n}",
                status="cancelled" if n == 0 < turn % 4 else "closed",
            )
        live(f"F{n}", "belt", 3, 6_000, 12 * MONTH, pm=f"BELT{n}")
        lines.append(f"BELT{n},F{n},Belt change,12 months,,")
        # Ropes fail at random, so only the law keeps them replaced.
        months = 6 if n else 12
        live(f"H{n}", "rope", 1, 20_000, months * MONTH, pm=f"ROPE{n}")
        lines.append(f"ROPE{n},H{n},Replace rope,{months} months,yes,")
        lines += [f"IDLE{n},H{n},Monthly check,1 month,,400", f"FIND{n},B{n},Inspection,2 months,,"]
        for turn in range(1, 96):
            order(f"H{n}", turn * MONTH + 300, "inspection", pm=f"IDLE{n}")
        for turn in range(1, 48):
            order(f"B{n}", turn * 2 * MONTH, "inspection", text="Inspection")
            if rng.random() < 0.2:
                order(f"B{n}", turn * 2 * MONTH + 30, "other", text="Weld crack")
        live(f"B{n}", "", 1, 40_000)
    lines += [
        "NEW,B0,Inspect flue,1 year,,",
        "GHOST,X9,Replace seal,1 year,,",
        "LAW,B1,Inspect shell,2 years,yes,",
    ]
    site.write(
        "assets.csv",
        "\n".join(["asset_id,asset_class,site,installed_at", *(f"{x},2016-01-01" for x in assets), ""]),
    )
    site.write(
        "work_orders.csv",
        "\n".join(["asset_id,occurred_at,work_type,part,pm_id,description,status", *orders, ""]),
    )
    site.write(
        "pm_schedule.csv", "\n".join(["pm_id,asset_id,description,interval,is_statutory,cost", *lines, ""])
    )
    site.write("decisions.csv", "decision,component\naccept,pump/seal\nreject,fan/belt\n")
    return site.write("meantime.toml", SETTINGS)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return write_plant(Site(tmp_path_factory.mktemp("schedule"))).compute()


def verdicts(plant, prefix, columns="verdict"):
    return plant.rows(
        f"select distinct {columns} from results.pm_review where pm_id like '{prefix}%' order by all"
    )


def test_lines_are_tied_by_text_and_a_change_falls_on_the_assets_other_visits(plant):
    assert verdicts(plant, "SEAL", "verdict, component, advised_cycle") == [
        ("shorten", "pump/seal", "6 months")
    ]
    # A line has none where the part failed between every two of its visits.
    assert verdicts(plant, "SEAL", "achieved_interval_hours") == [(8760,), (None,)]
    assert plant.rows("select shares_visits_with from results.pm_review where pm_id = 'SEAL3'") == [
        ("LUBE3",)
    ]
    assert plant.rows("from audit.findings where code = 'study_fault'") == []


def test_the_savings_add_up_to_the_action_lists_and_a_rejected_one_counts_in_neither(plant):
    sums = plant.rows(
        "select sum(r.saving_per_year), any_value(advised_saving_per_year) from results.pm_review r "
        "join results.action_list using (component) where is_change_advised group by component"
    )
    assert len(sums) == 2
    assert all(0.95 * whole <= shared <= whole * 1.001 for shared, whole in sums)
    assert verdicts(plant, "BELT", "verdict, saving_per_year") == [("keep", 0)]


def test_a_statutory_line_is_lengthened_in_no_table(plant):
    assert verdicts(plant, "ROPE", "verdict, advised_interval_hours") == [("keep", 4380), ("keep", 8760)]
    rope = "where component = 'hoist/rope'"
    assert plant.rows(f"select action, limit_hours from results.action_list {rope}") == [("keep", 4380)]
    due = f"select interval_hours, repeat_days, count(*) from results.due_list {rope} group by all order by 1"
    assert plant.rows(due) == [(4380, 182.5, 11), (8760, 365, 1)]
    assert verdicts(plant, "LAW") == [("keep",)]


def test_inspections_are_judged_by_what_they_find(plant):
    [(verdict, finds)] = verdicts(plant, "FIND", "verdict, finds_per_visit")
    assert (verdict, finds) == ("keep", pytest.approx(0.2, abs=0.04))
    assert verdicts(plant, "IDLE", "verdict, advised_cycle") == [("lengthen", "2 months")]


def test_what_the_records_cannot_judge_stays_and_cancelled_work_is_pointed_out(plant):
    assert verdicts(plant, "NEW") == verdicts(plant, "GHOST") == [("too_thin",)]
    assert verdicts(plant, "LUBE", "task, verdict") == [("service", "keep")]
    assert plant.rows("select pm_id from results.pm_review where cancelled_share > 0.5") == [("LUBE0",)]
    [(message,)] = plant.rows("select message from audit.findings where code = 'mostly_cancelled'")
    assert "'LUBE0'" in message


def test_a_line_that_has_been_changed_as_advised_is_not_changed_again(site):
    write_plant(site)
    for name in ("assets", "work_orders", "pm_schedule"):
        heading, *rows = (site.root / f"{name}.csv").read_text().splitlines(True)
        pumps = (row.replace("12 months", "6 months") for row in rows if re.search(r"\bP\d", row))
        site.write(f"{name}.csv", "".join([heading, *pumps]))
    assert verdicts(site.compute(through=review_lines), "SEAL", "verdict, advised_cycle") == [
        ("keep", "6 months")
    ]


def true_cost(scale, interval):
    def survival(age):
        return np.exp(-((age / scale) ** 3))

    return (8000 - 7000 * survival(interval)) / integrate.quad(survival, 0, interval)[0]


@pytest.mark.parametrize("place", HOSE_SCALES)
def test_a_site_gets_an_interval_that_truly_costs_near_its_best(plant, place):
    scale = HOSE_SCALES[place]
    best = min(true_cost(scale, each) for each in np.linspace(0.2, 0.8, 40) * scale)
    own = f"where component = 'truck/hose' and asset_id like '{place}%'"
    [(due,)] = plant.rows(f"select distinct interval_hours from results.due_list {own}")
    [(verdict, added)] = plant.rows(
        f"select distinct verdict, advised_interval_hours from results.pm_review {own}"
    )
    assert verdict == "add"
    assert max(true_cost(scale, due), true_cost(scale, added)) < 1.04 * best


def changes(plant, layout, also=(), **edits):
    review = plant.tables[PM_REVIEW].with_columns(**edits)
    return lay_out_changes(review, plant.tables[ACTION_LIST], LAYOUTS[layout], also)


def test_the_change_file_holds_the_accepted_changes_alone(plant):
    found = changes(plant, "maximo").rows
    assert set(found["PMNUM"]) == {f"SEAL{n}" for n in range(12)}
    cycles = found.select("FREQUENCY", "FREQUNIT", "OLD_FREQUENCY", "OLD_FREQUNIT").unique().rows()
    assert cycles == [("6", "MONTHS", "12", "MONTHS")]
    asked = changes(plant, "sap", ["IDLE0"]).rows.filter(WARPL="IDLE0")
    assert asked.select("ZYKL1", "ZEIEH", "OLD_ZYKL1").rows() == [("2", "MON", "1")]


def test_a_plan_that_other_work_shares_is_left_out_and_text_stays_text(plant):
    shared = changes(plant, "sap", plan_id="asset_id")
    assert shared.rows.is_empty()
    assert [len(names) for names in shared.left_out.values()] == [12]
    assert set(changes(plant, "plain", description=pl.lit("=1+1")).rows["description"]) == {"'=1+1"}
