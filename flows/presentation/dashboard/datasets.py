"""A table as a Superset dataset: its columns, its asset's place in the plant, and the panels' measures."""

from collections.abc import Sequence

from flows.presentation.dashboard.panels import MONTH, Document, Panel, heading_of
from warehouse.registry import Column, Table, Type
from warehouse.storage.sql_text import identifier
from warehouse.tables.plant import PLANT_ASSETS

# Each asset has one row of these, so the join repeats no figure.
_OF_THE_ASSET = ("area", "asset_class", "description")
NO_CACHE = -1


def columns_of(table: Table) -> dict[str, Column]:
    joined = [PLANT_ASSETS[name] for name in _OF_THE_ASSET if "asset_id" in table.column_names]
    return {column.name: column for column in (*joined, *table.columns)}


def select_rows(table: Table, prefix: str) -> str:
    """A query that DuckDB and PostgreSQL both run. `prefix` stands before each schema's name."""

    def name_of(each: Table) -> str:
        return f"{identifier(prefix + each.schema)}.{identifier(each.name)}"

    joined = [f"assets.{name}" for name in columns_of(table) if name not in table.column_names]
    query = f"select {', '.join(['own.*', *joined])} from {name_of(table)} as own"
    if joined:
        query += f" left join {name_of(PLANT_ASSETS)} as assets on assets.asset_id = own.asset_id"
    return query


def describe_dataset(table: Table, panels: Sequence[Panel], prefix: str, suffix: str) -> Document:
    measures = dict.fromkeys(each for panel in panels if panel.table is table for each in panel.measures)
    return {
        # A Superset that keeps its own records in SQLite allows a name only once, over all its connections.
        "table_name": f"{table.schema}_{table.name}_{suffix}",
        "description": table.grain,
        "schema": prefix + table.schema,
        "sql": select_rows(table, prefix),
        "main_dttm_col": MONTH if MONTH in table.column_names else None,
        "cache_timeout": NO_CACHE,
        "filter_select_enabled": True,
        "columns": [
            {
                "column_name": column.name,
                "verbose_name": heading_of(column.name),
                "description": column.comment,
                "type": "DOUBLE PRECISION" if column.type is Type.NUMBER else column.type.value,
                "is_dttm": column.type is Type.TIME,
                "groupby": True,
                "filterable": True,
            }
            for column in columns_of(table).values()
        ],
        "metrics": [
            {"metric_name": each.label, "expression": each.sql, "d3format": each.number_format}
            for each in measures
        ],
    }
