import csv
import shutil
from pathlib import Path

import pytest

from flows.commands.failure_modes import write_failure_modes
from transforms.errors import ConfigurationError
from warehouse.storage.errors import WarehouseError

EXAMPLE = Path(__file__).parents[4] / "examples" / "steam-boiler"
SOURCE = '\n[[source]]\nkind = "failure_modes"\nfiles = "failure_modes.csv"\n'


def test_the_steam_boiler_example_gives_the_paper_s_figures(site):
    shutil.copytree(EXAMPLE, site.root, dirs_exist_ok=True, ignore=shutil.ignore_patterns("output"))
    site = site.compute()
    improved, shorter = site.rows(
        "select reliability_before, reliability_after, saving_per_year from results.rcm_comparisons "
        "where level = 'system' order by scenario"
    )
    assert improved[:2] == pytest.approx((0.2625, 0.3364), abs=2e-4)
    assert shorter[2] > improved[2] > 0
    assert site.rows(
        "select sum(corrective_cost_per_year), sum(scheduled_cost_per_year) from results.rcm_costs "
        "where scenario = 'base'"
    ) == [pytest.approx((1_579_016.67, 1_258_052.24), rel=0.005)]
    assert site.column(
        "select product(availability_after) from results.rcm_comparisons "
        "where scenario = 'shorter_repairs' and level = 'component'"
    ) == [pytest.approx(0.994957, abs=1e-6)]
    assert site.rows(
        "select task, calendar_step from results.rcm_tasks "
        "where component = 'safety_valves' and scenario = 'base'"
    ) == [("function_test", "3 months")]
    assert site.column("select task from results.action_list where component = 'safety_valves'") == [
        "function_test"
    ]
    assert site.rows(
        "select distinct criticality_class, is_critical, is_critical or weighted_score >= 4 "
        "from results.rcm_modes where assessors > 0 order by all"
    ) == [("high", True, True), ("low", False, False), ("medium", False, True)]
    assert site.column("select component from results.rcm_items where system_importance > 0.9") == ["furnace"]


def test_the_prefilled_sheet_is_inert_and_loads_back(pumps, capsys):
    modes = ["=1+1", "-5 °C; @frost", "'=quoted", "007"]
    orders = [f'{day},P1,+pump,failure,2024-03-0{day},"{mode}"' for day, mode in enumerate(modes, start=1)]
    heading = "work_order_id,asset_id,asset_class,work_type,occurred_at,failure_mode"
    pumps.write("inbox/a.csv", "\n".join([heading, *orders, "9,F1,fan,failure,2024-03-02,"]))
    with pytest.raises(WarehouseError, match="meantime run"):
        write_failure_modes(pumps.root, None)
    pumps.run()
    write_failure_modes(pumps.root, None)
    assert SOURCE.strip() in capsys.readouterr().out

    path = pumps.root / "failure_modes.csv"
    written = path.read_bytes()
    rows = list(csv.DictReader(written.decode("utf-8-sig").splitlines()))
    assert not [cell for row in rows for cell in row.values() if cell.startswith(("=", "+", "-", "@"))]
    assert {row["occurrence"] for row in rows} == {"10"}
    with pytest.raises(ConfigurationError, match="left as it is"):
        write_failure_modes(pumps.root, None)
    with pytest.raises(ConfigurationError, match=r"ends in \.csv"):
        write_failure_modes(pumps.root, pumps.root / "modes.xlsx")
    assert path.read_bytes() == written

    pumps.write("failure_modes.csv", written)
    pumps.write("meantime.toml", (pumps.root / "meantime.toml").read_text() + SOURCE)
    pumps.run()
    loaded = pumps.rows("select component, failure_mode from results.rcm_modes where occurrence = 10")
    assert sorted(loaded) == sorted([*(("+pump", mode) for mode in modes), ("fan", "any failure")])
    assert pumps.rows("from audit.rejected_rows") == []
    assert pumps.rows("from audit.findings where subject = 'failure_modes.csv' and severity <> 'info'") == []
    write_failure_modes(pumps.root, pumps.root / "again.csv")
    assert (pumps.root / "again.csv").read_bytes() == written


def test_the_demo_s_study_reaches_every_kind_of_task(demo):
    assert demo.rows(
        "select component, string_agg(distinct task, ', ' order by task) from results.rcm_tasks "
        "where scenario = 'base' group by all order by all"
    ) == [
        ("compressor/valves", "scheduled_replacement"),
        ("conveyor/roller", "scheduled_restoration"),
        ("cooling cell/gearbox", "on_condition"),
        ("fan/belt", "scheduled_replacement"),
        ("fan/motor", "redesign"),
        ("loader/alternator", "scheduled_replacement"),
        ("loader/lift cylinder", "scheduled_replacement"),
        ("pump/bearing", "on_condition"),
        ("pump/coupling", "scheduled_replacement"),
        ("pump/seal", "scheduled_replacement"),
        ("transformer/winding", "function_test, on_condition"),
    ]
    assert demo.rows("from audit.findings where code like 'rcm%'") == []
