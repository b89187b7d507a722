import io
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter
import xlwt
from pandera.backends.polars.container import DataFrameSchemaBackend

from transforms.common.checks import MOST_UNSCREENED_ROWS
from transforms.inputs.formats.decoding import decode_export
from transforms.inputs.reading import read_export
from transforms.inputs.sources.source import Source


@pytest.fixture(scope="session")
def read():
    def read(content, kind="work_orders", **keys):
        source = Source.model_validate({"kind": kind, "files": "*.csv", **keys})
        data = content.encode() if isinstance(content, str) else content
        return read_export("in.csv", decode_export("in.csv", data, source.encoding), source)

    return read


@pytest.fixture(scope="session")
def read_column(read):
    """Reads cells as one column of otherwise sound orders; a rejected cell comes back as "rejected"."""

    def read_column(name, cells, **keys):
        defaults = {"work_type": "failure", "occurred_at": "1950-01-01"}
        text = f"asset_id;{name}\n" + "".join(f"P1;{cell}\n" for cell in cells)
        reading = read(text, defaults={key: value for key, value in defaults.items() if key != name}, **keys)
        values = dict(reading.kept.select("line", name).rows())
        values |= dict.fromkeys(reading.rejected["line"], "rejected")
        return [values[line] for line in range(2, len(cells) + 2)]

    return read_column


def _format_of(value):
    formats = {datetime: "dd/mm/yy hh:mm", date: "mm/dd/yy", time: "hh:mm", timedelta: "[h]:mm"}
    return formats.get(type(value), "General")


def _cells(rows):
    return [
        (row, at, value)
        for row, cells in enumerate(rows)
        for at, value in enumerate(cells)
        if value is not None
    ]


@pytest.fixture(scope="session")
def workbook():
    """Writes sheets of typed cells as "xlsx", "xlsx-1904" or "xls"."""

    def xlsx(sheets, out, is_1904):
        with xlsxwriter.Workbook(out, {"date_1904": is_1904, "in_memory": True}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for row, at, value in _cells(rows):
                    sheet.write(row, at, value, book.add_format({"num_format": _format_of(value)}))

    def xls(sheets, out):
        book = xlwt.Workbook(style_compression=2)
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for row, at, value in _cells(rows):
                number = value / timedelta(days=1) if isinstance(value, timedelta) else value
                sheet.write(row, at, number, xlwt.easyxf(num_format_str=_format_of(value)))
        book.save(out)

    def workbook(sheets, form="xlsx"):
        out = io.BytesIO()
        xls(sheets, out) if form == "xls" else xlsx(sheets, out, form.endswith("1904"))
        return out.getvalue()

    return workbook


@pytest.fixture(params=[MOST_UNSCREENED_ROWS, 1], ids=["ordinary", "large"])
def size_limit(request, monkeypatch):
    """Runs a test twice: as it is, and with any frame of two rows or more taken for a large one."""
    for module in ("common.checks", "inputs.values.validation"):
        monkeypatch.setattr(f"transforms.{module}.MOST_UNSCREENED_ROWS", request.param)
    return request.param


@pytest.fixture
def validated_rows(monkeypatch):
    """The height of each frame on which pandera has run a frame-wide check."""
    heights, run_check = [], DataFrameSchemaBackend.run_check

    def record(backend, frame, *arguments):
        heights.append(frame.collect().height)
        return run_check(backend, frame, *arguments)

    monkeypatch.setattr(DataFrameSchemaBackend, "run_check", record)
    return heights
