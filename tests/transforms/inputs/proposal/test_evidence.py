"""Each piece of evidence, on a column that has it and on one that does not. All data is synthetic."""

import pytest

from transforms.inputs.formats.decoding import decode_export
from transforms.inputs.proposal.choosing import Pins, best_fit, search_as
from transforms.inputs.proposal.evidence import tables
from transforms.inputs.proposal.evidence.pieces import PIECES, measure
from transforms.inputs.proposal.survey import survey_export
from transforms.inputs.roles.kinds import kinds

DAYS = [f"2024-01-{day:02} 08:00" for day in range(13, 25)]
LATER = [day.replace("08:00", f"{9 + at:02}:00") for at, day in enumerate(DAYS)]
OLD = [day.replace("2024", "2019") for day in reversed(DAYS)]
COUNTED = [str(at) for at in range(1, 13)]
AGES = [str(170 * at**2) for at in range(1, 13)]
ORDERS = [f"W{700 + 3 * at}" for at in range(12)]
METER = [str(500 * at + 4000 * (at % 3)) for at in range(1, 13)]
PEOPLE = "Ann,Bo,Cy"
ANCHORS = {"asset": "P1,P2,P3", "time": DAYS, "age": AGES, "outcome": "F,F,S"}


def survey(columns, name="t"):
    """A text stands for its comma-parted cells, repeated to fill the rows."""
    cells = [(each.split(",") * 12)[:12] if isinstance(each, str) else each for each in columns.values()]
    text = "".join(";".join(row) + "\n" for row in [list(columns), *zip(*cells, strict=True)])
    return survey_export(f"{name}.csv", decode_export(name, text.encode(), None))[0]


# For each piece: a column that has it, one that does not, and what else the table holds or is headed.
OF_COLUMNS = {
    "empty": ("a,,", "a"),
    "constant": ("a", PEOPLE),
    "repeats": (PEOPLE, ORDERS),
    "unique": (ORDERS, PEOPLE),
    "many_repeated_values": ("a,b,c,d,e,f", ORDERS),
    "row_number": (COUNTED, AGES),
    "tags": ("P-101,10A,Pump 7", PEOPLE),
    "serial_numbers": ("4711,4712", "500,250"),
    "numbers_of_orders": (ORDERS, PEOPLE),
    "numbers": (AGES, ORDERS),
    "yes_or_no": ("Y,N", "Y,Z"),
    "prose": ([f"seal {at} leaks badly" for at in range(12)], PEOPLE),
    "time_of_day": ("08:15,14:30", "0:45,2:30"),
    "calendar_periods": ("1998,2011", AGES),
    "kinds_of_hardware": ("Seal,Drive belt", "Seal leak,Pump 2"),
    "kinds_of_equipment": ("Pumpe,Fan", "Seal,Lathe B"),
    "types_of_work": ("Corretiva,Inspection", PEOPLE),
    "failures_and_other_work": ("Panne,Préventif", "Panne,Breakdown"),
    "flags_work": ("Y,N", PEOPLE, {"heading": "Is planned"}),
    "statuses": ("Open,Closed", PEOPLE),
    "cancels": ("Open,Cancelled", "Open,Closed"),
    "work_and_no_status": ("Stop,Warning", "Repaired,Closed"),
    "outcomes": ("F,S", PEOPLE),
    "failures_and_survivors": ("F,C", "A,B,C"),
    "no_survivor": ("F", "F,S"),
    "amounts": (AGES, "0,1"),
    "fractions": ("1.5,2", COUNTED),
    "starts_at_zero": ("0,20,35", AGES),
    "open_ends": ("100,inf", AGES),
    "spread_like_ages": (AGES, [str(9000 + at) for at in range(12)]),
    "earliest": (OLD, LATER),
    "only_date": (DAYS, [DAYS[0]] + [""] * 11, {"time": PEOPLE}),
    "table_has_dates": (DAYS, AGES, {"time": PEOPLE}),
    "after_event": (LATER, OLD),
    "before_event": (OLD, LATER),
    "soon_after_event": (LATER, [day.replace("2024", "2025") for day in DAYS]),
    "agrees_with_dates": ([str(60 * at) for at in range(1, 13)], AGES, {"end": LATER}),
    "rises_with_time": (ORDERS, ORDERS[::-1]),
    "covers_several_assets": ("a,a,b,b", ORDERS),
    "varies_on_asset": ("a,b", PEOPLE),
    "assets_repeat": (AGES, AGES, {}, {"asset": ORDERS}),
    "repeats_within_site": ("1,2", "1,2,3,4", {"Site": "N,N,N,N,S,S,S,S,W,W,W,W"}),
    "rises_on_each_asset": (METER, METER[::-1]),
    "serial_of_rows": ([str(900 + at) for at in range(12)], METER),
    "too_small_for_a_meter": ([f"2.{at + 11}" for at in range(12)], METER),
    "measures_condition": (METER, METER, {"Unit": "mm/s"}, {"Unit": "km"}),
    "same_role_in_other_files": ("M1,M2,M3", PEOPLE),
    "same_codes_in_other_logs": ("k1,k2", PEOPLE),
    "holds_logged_ids": ([f"M{at}" for at in range(12)], ORDERS),
    "misses_logged_ids": (ORDERS, [f"M{at}" for at in range(12)], {"key": [f"M{at}" for at in range(12)]}),
    "beside_outcomes": (AGES, AGES, {}, {"outcome": "Y,N", "as": {"outcome": "q"}}),
    "ones_for_failures": ("1,1,30", "1,2,1,2"),
    "ends_once": ("a,a,a,b,b,b,c,c,c,d,d,d", "a,b"),
    "ages_are_gaps": (PEOPLE, PEOPLE, {"as": {"age": "TBF"}}, {}),
    "above_age": ("99999", COUNTED),
    "opens_intervals": ("5,9", "5,", {"age": "9,inf", "heading": "Start"}),
    "earlier_inspections": (["0", *AGES[:-1]], COUNTED),
    "beside_failure_ages": (AGES, AGES, {"as": {"age": "Failures"}}, {}),
    "beside_opposite_counts": (COUNTED, COUNTED, {"Failed": "0,3,1", "heading": "Suspended"}, {}),
}


