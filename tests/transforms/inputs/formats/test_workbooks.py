import io
import quopri
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

from transforms.errors import ConfigurationError, InputError

FAILURES = {"defaults": {"work_type": "failure"}}
ORDERS = [["asset_id", "occurred_at"], ["P1", date(2024, 2, 1)]]


@pytest.mark.parametrize("form", ["xlsx", "xlsx-1904", "xls"])
def test_typed_cells_mean_the_same_whatever_the_settings(read, workbook, form):
    rows = [
        [],
        [None, "Orders"],
        [None, "asset_id", "Day", "Time", "downtime_hours", "cost", "description"],
        [None, 1.125, date(2024, 2, 1), time(6, 30), timedelta(hours=40), 1.125, '6" pipe\tbent\ntwice'],
        [None, "007", "02/03/2024", None, 90, "1.125", None, None, "a remark beside the table"],
        [None, 1234567890123, date(2024, 2, 2), time(0, 0), None, 1e-12, True],
        [None, "Total", None, None, None, 1126.125],
    ]
    keys = {"day_first": False, "decimal_mark": ",", "units": {"downtime_hours": "minutes"}}
    reading = read(workbook({"a": rows}, form), columns={"occurred_at": ["Day", "Time"]}, **keys, **FAILURES)
    assert reading.kept.select(
        "line", "asset_id", "occurred_at", "downtime_hours", "cost", "description"
    ).rows() == [
        (4, "1.125", datetime(2024, 2, 1, 6, 30), 40, 1.125, '6" pipe\tbent\ntwice'),
        (5, "007", datetime(2024, 2, 3), 1.5, 1125, None),
        (6, "1234567890123", datetime(2024, 2, 2), None, 1e-12, "true"),
    ]
    assert reading.rejected.is_empty()


def test_a_typed_number_does_not_settle_a_number_in_text(read, workbook):
    with pytest.raises(ConfigurationError, match="decimal_mark"):
        read(workbook({"a": [["component", "pm_cost"], ["a", 1.5], ["b", "1.250"]]}), "components")


def test_a_formula_error_is_no_empty_cell(read):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_column(1, 2, ["component", "a", "b"])
        sheet.write(1, 3, "pm_cost")
        sheet.write_formula(2, 3, "=1/0", None, "#DIV/0!")
        sheet.write_formula(3, 3, "=2+3", None, 5)
    reading = read(out.getvalue(), "components")
    assert reading.kept.select("component", "pm_cost").rows() == [("b", 5)]
    assert reading.rejected["line"].to_list() == [3]


def test_the_sheet_that_suits_is_found(read, workbook):
    data = workbook({"Cover": [["Read me"]], "Empty": [], "Orders": ORDERS})
    assert read(data, **FAILURES).kept.height == 1
    with pytest.raises(ConfigurationError, match=r"no column for read_at.*'Cover', 'Orders'"):
        read(data, "meters")


def test_a_choice_between_sheets_is_never_silent(read, workbook):
    data = workbook({"Empty": [], "2023": ORDERS, "Last Year": [ORDERS[0], ["P2", "2024-01-01"]]})
    with pytest.raises(ConfigurationError, match=r"'2023', 'Last Year'.*`sheet"):
        read(data, **FAILURES)
    for sheet, asset in [("last year", "P2"), (2023, "P1"), (3, "P2")]:
        assert read(data, sheet=sheet, **FAILURES).kept["asset_id"].to_list() == [asset]
    with pytest.raises(ConfigurationError, match=r"no sheet 'Other'.*'2023'"):
        read(data, sheet="Other", **FAILURES)
    register = workbook({"Orders": ORDERS, "Assets": [["asset_id", "site"], ["P1", "north"]]})
    reading = read(register, "assets")
    assert (reading.kept["site"][0], reading.findings[0].code) == ("north", "assumed_sheet")


PAGE = """<html><head><meta charset="windows-1252"><style>td {color: red}</style></head><body>
<table><tr><td colspan=3>Orders</table>
<TABLE><tr><th>asset_id<th>occurred_at<th>description
<tr><td rowspan="2">007</td><td>2024-02-01</td><td><b>Kühler</b> &amp;
  fan<br>bent</td></tr>
<tr><td>2024-02-02</td><td>&nbsp;</td></tr></TABLE></body></html>""".encode("cp1252")
ENVELOPE = (
    b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html\n'
    b"Content-Transfer-Encoding: quoted-printable\n\n" + quopri.encodestring(PAGE) + b"\n--b--\n"
)


@pytest.mark.parametrize("data", [PAGE, ENVELOPE, PAGE.decode("cp1252").encode("utf-16")])
def test_a_web_page_named_xls(read, data):
    assert read(data, **FAILURES).kept.select("asset_id", "occurred_at", "description").rows() == [
        ("007", datetime(2024, 2, 1), "Kühler & fan\nbent"),
        ("007", datetime(2024, 2, 2), None),
    ]


def test_excel_2003_xml(read):
    def cell(kind, value, place=""):
        return f'<Cell{place}><Data ss:Type="{kind}">{value}</Data></Cell>'

    header = "".join(cell("String", name) for name in ("asset_id", "occurred_at", "part", "cost"))
    row = (
        cell("String", "007")
        + cell("DateTime", "2024-02-01T06:30:00.000")
        + cell("Number", 1.125, ' ss:Index="4"')
    )
    text = '<?xml version="1.0"?><Workbook><Worksheet ss:Name="a"><Table>'
    text += f'<Row>{header}</Row><Row ss:Index="5">{row}</Row>'
    kept = read(f"{text}</Table></Worksheet></Workbook>", decimal_mark=",", **FAILURES).kept
    assert kept.select("line", "occurred_at", "part", "cost").rows() == [
        (5, datetime(2024, 2, 1, 6, 30), None, 1.125)
    ]


@pytest.mark.parametrize("form", ["xlsx", "xls"])
def test_half_a_workbook_or_an_empty_one_is_refused(read, workbook, form):
    data = workbook({"a": ORDERS * 50}, form)
    with pytest.raises(InputError, match="cut short"):
        read(data[: len(data) // 2])
    with pytest.raises(InputError, match="is empty"):
        read(workbook({"a": []}, form))
