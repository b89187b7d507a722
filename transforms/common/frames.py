"""Frames in the shape that the registry declares."""

from collections.abc import Iterable, Mapping
from functools import cache
from itertools import accumulate, pairwise
from statistics import mode
from typing import Any

import polars as pl

from warehouse.registry import Table, Type

Tables = dict[Table, pl.DataFrame]
Row = dict[str, Any]

DTYPES: dict[Type, pl.DataType] = {
    Type.TEXT: pl.String(),
    Type.NUMBER: pl.Float64(),
    Type.INTEGER: pl.Int64(),
    Type.FLAG: pl.Boolean(),
    Type.TIME: pl.Datetime("us"),
}


@cache
def schema_of(table: Table) -> pl.Schema:
    """The table's polars schema. It is shared between callers, so copy it before changing it."""
    dtypes = {column.name: DTYPES[column.type] for column in table.columns}
    return pl.Schema(dtypes | dict.fromkeys(table.repeated, pl.Categorical()))


def as_text(frame: pl.DataFrame) -> pl.DataFrame:
    """Categories as plain text, which a summary of a large table needs before it joins other tables."""
    return frame.cast({pl.Categorical: pl.String})


def as_categories(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Text columns as categories, for a small frame that is to join a large table."""
    return frame.cast(dict.fromkeys(names, pl.Categorical()))


def category(text: str | None) -> pl.Expr:
    """A literal that goes with a column of categories."""
    return pl.lit(text, pl.String).cast(pl.Categorical)


def frame_of(table: Table, rows: Iterable[Mapping[str, object]] = ()) -> pl.DataFrame:
    """A frame from rows that may leave columns out, but not add any."""
    listed = [dict(row) for row in rows]
    if not listed:
        return _empty(table).clone()
    if unknown := {name for row in listed for name in row} - set(table.column_names):
        raise KeyError(f"{table.full_name} has no column {sorted(unknown)}")
    return pl.DataFrame(listed, schema=schema_of(table))


@cache
def _empty(table: Table) -> pl.DataFrame:
    return pl.DataFrame(schema=schema_of(table))


def conform(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """The table's columns, in order and typed: NULL where the frame lacks one, and no others."""
    present = frame.schema
    changed = [
        pl.col(name).cast(dtype) if name in present else _null_column(table, name)
        for name, dtype in schema_of(table).items()
        if present.get(name) != dtype
    ]
    return (frame.with_columns(changed) if changed else frame).select(table.column_names)


@cache
def _null_column(table: Table, name: str) -> pl.Expr:
    return pl.lit(None, schema_of(table)[name]).alias(name)


def align_chunks(frame: pl.DataFrame) -> pl.DataFrame:
    """Cut all columns into chunks of the same lengths.

    Where one differs, polars copies them all at each use.
    """
    layouts = {column.name: tuple(column.chunk_lengths()) for column in frame}
    if len(set(layouts.values())) < 2:
        return frame
    usual = mode(layouts.values())
    starts = list(accumulate(usual, initial=0))

    def recut(column: pl.Series) -> pl.Series:
        whole = column.rechunk()
        return pl.concat([whole[start:end] for start, end in pairwise(starts)], rechunk=False)

    return pl.DataFrame([column if layouts[column.name] == usual else recut(column) for column in frame])


def merged(*outputs: Tables) -> Tables:
    """Several outputs as one, with the rows of a shared table, such as the findings, stacked."""
    parts: dict[Table, list[pl.DataFrame]] = {}
    for output in outputs:
        for table, frame in output.items():
            parts.setdefault(table, []).append(frame)
    return {
        table: align_chunks(pl.concat(frames)) if frames[1:] else frames[0] for table, frames in parts.items()
    }


def finish_table(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """The table's shape and order, with NULL for NaN and for numbers that overflowed or underflowed."""
    given = set(frame.columns)
    numbers = [usable for name, usable in _usable_numbers(table).items() if name in given]
    return conform(table, frame).with_columns(numbers).sort(table.key)


@cache
def _usable_numbers(table: Table) -> dict[str, pl.Expr]:
    numbers: dict[str, pl.Expr] = {}
    for column in table.columns:
        if column.type is Type.NUMBER:
            value = pl.col(column.name)
            is_usable = (
                value.is_finite() if column.above is None else value.is_finite() & (value > column.above)
            )
            numbers[column.name] = pl.when(is_usable).then(value)
    return numbers
