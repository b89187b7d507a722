"""Frames in and out of the declared tables."""

from dataclasses import dataclass

import duckdb
import polars as pl

from warehouse.registry import Table, history_of, tables_in
from warehouse.storage.sql_text import column_list, identifier, qualified
from warehouse.tables.audit import RUNS


@dataclass(frozen=True)
class Store:
    connection: duckdb.DuckDBPyConnection

    def read(self, table: Table, **equal_to: object) -> pl.DataFrame:
        conditions = " and ".join(["true", *(f"{identifier(name)} = ?" for name in equal_to)])
        query = f"select {column_list(table)} from {qualified(table)} where {conditions}"
        frame: pl.DataFrame = self.connection.sql(query, params=list(equal_to.values())).pl()
        return frame

    def append(self, table: Table, frame: pl.DataFrame) -> None:
        if frame.is_empty():
            return
        self.connection.register("incoming", frame)
        try:
            self.connection.execute(f"insert into {qualified(table)} by name select * from incoming")
        finally:
            self.connection.unregister("incoming")

    def replace(self, table: Table, frame: pl.DataFrame) -> None:
        self.connection.execute(f"delete from {qualified(table)}")
        self.append(table, frame)

    def next_run_id(self) -> int:
        [(last,)] = self.connection.execute(f"select max(run_id) from {qualified(RUNS)}").fetchall()
        return int(last or 0) + 1

    def published_run_id(self) -> int:
        query = f"select max(run_id) from {qualified(RUNS)} where status = 'published'"
        [(last,)] = self.connection.execute(query).fetchall()
        return int(last or 0)

    def add_to_history(self, run_id: int, keep_runs: int) -> None:
        published = self.read(RUNS, status="published")["run_id"].sort()
        oldest_kept = published.tail(keep_runs)[0]
        for table in tables_in("results"):
            if published.len() > keep_runs:
                self.connection.execute(
                    f"delete from {qualified(history_of(table))} where run_id < ?", [oldest_kept]
                )
            self.connection.execute(
                f"insert into {qualified(history_of(table))} by name "
                f"select $1 as run_id, (select as_of from {qualified(RUNS)} where run_id = $1) as as_of, "
                f"{column_list(table)} from {qualified(table)}",
                [run_id],
            )
