"""One transaction on a PostgreSQL server, whose errors never show the password."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from warehouse.registry import Table
from warehouse.storage.errors import WarehouseBusyError, WarehouseError
from warehouse.storage.sql_text import identifier


@dataclass(frozen=True)
class PostgresTarget:
    """`notices` gathers what the user should hear of a copy that differs from the warehouse."""

    connection: psycopg.Connection[tuple[Any, ...]]
    prefix: str
    notices: list[str] = field(default_factory=list)

    def name_of(self, table: Table) -> str:
        return f"{identifier(self.prefix + table.schema)}.{identifier(table.name)}"

    def has(self, name: str) -> bool:
        [(exists,)] = self.connection.execute("select to_regclass(%s) is not null", [name])
        return bool(exists)

    def storable(self, text: str) -> str:
        """NUL, and any character that the database's encoding lacks, become escapes such as `\\u0142`."""
        encoding = self.connection.info.encoding
        return text.replace("\0", r"\x00").encode(encoding, "backslashreplace").decode(encoding)


def parse_url(url: str) -> dict[str, Any]:
    try:
        options: dict[str, Any] = {"connect_timeout": 20, **conninfo_to_dict(url), "client_encoding": "utf8"}
    except psycopg.Error:
        # The driver's message would quote the URL.
        raise WarehouseError(
            "The PostgreSQL URL is not valid. Write postgresql://USER:PASSWORD@HOST/DATABASE, with any "
            "special characters percent-encoded."
        ) from None
    if "@" in options.get("host", "") or not str(options.get("port", "0")).replace(",", "").isdigit():
        raise WarehouseError("The PostgreSQL URL is not valid: percent-encode any @ or / in its password.")
    return options


@contextmanager
def open_transaction(url: str, prefix: str) -> Iterator[PostgresTarget]:
    """It is rolled back unless the caller commits. Publishers under one prefix take turns."""
    options = parse_url(url)
    try:
        connection = psycopg.connect(**options)
        try:
            connection.execute("set local lock_timeout = '60s'; set local standard_conforming_strings = on")
            # Text is sent in the database's own encoding, so that we know what it cannot hold.
            connection.execute(
                "select set_config('client_encoding', name, true) "
                "from current_setting('server_encoding') as name where name <> 'SQL_ASCII'"
            )
            connection.execute("select pg_advisory_xact_lock(hashtext(%s))", [f"meantime {prefix}"])
            yield PostgresTarget(connection, prefix)
        finally:
            connection.close()
    except psycopg.Error as error:
        words = " ".join(str(error).split())
        if password := options.get("password"):
            words = words.replace(password, "***")
        if isinstance(error, psycopg.errors.InsufficientPrivilege):
            words += (
                ". The role needs CREATE on the database, or else USAGE and CREATE on each schema that "
                "[publish.postgres] names."
            )
        kind = WarehouseBusyError if isinstance(error, psycopg.OperationalError) else WarehouseError
        raise kind(f"Publishing to PostgreSQL failed, so nothing was published: {words}") from None
