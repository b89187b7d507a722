from datetime import datetime

import pytest
from pydantic import ValidationError

from transforms.inputs.sources.preset import presets
from transforms.inputs.sources.source import Source

JAN_14, JAN_15 = datetime(2024, 1, 14), datetime(2024, 1, 15)
MAXIMO = "wonum,assetnum,siteid,worktype,status,reportdate,acttotalcost\n"
MAXIMO += "1,P1,A,CM,COMP,2024-01-14,5\n2,P2,A,PM,WAPPR,2024-01-14,6\n3,P3,B,EM,CAN,2024-01-14,7\n"


@pytest.mark.parametrize(
    ("preset", "text"),
    [
        (
            "sap",
            "Order;Description;Equipment;Description;Order Type;Bas. start date;"
            "Actual start;Actual Finish;System status\n"
            "1;leak;P1;Pump;PM01;20.01.2024;14.01.2024;15.01.2024;TECO CNF GMPS",
        ),
        (
            "SAP orders",
            "Auftrag;Kurztext;Equipment;Techn. Platz;Auftragsart;Eckstarttermin;"
            "Iststart;Istende;Systemstatus\n"
            "1;leak;;P1;PM01;14.01.2024;00.00.0000;15.01.2024;TABG RÜCK",
        ),
        (
            "sap_notifications",
            "Notification;Order;Description;Equipment;Notifictn type;Malfunct. start;Start Malfn (T);"
            "Malfunct.end;Malfunction end;System status\n"
            "1;9;leak;P1;M2;14.01.2024;00:00:00;14.01.2024;24:00:00;NOCO ORAS",
        ),
        (
            "sap_notifications",
            "Meldung;Beschreibung;Techn. Platz;Meldungsart;Störungsbeginn;Störungsende;Systemstatus\n"
            "1;leak;P1;M2;14.01.2024;15.01.2024;MMAB",
        ),
        (
            "infor",
            "evt_code,evt_desc,evt_object,evt_jobtype,evt_status,evt_reported,evt_completed\n1,leak,P1,BRKD,C,14-JAN-2024,15-JAN-2024",
        ),
        (
            "odoo",
            "ID,Subjects,Equipment,Request Date,Close Date,Maintenance Type,Stage,Duration\n"
            "1,leak,P1,2024-01-14,2024-01-15,Corrective,Repaired,2",
        ),
    ],
)
def test_a_preset_alone_reads_its_export(read, preset, text):
    reading = read(text, preset=preset)
    names = "work_order_id description asset_id work_type status occurred_at finished_at downtime_hours"
    assert reading.kept.select(names.split()).rows() == [
        ("1", "leak", "P1", "failure", "closed", JAN_14, JAN_15, None)
    ]
    assert [each.code for each in reading.findings if each.severity != "info"] == ["assumed_work_types"]


def test_a_preset_says_what_it_assumed(read):
    reading = read(MAXIMO, preset="maximo")
    assert reading.kept.select("work_type", "status").rows() == [
        ("failure", "closed"),
        ("other", "planned"),
        ("failure", "cancelled"),
    ]
    assert (
        "'CM' (1), 'EM' (1) as failures, and 'PM' (1) as work that renews nothing"
        in reading.findings[0].message
    )


def test_a_sources_own_keys_win(read):
    keys = {
        "work_types": {"replacement": "pm", "other": "CM", "failure": "EM"},
        "statuses": {"open": "WAPPR"},
    }
    reading = read(MAXIMO, preset="maximo", columns={"asset_id": ["siteid", "assetnum"], "cost": []}, **keys)
    assert reading.kept.select("asset_id", "work_type", "status", "cost").rows() == [
        ("A/P1", "other", "closed", None),
        ("A/P2", "replacement", "open", None),
        ("B/P3", "failure", "cancelled", None),
    ]
    assert not reading.findings


def test_one_number_at_two_sites_is_pointed_out(read):
    reading = read(MAXIMO.replace("P3", "P1"), preset="maximo")
    assert '`columns.asset_id = ["siteid", "assetnum"]`' in reading.findings[0].message


@pytest.mark.parametrize("name", presets())
def test_each_preset_is_sound_and_claims_no_renewal(name):
    preset = presets()[name]
    keys = preset.model_dump(include={"work_types", "statuses"})
    source = Source(kind="work_orders", files="*", columns=preset.columns_among(lambda heading: True), **keys)
    assert source.work_types["failure"] and "replacement" not in source.work_types


