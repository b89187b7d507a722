"""Columns that look important are reported until they are read or set aside. All data is synthetic."""

import pytest

from flows.ingest.preview import preview_inputs
from flows.project import open_project
from transforms.inputs.formats.decoding import decode_export
from transforms.inputs.reading import read_export
from transforms.inputs.sources.source import Source
from warehouse.tables.audit import FINDINGS

ORDERS = {
    "kind": "work_orders",
    "columns": {"asset_id": "Asset", "occurred_at": "Date"},
    "defaults": {"work_type": "failure"},
}
LIVES = {"kind": "lifetimes", "columns": {"duration": "Age"}, "defaults": {"component": "c", "failed": True}}


def unread(text, settings, **more):
    source = Source.model_validate({"files": "a.csv", **settings, **more})
    findings = read_export("a.csv", decode_export("a.csv", text.encode(), None), source).findings
    return [each.message for each in findings if each.code == "unread_column"]


@pytest.mark.parametrize(
    ("heading", "cell", "advice"),
    [
        ("Gesamtkosten", "120", "`columns.cost`"),
        ("Odometer", "18000", '"meters"'),
        ("Tempo parado", "2", "`columns.downtime_hours`"),
        ("Back in service", "2024-01-03", "`columns.finished_at`"),
        ("Sign-off date", "2024-01-03", "a second date"),
        ("Failure date", "2023-12-30", "`columns.occurred_at`"),
    ],
)
def test_an_important_column_of_orders_is_reported_until_set_aside(heading, cell, advice):
    text = f"Asset,Date,{heading}\nP1,2024-01-01,{cell}\n"
    [message] = unread(text, ORDERS)
    assert f"'{heading}'" in message and advice in message
    assert not unread(text, ORDERS, set_aside=[heading])


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Estimated cost", "9"),
        ("Cost centre", "9"),
        ("Total cost", ""),
        ("Total cost", "0.00"),
        ("Due date", "2024-01-03"),
    ],
)
def test_plans_codes_and_empty_columns_are_not(heading, cell):
    assert not unread(f"Asset,Date,{heading}\nP1,2024-01-01,{cell}\n", ORDERS)


def test_group_sizes_are_reported_until_mapped_or_declined():
    text = "Age,Units\n100,40\n"
    assert "`columns.count`" in unread(text, LIVES)[0]
    for count in ("Units", []):
        assert not unread(text, LIVES, columns={"duration": "Age", "count": count})


def test_a_column_that_a_second_source_reads_is_no_finding(site):
    orders = '[[source]]\nkind = "work_orders"\nfiles = "a.csv"\ndefaults.work_type = "failure"\n'
    orders += 'columns = { asset_id = "Asset", occurred_at = "Date" }\n'
    meters = '[[source]]\nkind = "meters"\nfiles = "a.csv"\n'
    meters += 'columns = { asset_id = "Asset", read_at = "Date", reading = "Hour meter" }\n'
    site.write("a.csv", "Asset,Date,Hour meter\nP1,2024-01-01,900\n")
    for settings, count in ((orders, 1), (orders + meters, 0)):
        findings = preview_inputs(open_project(site.write("meantime.toml", settings).root))[FINDINGS]
        assert findings.filter(code="unread_column").height == count
