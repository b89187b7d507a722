"""`meantime sql`."""

import csv
import json
import math
import sys
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

import duckdb

from flows.presentation.console import print_as_utf8, say, show_table
from transforms.common.formulas import escape_formula
from transforms.errors import ConfigurationError
from warehouse.storage.connection import WAREHOUSE_NAME, reading

_MOST_TABLE_ROWS = 1000

Row = Sequence[object]


def _rows(result: duckdb.DuckDBPyConnection) -> Iterator[Row]:
    while batch := result.fetchmany(10_000):
        yield from batch


def _as_table(names: list[str], rows: Iterator[Row]) -> None:
    shown = [row for _, row in zip(range(_MOST_TABLE_ROWS), rows, strict=False)]
    rounded = [[float(f"{cell:.7g}") if isinstance(cell, float) else cell for cell in row] for row in shown]
    show_table(names, [["NULL" if cell is None else cell for cell in row] for row in rounded])
    if next(rows, None) is not None:
        say(f"These are the first {_MOST_TABLE_ROWS:,} rows. --format csv gives them all.", is_error=True)


def _as_csv(names: list[str], rows: Iterator[Row]) -> None:
    print_as_utf8()
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(names)
    writer.writerows(
        [escape_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )


def _json_value(cell: object) -> object:
    if isinstance(cell, Decimal):
        return float(cell)
    return str(cell) if isinstance(cell, float) and not math.isfinite(cell) else cell


def _as_json(names: list[str], rows: Iterator[Row]) -> None:
    keys = [name if name not in names[:index] else f"{name}_{index}" for index, name in enumerate(names)]
    print("[", end="")
    for index, row in enumerate(rows):
        record = json.dumps(dict(zip(keys, map(_json_value, row), strict=True)), default=str)
        print(",\n " if index else "", record, sep="", end="")
    print("]")


def run_query(folder: Path, query: str, output_format: str) -> None:
    with reading(folder / "output" / WAREHOUSE_NAME) as connection:
        try:
            statements = connection.extract_statements(query)
            # A read-only connection still lets COPY and ATTACH write other files.
            reads = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)
            if len(statements) != 1 or statements[0].type not in reads:
                raise ConfigurationError(
                    "`meantime sql` is read-only, and runs one SELECT, DESCRIBE or SHOW."
                )
            connection.execute("set enable_external_access = false")
            result = connection.execute(query)
            write = {"table": _as_table, "csv": _as_csv, "json": _as_json}[output_format]
            write([column[0] for column in result.description], _rows(result))
        except duckdb.Error as error:
            raise ConfigurationError(f"The query failed. {error}") from None
