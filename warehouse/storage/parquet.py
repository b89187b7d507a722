"""Parquet copies of the tables."""

import json
from collections.abc import Iterable
from pathlib import Path

import duckdb

from warehouse.registry import Table
from warehouse.storage.sql_text import column_list, literal, qualified


def write_parquet(
    connection: duckdb.DuckDBPyConnection, tables: Iterable[Table], folder: Path, run_id: int
) -> None:
    """Each file names its run in its footer. The manifest's name sorts last, so it is swapped in last."""
    rows = {}
    for table in tables:
        name = f"{table.schema}/{table.name}.parquet"
        (folder / table.schema).mkdir(parents=True, exist_ok=True)
        [(rows[name],)] = connection.execute(
            f"copy (select {column_list(table)} from {qualified(table)}) to {literal(str(folder / name))} "
            f"(format parquet, kv_metadata {{run_id: '{run_id:d}'}})"
        ).fetchall()
    if rows:
        (folder / "run.json").write_text(json.dumps({"run_id": run_id, "rows": rows}, indent=1))
