"""Rows that belong to an order on another row: its continuation lines, and its tasks.

Each takes the order's cells before they are typed, and is folded into it afterwards.
"""

from dataclasses import dataclass, field

import polars as pl

from transforms.common.findings import Finding, Severity
from transforms.inputs.layout.order_rows import combine_column
from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.lexicon import is_listed
from transforms.inputs.sources.source import ADDITIVE, Source
from transforms.inputs.sources.words import TOTAL_WORD, YES_OR_NO, code_key, first_few
from transforms.inputs.values.cells import as_shown, blanks_as_null, without, without_point_zero

_OF_THE_ORDER = ("work_order_id", "work_type", "status", "occurred_at", "started_at", "finished_at")
_LINKS = pl.Schema({"line": pl.Int64(), "head": pl.Int64()})


@dataclass(frozen=True)
class Dependents:
    """`links` has each dependent row's `line`, and that of its order, `head`. Stray tasks have no order."""

    links: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=_LINKS))
    stray_tasks: list[int] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def attach_dependents(
    file: str, lines: pl.DataFrame, records: Records, layout: Layout, source: Source
) -> Dependents:
    """Gives the records of continuation lines and tasks the cells of their orders."""
    if source.kind != "work_orders":
        return Dependents()
    continued, of_continued = _attach_continuations(file, lines, records, layout, source)
    tasks, strays, of_tasks = _attach_tasks(file, records, layout)
    pairs = pl.concat([continued, tasks])
    for position in layout.positions_of(*(source.order_totals or [])) if pairs.height else ():
        records.cells[position] = records.cells[position].clone().scatter(pairs["line"], None)
    links = pairs.select(records.line.gather(pairs[name]).alias(name) for name in _LINKS)
    return Dependents(links, strays, of_continued + of_tasks)


def _is_blank(cells: pl.Series) -> pl.Series:
    return cells.is_null() | (cells == "")


def _copy_cells(records: Records, pairs: pl.DataFrame, layout: Layout, always: set[int]) -> None:
    """Blank cells take the order's, but for its figures and text, which count once."""
    for position in set(records.cells) - layout.positions_of(*ADDITIVE, "description"):
        cells = records.cells[position]
        own, given = cells.gather(pairs["line"]), cells.gather(pairs["head"])
        taken = given if position in always else given.zip_with(_is_blank(own), own)
        records.cells[position] = cells.clone().scatter(pairs["line"], taken)


def _attach_continuations(
    file: str, lines: pl.DataFrame, records: Records, layout: Layout, source: Source
) -> tuple[pl.DataFrame, list[Finding]]:
    """A continuation line has no asset, date, type or number of its own, and is no total or remark."""
    none = pl.DataFrame(schema=_LINKS)
    times = layout.positions_of("occurred_at", "started_at", "finished_at")
    if source.continued_rows is False or not times or "asset_id" not in layout.positions:
        return none, []
    is_bare = _is_blank(records.cells[min(times)])
    if not is_bare.any():
        return none, []
    for position in layout.positions_of("asset_id", *_OF_THE_ORDER[1:]):
        is_bare &= _is_blank(records.cells[position])
    for numbers in (records.cells[at].replace("", None) for at in layout.positions_of("work_order_id")):
        is_bare &= numbers.is_null() | (numbers == numbers.forward_fill().shift()).fill_null(False)
    is_bare &= ~records.line.is_in(records.irregular.drop_nulls("fault")["line"].implode())
    rows = is_bare.to_frame("is_bare").with_row_index("line")
    rows = rows.with_columns(head=pl.when(~pl.col("is_bare")).then("line").forward_fill())
    rows = rows.filter("is_bare").drop_nulls("head")
    text = lines["text"].gather(records.line.gather(rows["line"]) - 1)
    is_item = ~text.str.contains(rf"(?i)\b(?:{TOTAL_WORD})\b|^\W*\*")
    if source.continued_rows is None:
        # A first cell that stands alone is a title or a footer.
        is_item &= text.str.contains(rf"{layout.dialect.sign}.*\w") & text.str.contains(
            r"\p{L}{2}|\p{L}-?\d\d"
        )
    pairs = rows.filter(is_item).select(_LINKS.names()).cast(_LINKS)
    if pairs.is_empty():
        return none, []
    read = [
        name
        for name in layout.positions
        if name not in _OF_THE_ORDER
        and not all(_is_blank(records.cells[at].gather(pairs["line"])).all() for at in layout.positions[name])
    ]
    _copy_cells(records, pairs, layout, set())
    added = f", with their {first_few(read)}" if read else ""
    message = (
        f"{file}: rows with no asset or date are read as continuing the order above them{added}: "
        f"line {first_few(records.line.gather(pairs['line']))}."
    )
    severity: Severity = "warning" if read and source.continued_rows is None else "info"
    advice = " Set `continued_rows` to confirm or change that." * (severity == "warning")
    return pairs, [Finding(severity, "continued_rows", file, message + advice)]


