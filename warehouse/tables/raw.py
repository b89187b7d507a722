"""The exports as they arrived. Everything in `core` and `results` is rebuilt from them."""

from warehouse.registry import RUN_ID, Table, flag, integer, text, time

FILE_HASH = text("hash", "SHA-256 of the file's bytes.").required()
LOAD_ID = integer("load_id", "The order in which files were loaded, counted from 1.", at_least=1).required()

LOADS = Table(
    "raw",
    "loads",
    "One row per version of a file that was loaded.",
    ("load_id",),
    (
        LOAD_ID,
        text("file", "The name that it has now, or had last, from the project folder.").required(),
        FILE_HASH,
        text("encoding", "How the bytes became text: an encoding, `xlsx`, `xls` or `markup`.").required(),
        RUN_ID,
        time("loaded_at", "When the file was loaded, in UTC.").required(),
        flag("is_withdrawn", "Whether a user took the file out of use.").required(),
        text("loaded_as", "The name under which it arrived."),
        flag("is_on_disk", "Whether the latest run found it in the folder."),
        integer(
            "copy_of", "The load of which it is a mere copy. The two count once, and are withdrawn together."
        ),
        integer("replaced_by", "The load that took its name, by overwriting it or after it was deleted."),
    ),
)

_SHEET = text("sheet", "The workbook's sheet; NULL for a text file.")
_TEXT = text("text", "The line's text.").required()

LINES = Table(
    "raw",
    "lines",
    "One row per stored line of text, which any number of files may share.",
    ("line_id",),
    (integer("line_id", "The stored line's number.").required(), _TEXT),
    varied=("text",),
)

SPANS = Table(
    "raw",
    "spans",
    "One row per stretch of a file's lines that stand in the same order in `raw.lines`.",
    ("hash", "span"),
    (
        FILE_HASH,
        integer("span", "Gives the order of the file's stretches.").required(),
        _SHEET,
        integer("first_line", "The physical line, or sheet row, on which it starts.", at_least=1).required(),
        integer("first_line_id", "The stored line with that line's text.").required(),
        integer("lines", "How many lines it has.", at_least=1).required(),
    ),
    repeated=("hash", "sheet"),
)

RAW_ROWS = Table(
    "raw",
    "rows",
    "One row per physical line of each distinct file, untouched.",
    (),
    (FILE_HASH, _SHEET, integer("line", "The physical line, or sheet row.", at_least=1).required(), _TEXT),
    query="""
    select hash, sheet, first_line + step as line, text
    from (select *, unnest(range(lines)) as step from raw.spans) as steps
    join raw.lines as stored on stored.line_id = first_line_id + step
    """,
)

READINGS = Table(
    "raw",
    "readings",
    "One row per version of a file and source that has read it, as of the last time that it did.",
    ("load_id", "source"),
    (
        LOAD_ID,
        integer("source", "Which `[[source]]` read it, counted from 1.", at_least=1).required(),
        text("kind", "That source's kind.").required(),
        text("mapping", "The source's settings that found the file's columns, as JSON.").required(),
        integer("rows_kept", "Rows that passed the checks.").required(),
        integer("rows_rejected", "Rows that failed a check.").required(),
        integer("records", "What the kept rows came to, since one order may have several.").required(),
        text("conventions", "How its values show dates and decimals to be written, such as `day_first`."),
    ),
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
