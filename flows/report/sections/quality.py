"""What was read, what was refused, and what may mislead."""

from collections import Counter
from collections.abc import Iterator

from flows.report.blocks import Beside, Block, Card, Cell, Column, Note, grid, words
from flows.report.reader import Found, Reader, Row
from flows.report.wording import counted, plain, share, whole
from warehouse.tables.audit import FINDINGS, REJECTED_ROWS, RUNS

_MOST_KINDS, _MOST_REJECTIONS = 20, 8


def blocks(reader: Reader) -> Iterator[Block]:
    kinds = reader.query(
        """
        select severity, code, count(*) as findings, min(subject) as subject,
            first(message order by subject, message) as message
        from audit.findings where severity <> 'error' group by severity, code
        order by severity desc, findings desc, code
        """
    )
    yield Beside(list(_tiles(reader, kinds)), "tiles")
    yield from _failed_runs(reader)
    for severity, title in (("warning", "Warnings: a result may mislead"), ("info", "Notes")):
        found = Found.among([kind for kind in kinds if kind["severity"] == severity], _MOST_KINDS, FINDINGS)
        yield from grid(title, found, words("Kind", "code", plain), Column("Finding", _example))
    yield from grid(
        "Rejected rows",
        reader.top(REJECTED_ROWS, _MOST_REJECTIONS, "load_id desc, line"),
        Column("Where", lambda row: Cell(row["file"], f"line {row['line']}")),
        words("What is wrong", "reason"),
        intro="These count in no result until they are corrected and exported again.",
    )


def _example(kind: Row) -> Cell:
    cut = f"Showing 1 of {kind['findings']:,}. The rest are in {FINDINGS.full_name}."
    return Cell(f"{kind['subject']}: {kind['message']}", cut if kind["findings"] > 1 else None)


def _tiles(reader: Reader, kinds: list[Row]) -> Iterator[Card]:
    [read] = reader.query(
        "select count(distinct load_id) as files, coalesce(sum(rows_read), 0) as rows_read, "
        "(select count(*) from audit.rejected_rows) as rejected from audit.files where status = 'used'"
    )
    yield Card("Rows read", whole(read["rows_read"]), f"From {counted(read['files'], 'file')}.")
    if read["rows_read"]:
        detail = f"{share(read['rejected'] / read['rows_read'])} of those read."
        yield Card("Rows rejected", whole(read["rejected"]), detail, tone="doubt" if read["rejected"] else "")
    counts = Counter[str]()
    for kind in kinds:
        counts[kind["severity"]] += kind["findings"]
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