@pytest.fixture(scope="module")
def others():
    return (best_fit(survey({"Machine": "M1,M2,M3", "Failure date": DAYS, "Zz": "k1,k2"}), Pins()),)


def degree(name, cells, more, others):
    renamed, heading = more.get("as", {}), more.get("heading", "x")
    columns = {
        renamed.get(key, key): each for key, each in (ANCHORS | more).items() if key not in ("as", "heading")
    }
    table = survey(columns | {heading: cells})
    context = {anchor: table.field(renamed.get(anchor, anchor)) for anchor in ANCHORS}
    context |= {"table": table, "others": others, "role": kinds()["work_orders"].roles["asset_id"]}
    return measure(name, table.field(heading), context)


@pytest.mark.parametrize("name", PIECES)
def test_a_piece_of_evidence_on_a_column(name, others):
    has, lacks, *more = OF_COLUMNS[name]
    first, second = (more or [{}])[0], (more or [{}])[-1]
    assert 0.5 <= degree(name, has, first, others) <= 1
    assert 0 <= degree(name, lacks, second, others) <= 0.1


LOG = {"Machine": "P1,P2,P3", "Date": DAYS}
LIST = {"Machine": ORDERS, "Date": DAYS}
OF_TABLES = {
    "speaks_of_equipment": ("work_orders", LOG, {"Gate": "G1,G2", "Date": DAYS}),
    "names_no_equipment": ("work_orders", {"Gate": "G1,G2", "Date": DAYS}, LOG),
    "speaks_of_other_things": ("lifetimes", {"Age": AGES, "Income": AGES}, {"Age": AGES, "Pump": ORDERS}),
    "dated": ("work_orders", LOG, {"Machine": "P1,P2", "Cost": AGES}),
    "dated_by_event": ("work_orders", {"Machine": "P1,P2", "Failed on": DAYS}, LOG),
    "lists_failure_dates": ("work_orders", {"Machine": ORDERS, "Failed on": DAYS}, LIST),
    "failure_date_unread": ("assets", {"Machine": ORDERS, "Failed on": DAYS}, LIST),
    "assets_have_several_rows": ("work_orders", LOG, LIST),
    "one_row_per_asset": ("work_orders", LIST, LOG),
    "tells_survivors": ("lifetimes", {"Age": AGES, "Status": "F,S"}, {"Age": AGES, "Who": PEOPLE}),
    "unexplained_columns": ("lifetimes", {"Age": AGES, "Who": PEOPLE}, {"Age": AGES, "Temp": "40,60"}),
    "optional_columns": ("components", {"Part": PEOPLE, "MTBF": AGES}, {"Part": PEOPLE, "Zz": AGES}),
}


@pytest.mark.parametrize("name", OF_TABLES)
def test_a_piece_of_evidence_on_a_table(name):
    kind, *both = OF_TABLES[name]
    has, lacks = (getattr(tables, name)(search_as(survey(each), kinds()[kind], Pins()).fit) for each in both)
    assert has >= 0.5 and lacks == 0
