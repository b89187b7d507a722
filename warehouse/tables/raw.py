"""The exports as they arrived. Everything in `core` and `results` is rebuilt from them."""

from warehouse.registry import RUN_ID, Table, flag, integer, text, time
from warehouse.tables.common import FILE

FILE_HASH = text("hash", "SHA-256 of the file's bytes.").required()
LOAD_ID = integer("load_id", "The order in which files were loaded, counted from 1.", at_least=1).required()

LOADS = Table(
    "raw",
    "loads",
    "One row per version of a file that was loaded.",
    ("load_id",),
    (
        LOAD_ID,
        FILE,
        FILE_HASH,
        text("encoding", "How the bytes became text: an encoding, `xlsx`, `xls` or `markup`.").required(),
        RUN_ID,
        time("loaded_at", "When the file was loaded, in UTC.").required(),
        flag("is_withdrawn", "Whether a user took the file out of use.").required(),
    ),
)

RAW_ROWS = Table(
    "raw",
    "rows",
    "One row per physical line of each distinct file, untouched.",
    (),
    (
        FILE_HASH,
        text("sheet", "The workbook's sheet; NULL for a text file."),
        integer("line", "The physical line, or sheet row.", at_least=1).required(),
        text("text", "The line's text.").required(),
    ),
    repeated=("hash", "sheet"),
)

DIGESTS = Table(
    "raw",
    "digests",
    "One row per month of a large `core` table, so that a run rewrites only the months that changed.",
    ("table_name", "month"),
    (
        text("table_name", "The table.").required(),
        time("month", "The month's first moment.").required(),
        text("digest", "The count and summed hashes of the month's rows.").required(),
    ),
)
