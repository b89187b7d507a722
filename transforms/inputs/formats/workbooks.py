"""xlsx and xls files to lines: one for each sheet row, its cells parted by tabs.

A typed value gets a spelling that no setting can change: a date is ISO 8601, a time or duration is
`40:00:00`, and a number with a fraction has an exponent, as in `1.125e0`. Below its first row, a merged
cell holds a ditto mark.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import polars as pl

from transforms.errors import InputError
from transforms.inputs.formats.limits import check_range
from transforms.inputs.formats.packing import check_packed_workbook
from transforms.inputs.formats.xls_styles import xls_looks
from transforms.inputs.formats.xlsx_styles import Looks, as_formatted, xlsx_looks

if TYPE_CHECKING:
    import fastexcel

FORMAT_BY_MARK = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xls"}
EXACT = "e0"
DITTO = "〃"
ONLY_SHEET = "Table"
# Excel has one type for dates and durations. Under 20 years from its epoch, a value is a duration,
# unless it is over a year and stands among dates.
_YEAR_SECONDS = 366 * 86_400
_LONGEST_DURATION_SECONDS = 20 * 365 * 86_400


def workbook_lines(file: str, data: bytes, form: str) -> pl.DataFrame:
    import fastexcel

    if form == "xlsx":
        check_packed_workbook(file, data)
    elif "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError(f"{file} is protected by a password or label. Save a copy without it.")
    try:
        book = fastexcel.read_excel(data)
        looks = xlsx_looks(data) if form == "xlsx" else xls_looks(data, book.sheet_names)
        return sheet_lines(
            (name, _rows(file, book, name, looks.get(name, Looks()))) for name in book.sheet_names
        )
    except BaseException as error:
        # The parser's panics are no Exception, and their class cannot be imported.
        if not isinstance(error, fastexcel.FastExcelError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{file} cannot be read as a workbook: it is cut short, damaged, protected or another kind of "
            f"Office file ({str(error).strip().splitlines()[0]}). Save it again as xlsx or CSV."
        ) from None


def sheet_lines(sheets: Iterable[tuple[str, pl.Series]]) -> pl.DataFrame:
    """A workbook's rows as lines. An empty sheet keeps one line, so that the others keep their numbers."""
    frames = [
        (rows if len(rows) else pl.Series([""]))
        .to_frame("text")
        .select(sheet=pl.lit(name), line=pl.int_range(1, pl.len() + 1, dtype=pl.Int64), text="text")
        for name, rows in sheets
    ]
    return pl.concat(
        [pl.DataFrame(schema={"sheet": pl.String, "line": pl.Int64, "text": pl.String}), *frames]
    )


def exact(number: pl.Expr) -> pl.Expr:
    """The text of a number, marked so that its point is decimal whatever the settings."""
    return number.str.replace(r"^-?\d*\.\d+$", f"${{0}}{EXACT}")


def as_rows(cells: pl.DataFrame) -> pl.Series:
    if cells.is_empty():
        return pl.Series(dtype=pl.String)
    cell = pl.all()
    quoted = '"' + cell.str.replace_all('"', '""', literal=True) + '"'
    written = cells.select(pl.when(cell.str.contains('["\t\r\n]')).then(quoted).otherwise(cell).name.keep())
    return written.select(pl.concat_str(pl.all().fill_null(""), separator="\t")).to_series()


def _rows(file: str, book: "fastexcel.ExcelReader", name: str, looks: Looks) -> pl.Series:
    def load(dtype: "fastexcel.DType") -> "fastexcel.ExcelSheet":
        return book.load_sheet(name, header_row=None, skip_rows=0, dtypes=dtype)

    sheet = load("string")
    check_range(file, sheet.height, sheet.width, sheet.height * sheet.width)
    if not sheet.width:
        return pl.Series(dtype=pl.String)
    batch, errors = sheet.to_arrow_with_errors()
    first_column = sheet.selected_columns[0].absolute_index
    del sheet
    texts = _with_errors(pl.DataFrame(batch), errors.errors if errors else [])
    # The parser gives a column one type. Which types a cell can take shows what it is.
    numbers, flags, spans = (load(dtype).to_polars() for dtype in ("float", "boolean", "duration"))
    columns = [_cells_as_text(*each) for each in zip(texts, numbers, flags, spans, strict=True)]
    return as_rows(pl.DataFrame(_as_shown(dict(enumerate(columns, first_column)), looks)))


def _as_shown(columns: dict[int, pl.Series], looks: Looks) -> list[pl.Series]:
    for (column, mask), places in looks.padded.items():
        if column in columns and (rows := [row for row in places if 0 <= row < len(columns[column])]):
            columns[column] = columns[column].scatter(rows, as_formatted(columns[column].gather(rows), mask))
    below: dict[int, list[int]] = {}
    for column, first_row, last_row in sorted(looks.merges):
        if column in columns and first_row < len(columns[column]) and columns[column][first_row] is not None:
            rows = below.setdefault(column, [])
            rows += range(max([first_row, *rows[-1:]]) + 1, min(last_row + 1, len(columns[column])))
    return [cells.scatter(below[at], DITTO) if below.get(at) else cells for at, cells in columns.items()]


def _with_errors(texts: pl.DataFrame, errors: list["fastexcel.CellError"]) -> list[pl.Series]:
    """The columns with each formula's error written out, so that it does not pass for an empty cell."""
    columns = texts.get_columns()
    faults = pl.DataFrame(
        [(*error.offset_position, "#N/A" if "(NA)" in error.detail else "#ERROR!") for error in errors],
        schema=["row", "column", "text"],
        orient="row",
    )
    for (column,), found in faults.partition_by("column", as_dict=True).items():
        columns[column] = columns[column].scatter(found["row"], found["text"])
    return columns


def _cells_as_text(texts: pl.Series, numbers: pl.Series, flags: pl.Series, spans: pl.Series) -> pl.Series:
    text, number = pl.col("text"), pl.col("number")
    seconds = (pl.col("span").dt.total_milliseconds() / 1000).round().cast(pl.Int64)
    hours, minutes, rest = (
        part.cast(pl.String).str.zfill(2)
        for part in (seconds.abs() // 3600, seconds.abs() // 60 % 60, seconds.abs() % 60)
    )
    clock = pl.concat_str(
        pl.when(seconds < 0).then("-" + hours).otherwise(hours), minutes, rest, separator=":"
    )
    is_date = (seconds > _LONGEST_DURATION_SECONDS).any() & (seconds > _YEAR_SECONDS)
    moment = text.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", strict=False).dt.round("1s")
    has_clock = (spans.dt.total_milliseconds() % 86_400_000 != 0).any()
    date = moment.dt.to_string("%Y-%m-%d %H:%M:%S" if has_clock else "%Y-%m-%d")
    spelling = (
        pl.when(pl.col("flag").is_not_null() & (number % 1 != 0))
        .then(exact(number.cast(pl.String)))
        .otherwise(text)
    )
    if spans.count():
        spelling = pl.when(is_date).then(pl.coalesce(date, text)).otherwise(pl.coalesce(clock, spelling))
    cells = pl.DataFrame({"text": texts, "number": numbers, "flag": flags, "span": spans})
    return cells.select(spelling.alias(texts.name)).to_series()
