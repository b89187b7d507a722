"""The synthetic demo plant in a real Superset, as Chromium shows it, against SQL on the warehouse.

With MEANTIME_PICTURES set to a folder, it leaves a picture of each tab there.
"""

import os
import shutil
import sys
import zipfile
from datetime import UTC, datetime

import duckdb
import psutil
import pytest
import yaml

from flows.demo.files import write_demo
from flows.presentation.dashboard.contents import STATUS, TABS
from flows.presentation.dashboard.panels import Listing, RankedGroups, TrendLines
from flows.project import open_project
from tests.harness.site import Site
from tests.harness.superset import running_superset
from warehouse.registry import tables_in

MARKUP = "<b>bold</b> <img src> {{7*7}} 泵"
# They count up to the moment of the query.
AGES = {"results_age_hours", "data_age_hours"}
IN_AREA = "asset_id in (select asset_id from bi.asset_ancestors where ancestor_id = 'NORTH')"


@pytest.fixture(scope="module")
def superset(tmp_path_factory):
    if sys.version_info >= (3, 13):
        pytest.skip("Superset needs Python 3.12 or earlier")
    if not (shutil.which("chromium") or shutil.which("chromium-browser")):
        assert not os.environ.get("CI"), "CI must install Chromium"
        pytest.skip("Chromium is not installed")
    with running_superset(tmp_path_factory.mktemp("superset")) as server:
        yield server


@pytest.fixture(scope="module")
def demo_works(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("dashboard") / "the demo's 100% [1]")
    write_demo(site.root)
    site.run()
    return site


def import_dashboard(superset, site, *options, password=None):
    assert site.invoke("dashboard", *options).returncode == 0
    path = site.root / "output" / "superset.zip"
    if password:
        assert "Must provide a password" in superset.import_bundle(path).text
    response = superset.import_bundle(path, password)
    assert response.is_success, response.text
    with zipfile.ZipFile(path) as archive:
        return yaml.safe_load(archive.read("meantime/dashboards/meantime.yaml"))["uuid"]


def titled_panels(site, *tabs):
    """Gives the tabs with their charts' titles, and the panels by title."""
    currency = f" ({open_project(site.root).configuration.plant.currency})"
    titled = {tab: {panel.title.format(currency=currency): panel for panel in TABS[tab]} for tab in tabs}
    panels = {title: panel for own in titled.values() for title, panel in own.items()}
    return {tab: list(own) for tab, own in titled.items()}, panels


def expected_rows(site, panel, where):
    table = panel.table
    source = table.full_name
    if "asset_id" in table.column_names:
        source += " left join (select asset_id, area, description from bi.assets) using (asset_id)"
    if isinstance(panel, Listing):
        names = [name for name in panel.columns if name not in AGES]
        query = f"select {', '.join(names)} from {source} where {where} order by {', '.join(table.key)}"
    else:
        groups = [panel.along] if isinstance(panel, TrendLines) else list(getattr(panel, "by", ()))
        names, asked = groups + panel.labels, groups + [each.sql for each in panel.measures]
        query = f"select {', '.join(asked)} from {source} where {where} group by all order by all"
    return [dict(zip(names, map(as_sent, row), strict=True)) for row in site.rows(query)]


def as_sent(value):
    return value.replace(tzinfo=UTC).timestamp() * 1000 if isinstance(value, datetime) else value


def near(value):
    """Superset's JSON keeps ten decimals."""
    return pytest.approx(value, rel=1e-11, abs=1e-8) if isinstance(value, float) else value


