"""Quoting, for the statements that take no parameters. It suits DuckDB and PostgreSQL alike."""

from warehouse.registry import Table


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def qualified(table: Table) -> str:
    return f"{identifier(table.schema)}.{identifier(table.name)}"


def column_list(table: Table) -> str:
    return ", ".join(map(identifier, table.column_names))
