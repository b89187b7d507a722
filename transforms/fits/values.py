"""Model outputs as table values: what is not a number becomes NULL, and caveats become one text."""

import polars as pl

from transforms.frames import conform
from warehouse.registry import Table, Type


def sentences(*parts: str | None) -> str | None:
    return " ".join(dict.fromkeys(part for part in parts if part)) or None


def finished(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """The table's shape and order, with NULL for NaN and for numbers that overflowed or underflowed."""
    numbers = []
    for column in table.columns:
        if column.type is Type.NUMBER:
            value = pl.col(column.name)
            is_usable = (
                value.is_finite() if column.above is None else value.is_finite() & (value > column.above)
            )
            numbers.append(pl.when(is_usable).then(value))
    return conform(table, frame).with_columns(numbers).sort(table.key)
