import io
import zipfile

import pytest

from transforms.errors import InputError, UnsettledInputError
from transforms.inputs.formats import limits

SHEET = "xl/worksheets/sheet1.xml"


def rewritten(data, name, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return out.getvalue()


@pytest.fixture
def no_parser(monkeypatch):
    monkeypatch.setattr("fastexcel.read_excel", lambda data: pytest.fail("the workbook was parsed"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'r="A2"', b'r="XFD1048576"'),
        (b'r="A2"', b'r="CV1000000"'),
        (b'<c r="A2"', b'</row><row r="900000">' + b"<c/>" * 50 + b"<c"),
    ],
)
def test_a_far_cell_is_refused_before_parsing(read, workbook, no_parser, old, new):
    data = rewritten(workbook({"a": [["asset_id"], ["P1"]]}), SHEET, lambda xml: xml.replace(old, new))
    with pytest.raises(InputError, match=r"in\.csv has a sheet of .* limit"):
        read(data, "assets")


def test_a_far_cell_with_only_a_format_is_harmless(read, workbook):
    far = b'<row r="1048576"><c r="XFD1048576" s="1"/></row></sheetData>'
    data = rewritten(
        workbook({"a": [["asset_id"], ["P1"]]}), SHEET, lambda xml: xml.replace(b"</sheetData>", far)
    )
    assert read(data, "assets").kept.height == 1


def test_expansion_is_refused_before_parsing(read, workbook, no_parser, monkeypatch):
    monkeypatch.setattr(limits, "_HARMLESS_BYTES", 10**6)
    padded = rewritten(workbook({"a": [["asset_id"]]}), SHEET, lambda xml: xml + b" " * 10**7)
    one_text_many_times = workbook({"a": [["x" * 30_000]] * 300})
    for data in (padded, one_text_many_times):
        with pytest.raises(InputError, match="expands to"):
            read(data, "assets")


@pytest.mark.slow
def test_columns_and_cells_are_read_up_to_their_limits(read):
    def table(columns, cell):
        return (
            ",".join(["asset_id", *map("c{}".format, range(1, columns))])
            + f"\nP1{',' * (columns - 1)}{cell}\n"
        )

    assert read(table(limits.MOST_COLUMNS, "x" * 900_000), "assets").kept.height == 1
    assert read("asset_id" + "," * 16_383 + "\nP1" + "," * 16_383 + "\n", "assets").kept.height == 1
    with pytest.raises(InputError, match="2,001 columns"):
        read(table(limits.MOST_COLUMNS + 1, ""), "assets")
    for cell in ("x" * 1_000_001, '"' + ("x" * 600_000 + "\n") * 2 + '"'):
        with pytest.raises(InputError, match=r"line 2 .* limit"):
            read(table(2, cell), "assets")


@pytest.mark.parametrize(
    "end", ["P2,no", "P2", 'P2,north,"a pu', "P2,north,pump\n" + "\0" * 100_000], ids=range(4)
)
def test_a_file_that_breaks_off_is_refused(read, end):
    with pytest.raises(UnsettledInputError, match="being copied"):
        read(f"asset_id,site,asset_class\nP1,north,pump\n{end}", "assets")


@pytest.mark.parametrize("end", ["P2,north,pump", "Total,1", "1 row selected", "Confidential", "P2,no\n"])
def test_a_whole_file_is_not_taken_for_half(read, end):
    assert read(f"asset_id,site,asset_class\nP1,north,pump\n{end}", "assets").kept["asset_id"][0] == "P1"
