"""Finding a component in the warehouse, and asking about it."""

import difflib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import duckdb

from transforms.common.age_columns import for_showing
from transforms.common.settings import suggestion
from transforms.common.wording import quantity
from transforms.errors import ConfigurationError
from warehouse.storage.errors import WarehouseError

Row = dict[str, Any]

_MOST_SUGGESTIONS = 8


@dataclass(frozen=True)
class Dossier:
    """Queries name the component as `$component`."""

    connection: duckdb.DuckDBPyConnection
    component: str

    def rows(self, query: str) -> list[Row]:
        bound = {"component": self.component} if "$component" in query else {}
        result = self.connection.execute(query, bound)
        names = [column[0] for column in result.description]
        return [for_showing(dict(zip(names, row, strict=True))) for row in result.fetchall()]

    def own(self, table: str, condition: str = "true") -> list[Row]:
        return self.rows(f"from {table} where component = $component and {condition} order by all")

    @cached_property
    def _clock(self) -> Row:
        return next(iter(self.own("core.clocks", "age_unit <> 'hours'")), {"age_unit": "h"})

    def age(self, age_hours: float) -> str:
        """An age, in the unit that the component ages in."""
        return f"{quantity(age_hours * (self._clock.get('units_per_hour') or 1))} {self._clock['age_unit']}"

    @property
    def base(self) -> Row:
        return self.own("results.components", "scenario = 'base'")[0]

    @property
    def run(self) -> Row:
        return self.rows("from audit.runs where status = 'published' order by run_id desc limit 1")[0]


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def open_dossier(connection: duckdb.DuckDBPyConnection, asked: str) -> Dossier:
    try:
        names = [
            name for (name,) in connection.execute("select component from results.action_list").fetchall()
        ]
    except duckdb.CatalogException:
        names = []
    if not names:
        raise WarehouseError("The warehouse holds no advice yet. `meantime run` works it out.")
    matches = [asked] if asked in names else [name for name in names if _plain(name) == _plain(asked)]
    if len(matches) == 1:
        return Dossier(connection, matches[0])
    of_asset = connection.execute(
        "select distinct component from core.positions where lower(asset_id) = lower(?) order by 1", [asked]
    ).fetchall()
    if of_asset and not matches:
        parts = ", ".join(name for (name,) in of_asset)
        raise ConfigurationError(f"'{asked}' is an asset. Name one of its components: {parts}.")
    plain = {_plain(name): name for name in names}
    near = matches or [name for key, name in sorted(plain.items()) if _plain(asked) in key]
    near = near or [plain[key] for key in difflib.get_close_matches(_plain(asked), plain)]
    near = near or [
        name
        for key, name in sorted(plain.items())
        if difflib.get_close_matches(_plain(asked), key.split("/"))
    ]
    listed = " or ".join(f"'{name}'" for name in near[:_MOST_SUGGESTIONS])
    hint = f"Did you mean {listed}?" if near else suggestion(asked, names)
    raise ConfigurationError(f"There is no component '{asked}'. {hint}")
