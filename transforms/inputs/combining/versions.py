"""What one source's exports gave, less all that a later export gives again word for word.

This is what keeps a nightly export of the whole history small. Every frame has the `load_id` of its export.
"""

import polars as pl

from transforms.common.frames import Tables, merged
from transforms.inputs.combining.copies import PROVENANCE
from transforms.inputs.sources.source import LOG_KINDS
from warehouse.registry import Table
from warehouse.tables.audit import FINDINGS, REJECTED_ROWS
from warehouse.tables.inputs import CONDITION_READINGS, INPUTS_BY_KIND, READING_IDENTITY, WORK_ORDERS
from warehouse.tables.raw import READINGS

_LOAD = pl.col("load_id")

LOGS = tuple(INPUTS_BY_KIND[kind] for kind in LOG_KINDS)

# What a row is a record of: an order, or its table's key.
# An export's rows with one identity stay or go together.
IDENTITY = {table: pl.struct(table.key).hash() for table in LOGS if table.key} | {
    CONDITION_READINGS: pl.struct(READING_IDENTITY).hash(),
    WORK_ORDERS: pl.when(pl.col("work_order_id").is_null())
    .then(pl.col("asset_id").hash() ^ pl.col("occurred_at").hash())
    .otherwise(pl.col("work_order_id").hash()),
}


def with_later_exports(table: Table, earlier: Tables, later: list[Tables]) -> Tables:
    """Stack later exports on `earlier`, and drop the rows that they repeat.

    `earlier` is one export's tables, or a result of this function. Batching does not affect it.
    """
    tables = merged(earlier, *later)
    if table not in IDENTITY or not later:
        return tables
    given = tables[table].height
    tables[table] = _without_repeated_rows(tables[table], earlier[table].height, IDENTITY[table])
    tables[REJECTED_ROWS] = _first_and_last_rejections(tables[REJECTED_ROWS])
    if tables[table].height > 0.75 * given:
        return tables
    return {each: _deep_copy(frame) for each, frame in tables.items()}


def _deep_copy(frame: pl.DataFrame) -> pl.DataFrame:
    """Copy the frame, since a filtered column of text keeps its export's whole text in memory."""
    return frame.with_columns(pl.col(pl.String).str.pad_end(0)).rechunk()


def _without_repeated_rows(rows: pl.DataFrame, settled: int, identity: pl.Expr) -> pl.DataFrame:
    identities = rows.select(identity.alias("identity")).with_row_index("row")
    candidates = identities.filter(pl.col("identity").is_in(identities["identity"][settled:].implode()))
    candidates = candidates.filter(pl.col("identity").is_duplicated())
    if candidates.is_empty():
        return rows
    content = rows.drop(PROVENANCE)
    # Gathering copies the rows, which pays only where they are few.
    is_few = candidates.height < rows.height / 4
    hashes = content[candidates["row"]].hash_rows() if is_few else content.hash_rows()[candidates["row"]]
    repeated = (
        candidates.with_columns(rows["load_id"].gather(candidates["row"]), content=hashes)
        .with_columns(pl.col("content").sum().over("identity", "load_id"))
        .filter(_LOAD.max().over("identity", "content") > _LOAD)
    )
    is_kept = pl.repeat(True, rows.height, eager=True).scatter(repeated["row"], False)
    if "work_type" in rows.columns and repeated.height:
        is_kept = is_kept.scatter(_examples(rows, identities, is_kept), True)
    return rows.filter(is_kept)


def _examples(orders: pl.DataFrame, identities: pl.DataFrame, is_kept: pl.Series) -> pl.Series:
    """Flags one repeated order of each sort to keep, so that an export still shows which columns it fills.

    Copies are compared by what their exports can show: which types of work, end times and numbers.
    """
    sorts = orders.select(
        "load_id", "work_type", pl.col("finished_at", "work_order_id").is_null(), *identities, is_kept=is_kept
    )
    loads = sorts.group_by("load_id").agg(is_mixed=pl.col("is_kept").n_unique() > 1).filter("is_mixed")
    sorts = sorts.filter(_LOAD.is_in(loads["load_id"].implode()))
    firsts = sorts.group_by("load_id", "work_type", "finished_at", "work_order_id").agg(pl.first("identity"))
    return sorts.join(firsts, on=["load_id", "identity"], how="semi")["row"]


def _first_and_last_rejections(rejected: pl.DataFrame) -> pl.DataFrame:
    first, last = (end.over("text", "reason") for end in (_LOAD.min(), _LOAD.max()))
    return rejected.filter((first == _LOAD) | (last == _LOAD))


def split_repeated_rejections(table: Table, rejected: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rejected rows that no later export of a log repeats, and those that one does."""
    is_repeated = _LOAD.max().over("text", "reason") > _LOAD if table in IDENTITY else pl.lit(False)
    return rejected.filter(~is_repeated), rejected.filter(is_repeated)


def fresh_findings(table: Table, tables: Tables) -> pl.DataFrame:
    """The findings, less those of a mostly repeated export whose code a later export also raises."""
    left = tables[table]["load_id"].value_counts(name="left")
    repeated = (
        tables[READINGS]
        .join(left, on="load_id", how="left")
        .filter(pl.col("left").fill_null(0) < pl.col("records") / 2)["load_id"]
    )
    is_stale = _LOAD.is_in(repeated.implode()) & (_LOAD.max().over("code") > _LOAD)
    return tables[FINDINGS].filter(~is_stale if table in IDENTITY else pl.lit(True)).drop("load_id", "source")