def _is_task_code(code: str) -> bool:
    """A yes, a word for a task, or a task's number."""
    is_number = code.isdecimal() and int(code) > 0
    return is_number or YES_OR_NO.get(code_key(code)) == "true" or is_listed(code, "tasks")


def _attach_tasks(
    file: str, records: Records, layout: Layout
) -> tuple[pl.DataFrame, list[int], list[Finding]]:
    none = pl.DataFrame(schema=_LINKS)
    if layout.task_mark is None:
        return none, [], []

    def ids(position: int | None) -> pl.Series:
        if position is None:
            return pl.repeat(None, len(records.line), dtype=pl.String, eager=True)
        return without_point_zero(blanks_as_null(as_shown(records.cells[position]), keeps_na=False))

    marks = ids(layout.task_mark)
    is_task = marks.is_in(list(filter(_is_task_code, marks.drop_nulls().unique()))).fill_null(False)
    if not is_task.any():
        return none, [], []
    number = layout.positions.get("work_order_id", [None])[-1]
    rows = pl.DataFrame({"number": ids(number), "parent": ids(layout.parent_order), "site": ids(layout.site)})
    rows = rows.with_row_index("line").with_columns(pl.col("site").fill_null(""))
    heads = rows.filter(~is_task).select("site", parent="number", head="line")
    heads = heads.unique(["site", "parent"], keep="last", maintain_order=True)
    tasks = rows.filter(is_task).join(heads, on=["site", "parent"], how="left", maintain_order="left")
    pairs = tasks.drop_nulls("head").select(_LINKS.names()).cast(_LINKS)
    strays = tasks.filter(pl.col("head").is_null())["line"]
    _copy_cells(records, pairs, layout, layout.positions_of(*_OF_THE_ORDER))
    for position in layout.positions_of("description"):
        # A task's text names what was moved or opened on the way, and not what failed.
        records.cells[position] = without(records.cells[position], is_task.clone().scatter(strays, False))
    for position in layout.positions.get("work_type", []):
        records.cells[position] = records.cells[position].clone().scatter(strays, None)
    findings, start = [], f"{file}: '{layout.headings[layout.task_mark]}' marks"
    if pairs.height:
        message = f"{start} {pairs.height:,} row(s) as tasks. Each adds its cost and labour to its order."
        findings.append(Finding("info", "task_rows", file, message))
    stray_lines = records.line.gather(strays).to_list()
    if stray_lines:
        message = (
            f"{start} tasks whose order is not found in the file: line {first_few(stray_lines)}. They "
            "count as other work. Export each with its order, and with the column that `parent_order` names."
        )
        findings.append(Finding("warning", "task_without_order", file, message))
    return pairs, stray_lines, findings


def _with_heads(orders: pl.DataFrame, links: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of orders that have dependents, each with its `head`, and the other rows."""
    is_linked = pl.col("line").is_in(pl.concat([links["line"], links["head"]]).implode())
    linked = orders.filter(is_linked).join(links, on="line", how="left", maintain_order="left")
    return linked.with_columns(pl.col("head").fill_null(pl.col("line"))), orders.filter(~is_linked)


def fold_dependents(orders: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """One row for each asset and part of an order. A row with no part is about the first one named."""
    if links.is_empty():
        return orders
    linked, others = _with_heads(orders, links)
    part = pl.col("part").fill_null(pl.col("part").first(ignore_nulls=True).over("head", "asset_id"))
    jobs = (
        linked.sort(pl.col("line") != pl.col("head"), "line")
        .with_columns(part)
        .group_by("head", of_asset="asset_id", of_part="part")
        .agg(combine_column(name).alias(name) for name in orders.columns)
    )
    return others.merge_sorted(jobs.select(orders.columns).cast(orders.schema).sort("line"), "line")


def share_among_parts(orders: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """A figure that only the order's own row gives is shared equally among its parts."""
    if links.is_empty():
        return orders
    linked, others = _with_heads(orders, links)
    shares = [
        pl.when((figure.count() == 1) & figure.first().is_not_null())
        .then(figure.first() / pl.len())
        .otherwise(figure)
        .over("head", "asset_id")
        .alias(name)
        for name in ADDITIVE
        for figure in [pl.col(name)]
    ]
    return others.merge_sorted(linked.with_columns(shares).drop("head"), "line")
