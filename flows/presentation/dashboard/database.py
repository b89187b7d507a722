"""How Superset reaches the results. Nothing here holds a password."""

from dataclasses import dataclass
from urllib.parse import quote, urlencode

from transforms.errors import ConfigurationError

# Superset asks for the password when it imports a connection that has this in its place.
_PASSWORD_MASK = "X" * 10
# Only options that are known to be no secret are passed on.
_PLAIN_OPTIONS = ("sslmode", "target_session_attrs")


@dataclass(frozen=True)
class DashboardDatabase:
    """`uri` is SQLAlchemy's. `prefix` stands before the name of each schema."""

    uri: str
    prefix: str = ""


def duckdb_database(path: str) -> DashboardDatabase:
    """Read-only, so that Superset's processes can share the file, and barred from every other file."""
    return DashboardDatabase(
        f"duckdb:///{_uri_path(path)}?access_mode=read_only&enable_external_access=false"
    )


def postgres_database(url: str, prefix: str) -> DashboardDatabase:
    from warehouse.storage.postgres.connection import parse_url  # Its driver is an extra.

    given = parse_url(url)
    if not (given.get("user") and given.get("dbname")):
        raise ConfigurationError(
            "Superset must be told the PostgreSQL role and database. Give "
            "--database postgresql://USER@HOST/DATABASE."
        )
    options = {name: given[name] for name in _PLAIN_OPTIONS if name in given}
    host, port = given.get("host") or given.get("hostaddr", ""), given.get("port", "")
    if not host or "/" in host or "," in host + port:
        # A socket's folder, or a list of servers, has no place before the path.
        options |= {name: value for name, value in (("host", host), ("port", port)) if value}
        server = ""
    else:
        server = (f"[{host}]" if ":" in host else host) + (f":{port}" if port else "")
    uri = (
        f"postgresql://{quote(given['user'], safe='')}:{_PASSWORD_MASK}@{server}/{_uri_path(given['dbname'])}"
    )
    return DashboardDatabase(f"{uri}?{urlencode(options)}" if options else uri, prefix)


def _uri_path(name: str) -> str:
    """SQLAlchemy 1.4, which Superset uses, takes this part of an address as written and decodes nothing."""
    if "?" in name:
        raise ConfigurationError(f"Superset cannot open '{name}', which has a question mark. Rename it.")
    return name
