"""What was read, what was refused, and what may mislead."""

from collections import Counter
from collections.abc import Iterator

from flows.presentation.report.blocks import Beside, Block, Card, Cell, GridColumn, Note, grid, words
from flows.presentation.report.reader import Excerpt, Reader, Row
from transforms.common.wording import counted, plain, share, whole
from warehouse.tables.audit import FILES, FINDINGS, REJECTED_ROWS, RUNS

_MOST_FINDINGS, _MOST_REJECTIONS = 24, 8


def blocks(reader: Reader) -> Iterator[Block]:
    if reader.one(FILES):
        yield Beside(list(_tiles(reader)), "tiles")
    yield from _failed_runs(reader)
    yield from _findings(reader, "warning", "Warnings: a result may mislead", most_of_a_kind=3)
    yield from _findings(reader, "info", "Notes", most_of_a_kind=1)
    yield from grid(
        "Rejected rows",
        reader.top(REJECTED_ROWS, _MOST_REJECTIONS, "load_id desc, line"),
        GridColumn("Where", lambda row: f"{row['file']}, line {row['line']}"),
        words("What is wrong", "reason"),
        intro="These count in no result until they are corrected and exported again.",
    )


def _findings(reader: Reader, severity: str, title: str, most_of_a_kind: int) -> Iterator[Block]:
    """A few of every kind, so that a common one does not hide the rest."""
    rows = reader.query(
        """
        select *, count(*) over () as matches, count(*) over (partition by code) as of_kind,
            row_number() over (partition by code order by subject, message) as place
        from audit.findings where severity = ? qualify place <= ? order by place, code limit ?
        """,
        *(severity, most_of_a_kind, _MOST_FINDINGS),
    )
    rows.sort(key=lambda row: row["code"])
    shown = Counter(row["code"] for row in rows)

    def kind(row: Row) -> Cell:
        count = shown[row["code"]]
        cut = f"showing {count} of {row['of_kind']:,}" if count < row["of_kind"] else None
        return Cell(plain(row["code"]), cut) if row["place"] == 1 else Cell("")

    finding = GridColumn("Finding", lambda row: f"{row['subject']}: {row['message']}")
    yield from grid(title, Excerpt.from_counted_rows(rows, FINDINGS), GridColumn("Kind", kind), finding)


def _tiles(reader: Reader) -> Iterator[Card]:
    [read] = reader.query(
        "select count(distinct load_id) as files, coalesce(sum(rows_read), 0) as rows_read, "
        "(select count(*) from audit.rejected_rows) as rejected from audit.files where status = 'used'"
    )
    yield Card("Rows read", whole(read["rows_read"]), f"From {counted(read['files'], 'file')}.")
    if read["rows_read"]:
        detail = f"{share(read['rejected'] / read['rows_read'])} of those read."
        yield Card("Rows rejected", whole(read["rejected"]), detail, tone="doubt" if read["rejected"] else "")
    [counts] = reader.query(
        "select count(*) filter (where severity = 'warning') as warning, "
        "count(*) filter (where severity = 'info') as info from audit.findings"
    )
    detail = f"And {counted(counts['info'], 'note')}."
    yield Card("Warnings", whole(counts["warning"]), detail, tone="doubt" if counts["warning"] else "")
    [lives] = reader.query(
        """
        select count(*) as components, count(*) filter (where basis = 'handbook') as handbook,
            count(*) filter (where basis = 'constant_rate') as constant_rate,
            count(*) filter (where basis = 'none') as lifeless
        from results.components where scenario = 'base'
        """
    )
    if lives["components"]:
        phrases = {
            "handbook": "from a handbook",
            "constant_rate": "at a constant rate",
            "lifeless": "with none",
        }
        rest = ", ".join(f"{lives[kind]:,} {phrase}" for kind, phrase in phrases.items() if lives[kind])
        fitted = lives["components"] - sum(lives[kind] for kind in phrases)
        yield Card("Lives fitted to history", f"{fitted:,} of {lives['components']:,}", rest and f"{rest}.")


def _failed_runs(reader: Reader) -> Iterator[Block]:
    published = reader.top(RUNS, 2, "run_id desc", status="published").rows
    since = published[1]["run_id"] if len(published) > 1 else 0
    failed = reader.top(RUNS, 1, "run_id desc", f"run_id > {since:d}", status="failed")
    for run in failed.rows:
        yield Note(
            f"{counted(failed.total, 'run')} failed before this one. The last said: {run['error']}", "doubt"
        )
