import tomllib

import pytest

LISTS = {
    "maximo": (
        "PMNUM,DESCRIPTION,ASSETNUM,FREQUENCY,FREQUNIT,SITEID",
        "PM{0},Replace seal,P{0},{0},MONTHS,N",
    ),
    "sap_orders": ("Wartungsplan,Wartungsposition,Equipment,Zyklus,Einheit", "5{0},7{0},P{0},{0},MON"),
}


@pytest.mark.parametrize("preset", LISTS)
def test_a_systems_list_of_planned_jobs_gets_its_preset(site, preset):
    heading, row = LISTS[preset]
    site.write("list.csv", "\n".join([heading, *map(row.format, range(1, 13)), ""]))
    orders = (f"P{day % 12 + 1},2024-01-{day:02},failure" for day in range(1, 29))
    site.write("orders.csv", "\n".join(["asset_id,occurred_at,work_type", *orders, ""]))
    assert site.invoke("init", "new", "orders.csv", "list.csv").returncode == 0
    sources = tomllib.loads((site.root / "new/meantime.toml").read_text())["source"]
    assert ("pm_schedule", preset) in [(each["kind"], each.get("preset")) for each in sources]