def check_chart(site, panel, shown, where="true"):
    expected = expected_rows(site, panel, where)
    assert expected, panel.title
    sent = [{name: row[name] for name in expected[0]} for row in shown["rows"]]
    if isinstance(panel, RankedGroups):
        # Ties may fall either way, so the leading figures and the rows are compared apart.
        first, by_group = panel.labels[0], {row[panel.by[0]]: row for row in expected}
        figures = [row[first] or 0 for row in expected if row[first] or not panel.most]
        leading = sorted(figures, reverse=True)[: panel.most]
        assert [row[first] or 0 for row in sent] == pytest.approx(leading), panel.title
        expected = [by_group[row[panel.by[0]]] for row in sent]
    elif isinstance(panel, TrendLines):
        # Superset leaves out a month in which nothing is known.
        expected = [row for row in expected if any(row[label] is not None for label in panel.labels)]
        sent = [row for row in sent if any(row[label] is not None for label in panel.labels)]
    assert sent == [{name: near(value) for name, value in row.items()} for row in expected], panel.title


def check_whole_dashboard(superset, site, dashboard, **view):
    tabs, panels = titled_panels(site, *TABS)
    tabs["KPIs"].insert(0, STATUS.title)
    [shown] = superset.visit(dashboard, {"tabs": tabs, **view})
    for title, panel in (panels | {STATUS.title: STATUS}).items():
        check_chart(site, panel, shown[title])
    return shown


def check_filters(superset, site, dashboard):
    tabs, panels = titled_panels(site, "KPIs", "Worst assets", "Due", "Watch")
    [(year,)] = site.rows("select max(year) - 1 from bi.calendar")
    view = {"tabs": tabs, "area": "NORTH", "period": f"{year}-01-01 : {year + 1}-01-01"}
    [shown] = superset.visit(dashboard, view)
    for title, panel in panels.items():
        period = f" and year(month) = {year}" if "month" in panel.table.column_names else ""
        check_chart(site, panel, shown[title], IN_AREA + period)
    [(cost,)] = site.rows(
        f"select sum(cost) from bi.orders where is_counted and year(month) = {year} and {IN_AREA}"
    )
    [headline] = [chart for title, chart in shown.items() if title.startswith("Cost (")]
    assert headline["text"].strip() == f"{cost:,.0f}"


def test_duckdb_is_shown_and_filtered_and_the_next_night_replaces_it(superset, demo_works):
    dashboard = import_dashboard(superset, demo_works)
    pictures = os.environ.get("MEANTIME_PICTURES")
    before = check_whole_dashboard(
        superset, demo_works, dashboard, **({"picture": f"{pictures}/{{tab}}.png"} if pictures else {})
    )
    assert {"NORTH", "SOUTH"} <= {
        row["area"] for row in before[titled_panels(demo_works, "KPIs")[0]["KPIs"][-1]]["rows"]
    }
    check_filters(superset, demo_works, dashboard)

    held = [each.path for worker in psutil.Process(superset.pid).children() for each in worker.open_files()]
    assert held
    assert not [path for path in held if ".duckdb" in path]

    [(earlier,)] = demo_works.rows(
        "select strftime(as_of - interval 100 days, '%Y-%m-%d') from bi.run_status"
    )
    demo_works.run(earlier)
    with duckdb.connect(demo_works.warehouse) as connection:
        connection.execute("update bi.assets set description = ?", [MARKUP])
    assert import_dashboard(superset, demo_works) == dashboard
    after = check_whole_dashboard(superset, demo_works, dashboard)
    assert after["Failures by month"]["rows"] != before["Failures by month"]["rows"]
    for title in ("Most failures", "Due list", "Watch list"):
        assert MARKUP in after[title]["text"]
        assert not {"b", "img"} & set(after[title]["tags"])


def test_postgresql_is_shown_and_filtered(superset, demo_works, new_database, copy_to_postgres, tmp_path):
    site, url = Site(shutil.copytree(demo_works.root, tmp_path / "copy")), new_database()
    copy_to_postgres(site, url, tables_in("results", "bi", "audit"), prefix="mill_")
    site.settings('[publish.postgres]\nprefix = "mill_"')
    dashboard = import_dashboard(superset, site, "--database", url, password="s3cret-word")
    check_whole_dashboard(superset, site, dashboard)
    check_filters(superset, site, dashboard)
