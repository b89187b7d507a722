"""What presets read for the tree and for PM compliance."""

from datetime import datetime

import pytest

from flows.project import Configuration


@pytest.mark.parametrize(
    ("preset", "text"),
    [
        ("sap", "Equipment,Order Type,Actual start,Basic fin. date,Maintenance item\nP1,PM02,{0},{1},77"),
        ("maximo", "assetnum,worktype,reportdate,targcompdate,pmnum\nP1,PM,{0},{1},77"),
        ("infor", "evt_object,evt_jobtype,evt_reported,evt_due,evt_ppm\nP1,PM,{0},{1},77"),
    ],
)
def test_a_preset_reads_the_due_date_and_the_pm_number(read, preset, text):
    kept = read(text.format("2023-01-09", "2023-01-20"), preset=preset).kept
    assert kept.select("due_at", "pm_id", "finished_at").rows() == [(datetime(2023, 1, 20), "77", None)]


@pytest.mark.parametrize(
    ("preset", "text", "parents"),
    [
        ("sap", "Equipment,Superord.Equip.,Functional Loc.\nP1,,K1\nM1,P1,K1", ["K1", "P1"]),
        ("sap", "Equipment,Functional Loc.\nP1,K1\nP2,", ["K1", None]),
        ("sap", "Functional Loc.,SupFunctLoc.\nK1,\nK1-A,K1", [None, "K1"]),
        ("sap", "Functional Loc.,Description\nK1,Kiln\nK1-A,Drive", [None, None]),
        ("maximo", "assetnum,parent,location\nP1,,K1\nM1,P1,K1", ["K1", "P1"]),
        ("infor", "obj_code,obj_parent,obj_position\nP1,,K1\nM1,P1,K1", ["K1", "P1"]),
    ],
)
def test_a_preset_reads_a_registers_parents(read, preset, text, parents):
    assert read(text, "assets", preset=preset).kept["parent_id"].to_list() == parents


@pytest.mark.parametrize(
    ("sources", "words"),
    [
        ([("assets", "-"), ("work_orders", ".")], "one tree"),
        ([("meters", "-")], "not meters"),
        ([("assets", "")], "at least 1"),
    ],
)
def test_a_wrong_separator_is_refused(sources, words):
    given = [{"kind": kind, "files": "*", "hierarchy_separator": sign} for kind, sign in sources]
    with pytest.raises(ValueError, match=words):
        Configuration.model_validate({"source": given})
