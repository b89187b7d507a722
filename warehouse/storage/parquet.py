"""Parquet copies of the tables."""

import json
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb

from warehouse.registry import Table
from warehouse.storage.sql_text import column_list, literal, qualified

# Its name sorts after the schemas' files, so it is swapped in last.
_MANIFEST_NAME = "run.json"
# Rows keep their order, so much of the work on one file takes only one core.
_FILES_AT_ONCE = 2


def write_parquet(
    connection: duckdb.DuckDBPyConnection, tables: Iterable[Table], folder: Path, run_id: int
) -> None:
    """Each file names its run in its footer, and a manifest counts their rows.

    A file that an earlier call wrote to this folder for the same run stays as it is.
    """
    manifest = folder / _MANIFEST_NAME
    earlier = json.loads(manifest.read_text()) if manifest.exists() else {}
    rows = earlier["rows"] if earlier.get("run_id") == run_id else {}
    rows |= _write_files(connection, [each for each in tables if _file_of(each) not in rows], folder, run_id)
    if rows:
        _write_manifest(folder, {"run_id": run_id, "rows": dict(sorted(rows.items()))})


def _file_of(table: Table) -> str:
    return f"{table.schema}/{table.name}.parquet"


def amend_parquet(
    connection: duckdb.DuckDBPyConnection, tables: Iterable[Table], folder: Path, published: Path
) -> None:
    """Writes a few files to go among those in `published`, under its manifest's run and in its schemas."""
    try:
        manifest = json.loads((published / _MANIFEST_NAME).read_text())
    except (FileNotFoundError, ValueError):
        return
    schemas = {name.partition("/")[0] for name in manifest["rows"]}
    wanted = [table for table in tables if table.schema in schemas]
    manifest["rows"] |= _write_files(connection, wanted, folder, manifest["run_id"])
    _write_manifest(folder, manifest)


def _write_files(
    connection: duckdb.DuckDBPyConnection, tables: Iterable[Table], folder: Path, run_id: int
) -> dict[str, int]:
    def write(table: Table) -> tuple[str, int]:
        name = _file_of(table)
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with connection.cursor() as cursor:
            [(rows,)] = cursor.execute(
                f"copy (select {column_list(table)} from {qualified(table)}) to {literal(str(path))} "
                f"(format parquet, kv_metadata {{run_id: '{run_id:d}'}})"
            ).fetchall()
        return name, rows

    with ThreadPoolExecutor(_FILES_AT_ONCE) as threads:
        return dict(threads.map(write, tables))


def _write_manifest(folder: Path, manifest: Mapping[str, object]) -> None:
    folder.mkdir(exist_ok=True)
    (folder / _MANIFEST_NAME).write_text(json.dumps(manifest, indent=1))
