"""The most that an export may hold. Each limit is far above real use, and is checked before the work."""

from transforms.errors import InputError

GB = 10**9
MOST_FILE_BYTES = 8 * GB
MOST_COLUMNS = 2_000
MOST_ROW_BYTES = 1_000_000
MOST_UNPACKED_BYTES = 4 * GB
MOST_SHEET_CELLS = 100_000_000

# Real workbooks unpack to 5 to 30 times their size, and fill far more than one cell in a hundred.
_MOST_EXPANSION, _HARMLESS_BYTES = 200, GB // 10
_MOST_CELLS_PER_VALUE, _HARMLESS_CELLS = 100, 5_000_000


def check_file_size(file: str, size: int) -> None:
    if size > MOST_FILE_BYTES:
        raise InputError(
            f"{file} is {size / GB:,.1f} GB, over the limit of {MOST_FILE_BYTES // GB} GB for one file. "
            "Export it in parts, such as one a year."
        )


def check_row_size(file: str, line: int, size: int) -> None:
    if size > MOST_ROW_BYTES:
        raise InputError(
            f"{file}: line {line} is {size:,} bytes long, over the limit of {MOST_ROW_BYTES:,} for a cell or "
            "row. Export it without its attachments or long texts."
        )


def check_columns(file: str, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise InputError(
            f"{file} has {columns:,} columns, over the limit of {MOST_COLUMNS:,}. Export fewer columns."
        )


def check_expansion(file: str, size: int, unpacked: int) -> None:
    if unpacked > min(MOST_UNPACKED_BYTES, max(_HARMLESS_BYTES, _MOST_EXPANSION * size)):
        raise InputError(
            f"{file} expands to {unpacked / 10**6:,.0f} MB or more, over the limit for a packed file "
            f"({_MOST_EXPANSION} times its size, and {MOST_UNPACKED_BYTES // GB} GB). "
            "Unpack it, or save it as CSV."
        )


def check_range(file: str, rows: int, columns: int, values: int) -> None:
    """Refuses a sheet whose range is too large, since even its empty cells are held in memory."""
    most = min(MOST_SHEET_CELLS, max(_HARMLESS_CELLS, _MOST_CELLS_PER_VALUE * values))
    if rows * columns > most or columns > MOST_COLUMNS:
        raise InputError(
            f"{file} has a sheet of {rows:,} rows by {columns:,} columns with {values:,} values, over the "
            f"limit of {MOST_COLUMNS:,} columns and {most:,} cells. Delete stray cells far from the table, "
            "or save it as CSV."
        )
