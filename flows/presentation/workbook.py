"""Tables as an Excel workbook, in which text stays text."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from transforms.common.frames import Tables

_ROWS_PER_SHEET = 1_048_575
_LONGEST_CELL = 32_767
_CUT_MARK = " [cut at Excel's limit]"


def _write_sheet(book: Any, name: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True})
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    for column, heading in enumerate(headings):
        is_prose = heading in ("reason", "message", "meaning", "text", "advice", "job", "headline", "detail")
        sheet.set_column(column, column, 80 if is_prose else max(len(heading) + 4, 18))
        sheet.write_string(0, column, heading, bold)
    number = 0
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row):
            if isinstance(value, str):
                # `write` would make formulas, links and rich text of some strings.
                fits = len(value) <= _LONGEST_CELL
                sheet.write_string(
                    number, column, value if fits else value[: _LONGEST_CELL - len(_CUT_MARK)] + _CUT_MARK
                )
            elif isinstance(value, datetime) and value.year < 1900:
                sheet.write_string(number, column, value.isoformat(" "))
            elif isinstance(value, datetime) and headings[column] in ("due_date", "month"):
                sheet.write_datetime(number, column, value, day)
            elif value is not None:
                sheet.write(number, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, number, len(headings) - 1)


def write_workbook(tables: Tables, path: Path) -> None:
    """A table longer than a sheet goes on over several. The last sheet explains the columns."""
    partial = path.with_name(f".{path.name}.part")
    try:
        with xlsxwriter.Workbook(partial, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
            for table, frame in tables.items():
                for index, rows in enumerate(frame.iter_slices(_ROWS_PER_SHEET)):
                    name = f"{table.name[:27]} {index + 1}" if index else table.name[:31]
                    _write_sheet(book, name, frame.columns, rows.iter_rows())
            meanings = [(table.name, each.name, each.comment) for table in tables for each in table.columns]
            _write_sheet(book, "dictionary", ("table", "column", "meaning"), meanings)
        partial.replace(path)
    except FileCreateError as error:
        raise error.args[0] from None
    finally:
        partial.unlink(missing_ok=True)
