"""A copy of the tables in PostgreSQL. Rows are replaced and tables never dropped, so users' views stand."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import duckdb
import polars as pl
import psycopg
from psycopg.conninfo import conninfo_to_dict

from warehouse.registry import Table, Type
from warehouse.storage.errors import WarehouseBusyError, WarehouseError
from warehouse.storage.sql_text import column_list, identifier, literal, qualified
from warehouse.tables.audit import RUNS

_TYPES = {
    Type.TEXT: "text",
    Type.NUMBER: "double precision",
    Type.INTEGER: "bigint",
    Type.FLAG: "boolean",
    Type.TIME: "timestamp",
}
_OUR_SCHEMA = "Published by Meantime."
_ROWS_PER_BATCH = 100_000

Server = psycopg.Connection[tuple[Any, ...]]


@contextmanager
def staged_in_postgres(
    source: duckdb.DuckDBPyConnection, tables: Sequence[Table], url: str, prefix: str
) -> Iterator[Callable[[], None]]:
    """Writes the tables in one transaction, and yields what commits it."""
    try:
        options: dict[str, Any] = {"connect_timeout": 20, **conninfo_to_dict(url)}
    except psycopg.Error:
        # The driver's message would quote the URL.
        raise WarehouseError(
            "The PostgreSQL URL is not valid. Write postgresql://USER:PASSWORD@HOST/DATABASE, with any "
            "special characters percent-encoded."
        ) from None
    if "@" in options.get("host", "") or not str(options.get("port", "0")).replace(",", "").isdigit():
        raise WarehouseError("The PostgreSQL URL is not valid: percent-encode any @ or / in its password.")
    try:
        server = psycopg.connect(**options, client_encoding="utf8")
        try:
            _stage(server, source, tables, prefix)
            yield server.commit
        finally:
            server.close()
    except psycopg.Error as error:
        words = " ".join(str(error).split())
        if password := options.get("password"):
            words = words.replace(password, "***")
        kind = WarehouseBusyError if isinstance(error, psycopg.OperationalError) else WarehouseError
        raise kind(f"Publishing to PostgreSQL failed, so nothing was published: {words}") from None


def _stage(server: Server, source: duckdb.DuckDBPyConnection, tables: Sequence[Table], prefix: str) -> None:
    server.execute("set local lock_timeout = '60s'; set local standard_conforming_strings = on")
    names = {
        table: f"{identifier(prefix + table.schema)}.{identifier(table.name)}" for table in (*tables, RUNS)
    }
    for schema in sorted({table.schema for table in names}):
        _claim_schema(server, prefix + schema)
    for table, name in names.items():
        _declare(server, table, name)
    # A run that both sides know by number and time has its history there already.
    known_runs = "select run_id, started_at from {} where status = 'published'"
    shared = set(server.execute(known_runs.format(names[RUNS]))) & set(
        source.execute(known_runs.format(qualified(RUNS))).fetchall()
    )
    for table, name in names.items():
        kept: set[int] = set()
        if table.schema == "history":
            here = source.execute(f"select distinct run_id from {qualified(table)}").fetchall()
            there = server.execute(f"select distinct run_id from {name}").fetchall()
            kept = {run for run, _ in shared} & {run for (run,) in set(here) & set(there)}
        others = f" where run_id not in ({', '.join(map(str, kept))})" if kept else ""
        # DELETE, unlike TRUNCATE, neither waits for readers nor shows them an empty table.
        server.execute(f"delete from {name}{others}")
        rows = source.sql(f"select {column_list(table)} from {qualified(table)}{others}")
        with server.cursor().copy(f"copy {name} ({column_list(table)}) from stdin (format csv)") as copy:
            for batch in rows.to_arrow_reader(_ROWS_PER_BATCH):
                copy.write(pl.DataFrame(batch).write_csv(include_header=False, quote_style="non_numeric"))


def _claim_schema(server: Server, schema: str) -> None:
    found = server.execute(
        "select obj_description(oid, 'pg_namespace'), "
        "exists (select from pg_class where relnamespace = pg_namespace.oid) "
        "from pg_namespace where nspname = %s",
        [schema],
    ).fetchone()
    if found is None:
        server.execute(f"create schema {identifier(schema)}")
    elif found[0] == _OUR_SCHEMA:
        return
    elif found[1]:
        raise WarehouseError(
            f"The PostgreSQL schema '{schema}' holds tables that Meantime did not make, and nothing was "
            'published. Set [publish.postgres] prefix, such as "meantime_".'
        )
    server.execute(f"comment on schema {identifier(schema)} is {literal(_OUR_SCHEMA)}")


def _declare(server: Server, table: Table, name: str) -> None:
    """Add what the table lacks. Only adding a column locks readers out."""
    query = "select attname from pg_attribute where attrelid = to_regclass(%s) and not attisdropped"
    present = {column for (column,) in server.execute(query, [name])}
    missing = [
        f"{identifier(each.name)} {_TYPES[each.type]}" for each in table.columns if each.name not in present
    ]
    statements = [f"alter table {name} add column {definition}" for definition in missing]
    if not present:
        statements = [f"create table {name} ({', '.join(missing)})"]
    statements.append(f"comment on table {name} is {literal(table.grain)}")
    statements += [
        f"comment on column {name}.{identifier(each.name)} is {literal(each.comment)}"
        for each in table.columns
    ]
    server.execute(";".join(statements))
