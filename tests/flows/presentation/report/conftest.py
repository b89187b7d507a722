import json
import math
import shutil
import textwrap
from datetime import datetime, timedelta
from html.parser import HTMLParser

import duckdb
import pytest

from flows.nightly import run_nightly
from flows.presentation.report.page import write_report
from flows.project import open_project
from warehouse.storage.store import Store

MARKUP = '<b id="x">$a^$ {{7*7}} 泵 &amp;'
NAMED = json.dumps(MARKUP)

SETTINGS = f"""
[plant]
name = {NAMED}
currency = "<€>"
history_start = 2020-01-01
as_of = 2025-01-01

[[source]]
kind = "work_orders"
keep_markup = true
files = "orders.csv"
[[source]]
kind = "assets"
files = "assets.csv"
[[source]]
kind = "components"
files = "components.csv"
[[source]]
kind = "failure_modes"
files = "modes.csv"

[system.{NAMED}]
units.cell = {{ component = "seal", count = 3 }}
blocks.all.series = ["bank", {NAMED}]
blocks.bank = {{ at_least = 2, of = ["cell"] }}

[[change]]
name = {NAMED}
component = "seal"
date = 2023-01-01

[spares]
lead_time = "1 month"

[system.trip]
units.trip = {{ component = "seal", count = 2, proof_test = "1 week" }}
blocks.all.parallel = ["trip"]
common_cause.trip.beta = 0.1

[system.broken]
blocks.all.series = ["no such part"]

[plan.{NAMED}]
system = {NAMED}
horizon = "2 years"
objective = "cost"
intervals = ["2 months", "4 months", "never"]

[comparison.yearly]
system = {NAMED}
horizon = "12 months"
first_task = "2 h"
program.{NAMED}.stops = {{ "3 months" = [{NAMED}], "6 months" = ["cell[1]"] }}

[crew_study.{NAMED}]
component = "seal"
units = 4
required = 3
crews = [1, 2]
replications = 200
sensitivity_replications = 20
crew_cost_per_year = 1000000
downtime_cost_per_hour = 10

[net.switch]
horizon = "100 h"
replications = 10
places = {{ on = 1, off = 0 }}
conditions = {{ lit = "on >= 1" }}
transitions.trip = {{ inputs = "on", outputs = "off", delay = {{ distribution = "fixed", hours = 25 }} }}
"""


class Page(HTMLParser):
    """The report as a reader gets it: its text by section, and its elements."""

    def __init__(self, path):
        super().__init__()
        self.path, self.html = path, path.read_text(encoding="utf-8")
        self.elements, self.sections, self._section = [], {"": ""}, ""
        self.feed(self.html)
        self.sections = {name: " ".join(text.split()) for name, text in self.sections.items()}
        self.text = " ".join(self.sections.values())

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        if tag == "section":
            self._section = dict(attributes)["id"]
            self.sections[self._section] = ""

    def handle_data(self, data):
        if self.lasttag != "style":
            self.sections[self._section] += f" {data}"

    def values(self, attribute):
        return [each[attribute] for _, each in self.elements if attribute in each]


def _orders(component, assets):
    """Lives at evenly spread quantiles of a Weibull with scale 4,000 h and shape 3."""
    for number, asset in enumerate(assets):
        moment, place = datetime(2020, 1, 1), 7 * number
        while True:
            place += 11
            moment += timedelta(hours=round(4000 * (-math.log((place % 29 + 0.5) / 29)) ** (1 / 3)))
            if moment.year > 2024:
                break
            yield f"{asset},{component},failure,{moment},{moment + timedelta(hours=8 + place % 9)},900"


@pytest.fixture(scope="session")
def works(tmp_path_factory):
    """A synthetic plant with a study of every kind, one that fails, and markup in its names."""
    root = tmp_path_factory.mktemp("works")
    quoted = '"' + MARKUP.replace('"', '""') + '"'
    fleets = {"seal": ["S1", "S2", "S3", "S4"], quoted: ["M1", "M2", "M3"]}
    files = {
        "meantime.toml": SETTINGS,
        "orders.csv": "\n".join(
            [
                "asset_id,asset_class,work_type,occurred_at,finished_at,cost",
                *(order for name, assets in fleets.items() for order in _orders(name, assets)),
                "R1,rare,failure,2022-01-01 00:00:00,,50",
                "R1,rare,failure,<i>never</i>,,50",
            ]
        ),
        "assets.csv": "asset_id,asset_class,installed_at\nR1,rare,2020-01-01\n"
        + "".join(f"{asset},{name},2020-01-01\n" for name, assets in fleets.items() for asset in assets),
        "components.csv": f"""\
            component,failure_cost,pm_cost,pm_hours
            seal,10000,1000,2
            {quoted},5000,1000,2
            rare,900,100,2
            """,
        "modes.csv": """\
            component,failure_mode,is_hidden,consequence,pf_interval_hours,check_cost
            seal,any failure,no,economic,1500,5
            """,
    }
    for name, text in files.items():
        (root / name).write_text(textwrap.dedent(text), encoding="utf-8")
    project = open_project(root, None)
    run_nightly(project)
    return project


@pytest.fixture(scope="session")
def page(works):
    return Page(works.output / "report.html")


@pytest.fixture
def page_of():
    return lambda site: Page(site.root / "output" / "report.html")


@pytest.fixture
def store(works, tmp_path):
    """A copy of that plant's warehouse, free to change."""
    with duckdb.connect(shutil.copy(works.output / "warehouse.duckdb", tmp_path)) as connection:
        yield Store(connection)


@pytest.fixture
def rewritten(works, store, tmp_path):
    def after(*statements, **plant):
        for statement in statements:
            store.connection.execute(statement)
        write_report(store, works.configuration.plant.model_copy(update=plant), tmp_path / "report.html")
        return Page(tmp_path / "report.html")

    return after
