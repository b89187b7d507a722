import pytest

from transforms.errors import ConfigurationError
from warehouse.tables.audit import REJECTED_ROWS
from warehouse.tables.inputs import PM_SCHEDULE


def schedule(*rows, header="pm_id,asset_id,interval", **keys):
    return {"kind": "pm_schedule", "data": "\n".join([header, *rows, ""]), **keys}


def kept(result, *names):
    return result.tables[PM_SCHEDULE].select(names).rows()


def test_each_interval_keeps_the_unit_that_its_line_states(combined):
    stated = {
        "18 months": (13140, "months"),
        "Every 500 operating hours": (500, "hours"),
        "Quarterly": (2190, "months"),
        "6-monthly": (4380, "months"),
        "52W": (8736, "weeks"),
        "3M": (2190, "months"),
        "jährlich": (8760, "years"),
        "10000 km": (10000, "km"),
    }
    result = combined(schedule(*(f"PM{at},A,{cell}" for at, cell in enumerate(stated))))
    assert kept(result, "interval", "interval_unit") == list(stated.values())


def test_a_figure_with_no_unit_is_never_taken_for_hours(combined):
    result = combined(schedule(*(f"P{at},A,1 year" for at in range(40)), "X,A,12", "Y,A,as needed"))
    reasons = result.tables[REJECTED_ROWS]["reason"]
    assert reasons.str.contains("no known unit").to_list() == [True, True]
    with pytest.raises(ConfigurationError, match="have no unit"):
        combined(schedule("P,A,12"))
    assert kept(combined(schedule("P,A,12", units={"interval": "km"})), "interval_unit") == [("km",)]


def test_maximo_and_sap_lists_are_read_by_their_presets(combined):
    header = "PMNUM,DESCRIPTION,ASSETNUM,LOCATION,FREQUENCY,FREQUNIT,STATUS,SITEID"
    rows = "1,Oil,A,,3,MONTHS,ACTIVE,N", "2,Look,,L1,2,WEEKS,INACTIVE,N"
    result = combined(schedule(*rows, header=header, preset="maximo"))
    assert kept(result, "asset_id", "interval", "is_active", "site") == [
        ("A", 2190, True, "N"),
        ("L1", 336, False, "N"),
    ]
    header = "Wartungsplan;Wartungsposition;Equipment;Positionstext;Zyklus;Einheit"
    result = combined(schedule("70;81;A;Lager tauschen;2;JHR", header=header, preset="sap"))
    assert kept(result, "plan_id", "pm_id", "interval", "interval_unit") == [("70", "81", 17520, "years")]
