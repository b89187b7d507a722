"""A Parquet file to lines, as if it were a workbook of one sheet with the column names in its first row."""

import io

import polars as pl

from transforms.errors import InputError, UnsettledInputError
from transforms.inputs.formats.limits import check_columns, check_expansion
from transforms.inputs.formats.workbooks import ONLY_SHEET, as_rows, exact, sheet_lines

PARQUET_MARK = b"PAR1\x15"


def parquet_lines(file: str, data: bytes) -> pl.DataFrame:
    import pyarrow
    import pyarrow.parquet

    if not data.endswith(b"PAR1"):
        raise UnsettledInputError(
            f"{file} is a Parquet file that is cut short. If it is still being copied, run again when it is "
            "complete; else export it again."
        )
    try:
        metadata = pyarrow.parquet.read_metadata(io.BytesIO(data))
        check_columns(file, metadata.num_columns)
        groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
        values = sum(group.column(at).num_values for group in groups for at in range(group.num_columns))
        check_expansion(file, len(data), max(values, sum(group.total_byte_size for group in groups)))
        table = pl.read_parquet(data)
    except (
        pyarrow.ArrowException,
        OSError,
        pl.exceptions.PolarsError,
        pl.exceptions.PanicException,
    ) as error:
        raise InputError(
            f"{file} cannot be read as Parquet ({str(error).strip().splitlines()[0]}). Export it again."
        ) from None
    cells = pl.DataFrame([column for whole in table for column in _column_as_text(whole)])
    # A text that many rows repeat is stored once, and takes its full size only in the lines.
    check_expansion(file, len(data), sum(int(each.str.len_bytes().cast(pl.Int64).sum()) for each in cells))
    header = pl.DataFrame({name: [name] for name in cells.columns})
    return sheet_lines([(ONLY_SHEET, as_rows(pl.concat([header, cells])))])


def _column_as_text(column: pl.Series) -> list[pl.Series]:
    """The column as text that no setting can misread. A list or a blob is no cell, and is left empty."""
    name, dtype = column.name, column.dtype
    if isinstance(dtype, pl.Struct):
        return [
            each
            for part in column.struct.unnest()
            for each in _column_as_text(part.alias(f"{name}.{part.name}"))
        ]
    if dtype.is_nested() or dtype in (pl.Binary, pl.Object):
        return [pl.repeat(None, len(column), dtype=pl.String, eager=True).alias(name)]
    if isinstance(dtype, pl.Duration):
        return [(column.dt.total_seconds().cast(pl.String) + " s").alias(name)]
    if isinstance(dtype, pl.Datetime):
        return [column.dt.to_string("%Y-%m-%d %H:%M:%S%.f" + ("%:z" if dtype.time_zone else ""))]
    if dtype.is_float() or dtype.is_decimal():
        text = (column.fill_nan(None) if dtype.is_float() else column).cast(pl.String)
        return [text.to_frame().select(exact(pl.first().str.replace(r"\.0+$", ""))).to_series()]
    return [column.cast(pl.String)]