@pytest.mark.parametrize(
    ("kind", "preset", "words"), [("work_orders", "maxmo", "'maximo'"), ("meters", "maximo", "not meters")]
)
def test_a_wrong_preset_is_refused(kind, preset, words):
    with pytest.raises(ValidationError, match=words):
        Source(kind=kind, files="*", preset=preset)


def test_infor_headings_from_the_screen(read):
    text = "Work Order,Description,Equipment,Type,Status,Date Reported,Sched. Start Date,Date Completed\n"
    kept = read(text + "1,leak,P1,Breakdown,Completed,2024-01-14,2024-02-01,2024-01-15", preset="infor").kept
    assert kept.select("work_order_id", "work_type", "status", "occurred_at", "finished_at").rows() == [
        ("1", "failure", "closed", JAN_14, JAN_15)
    ]


@pytest.mark.parametrize(
    ("headings", "cells", "cost", "is_partial"),
    [
        ("ACTLABCOST,ACTMATCOST,ACTTOOLCOST,ACTSERVCOST", "420,910.5,,20", 1350.5, False),
        ("ACTLABCOST,ACTMATCOST,ACTTOOLCOST,ACTSERVCOST", ",,,", None, False),
        ("Actual Labor Cost,Actual Material Cost", "1,2", 3, True),
        ("ACTLABCOST,ACTTOTALCOST", "1,5", 5, False),
    ],
)
def test_maximo_sums_its_costs(read, headings, cells, cost, is_partial):
    reading = read(f"assetnum,worktype,reportdate,{headings}\nP1,CM,2024-01-14,{cells}", preset="maximo")
    assert reading.kept["cost"].to_list() == [cost]
    assert ("partial_sum" in [finding.code for finding in reading.findings]) is is_partial


def test_any_figures_can_be_summed_each_in_its_unit(read):
    text = "component,Wait (days),Work (min)\na,2,90\nb,,30\nc,1,long\n"
    reading = read(text, "components", columns={"mttr_hours": ["Wait", "Work"]})
    assert (reading.kept["mttr_hours"].to_list(), reading.rejected["line"].to_list()) == ([49.5, 0.5], [4])


def test_sap_gives_each_breakdown_its_unit(read):
    cells = ["3,50;H", "90,00;MIN", "2;TAG", "4;", "0,00;KG", "3;KG"]
    text = "Notifictn type;Equipment;Malfunct. start;Breakdown dur.;Unit\n"
    reading = read(text + "".join(f"M2;P1;14.01.2024;{each}\n" for each in cells), preset="sap_notifications")
    assert reading.kept["downtime_hours"].to_list() == [3.5, 1.5, 48, 4, 0]
    assert "'3 KG'" in reading.rejected["reason"].item()
    plant_unit = read(text + "M2;P1;14.01.2024;3;Boiler 2\n", preset="sap_notifications")
    assert plant_unit.kept["downtime_hours"].to_list() == [3]


def test_odoo_cancels_by_archive(read):
    text = "Equipment,Maintenance Type,Stage,Request Date,Archive\n"
    text += "".join(f"P1,Corrective,In Progress,2024-01-14,{flag}\n" for flag in ("True", "False", "", "x?"))
    reading = read(text, preset="odoo")
    assert reading.kept["status"].to_list() == ["cancelled", "open", "open"]
    assert reading.rejected["reason"].to_list() == ["Archive 'x?' is neither yes nor no"]
    assert set(read(text, preset="odoo", cancelled_by="").kept["status"]) == {"open"}


@pytest.mark.parametrize(
    ("kind", "scheduled", "closed", "day"),
    [
        ("Preventive", "2024-05-16 08:00:00", "2024-05-17", 16),
        ("Preventive", "2024-05-16 08:00:00", "2024-05-12", 12),
        ("Preventive", "2024-05-16 08:00:00", "", 16),
        ("Preventive", "", "2024-05-17", 17),
        ("Corrective", "2024-05-16 08:00:00", "2024-05-17", 9),
    ],
)
def test_a_recurring_odoo_request_is_not_dated_by_the_first(read, kind, scheduled, closed, day):
    text = "Equipment,Maintenance Type,Request Date,Scheduled Date,Close Date\n"
    kept = read(f"{text}P1,{kind},2023-01-09,{scheduled},{closed}", preset="odoo").kept
    assert kept["occurred_at"].dt.day().to_list() == [day]
