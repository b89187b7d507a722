"""`meantime dashboard`."""

from pathlib import Path, PurePosixPath, PureWindowsPath

from flows.presentation.console import say
from flows.presentation.dashboard.bundle import pack_bundle
from flows.presentation.dashboard.contents import PANELS
from flows.presentation.dashboard.database import DashboardDatabase, duckdb_database, postgres_database
from flows.project import Project, open_project
from flows.run.publishing import postgres_url
from transforms.errors import ConfigurationError
from warehouse.storage.connection import WAREHOUSE_NAME, is_current
from warehouse.storage.errors import WarehouseError


def write_dashboard(folder: Path, address: str | None, target: Path | None) -> None:
    project = open_project(folder)
    path = target or project.output / "superset.zip"
    if path.suffix.lower() != ".zip":
        raise ConfigurationError(f"--output must name a .zip file, not {path}.")
    database = _choose_database(project, address)
    if not is_current(project.output / WAREHOUSE_NAME):
        raise WarehouseError("The dashboard's tables are not published yet. `meantime run` makes them.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(pack_bundle(project.configuration.plant, database))
    say(f"Wrote {len(PANELS)} charts to {path}")
    say(f"They read {database.uri}")
    needs = "needs duckdb-engine installed" if database.uri.startswith("duckdb") else "asks for the password"
    say(f"In Superset, open Dashboards and choose Import. It {needs}.")


def _choose_database(project: Project, address: str | None) -> DashboardDatabase:
    """PostgreSQL where the project publishes there, unless `address` is a file's."""
    settings = project.configuration.publish.postgres
    if address and (PurePosixPath(address).is_absolute() or PureWindowsPath(address).is_absolute()):
        return duckdb_database(address)
    if address and not address.startswith(("postgresql://", "postgres://")):
        # The message must not repeat the address, which may hold a password.
        raise ConfigurationError(
            f"--database must be the full path of {WAREHOUSE_NAME} as Superset sees it, or "
            "postgresql://USER@HOST/DATABASE."
        )
    if settings is None:
        if address:
            raise ConfigurationError("The project publishes nothing to PostgreSQL. Add [publish.postgres].")
        return duckdb_database(str(project.output / WAREHOUSE_NAME))
    if lacking := sorted({panel.table.schema for panel in PANELS} - set(settings.schemas)):
        raise ConfigurationError(
            f"The dashboard needs {' and '.join(lacking)} in [publish.postgres] schemas."
        )
    return postgres_database(address or postgres_url(settings), settings.prefix)
