"""Running a project, and reading what it has published."""

from pathlib import Path

import pandera.polars as pa
import polars as pl

from flows.nightly import run_nightly
from flows.project import CONFIGURATION_NAME, open_project
from flows.what_if.comparison import WhatIf, compare_action_lists
from transforms.common.checks import pandera_schema
from transforms.common.settings import suggestion
from warehouse.registry import Table, all_tables
from warehouse.storage.connection import WAREHOUSE_NAME, reading
from warehouse.storage.store import Store


def run_project(folder: str | Path, as_of: str | None = None) -> int:
    """Run a project and publish its results, as `meantime run --no-prefect` does, but printing nothing.

    Args:
        folder: The project folder, which holds `meantime.toml`.
        as_of: A date such as "2024-12-31", at which the history ends. By default it is used whole.

    Returns:
        The number of the published run, which is `run_id` in the tables.

    Raises:
        ConfigurationError: A setting is wrong.
        InputError: An export cannot be used.
        WarehouseError: The results cannot be written. After any error the earlier results stand.

    Example:
        >>> run_project("mill")  # doctest: +SKIP
        1
    """
    return run_nightly(open_project(Path(folder), as_of)).run_id


def what_if(folder: str | Path, *changes: str, as_of: str | None = None) -> WhatIf:
    """The action list before and after some changes, as `meantime what-if` gives it. Nothing is written.

    Args:
        folder: The project folder. It need not have been run.
        changes: Each is `[COMPONENT:]COLUMN=VALUE` for a figure of the components sheet, or
            `SECTION.KEY=VALUE` for a setting. A value such as `x2` or `+20%` multiplies the present one.
        as_of: As for `run_project`.

    Raises:
        ConfigurationError: A change or a setting is wrong.
        InputError: An export cannot be used.

    Example:
        >>> what_if("mill", "pump/seal:failure_cost=x2").after["advice"]  # doctest: +SKIP
    """
    return compare_action_lists(open_project(Path(folder), as_of), changes)


def read_table(folder: str | Path, name: str) -> pl.DataFrame:
    """A published table or view as a polars frame, in the order of its key. `.to_pandas()` converts it.

    The warehouse is closed again at once, so a notebook left open never blocks a run or shows an old one.

    Args:
        folder: The project folder.
        name: Such as "core.lifetimes"; docs/reference/tables.md lists them all.
            A bare name is one of `results`.

    Raises:
        ValueError: There is no such table.
        WarehouseError: The project has published nothing, or its warehouse cannot be opened.

    Example:
        >>> read_table("mill", "action_list").filter("is_change_advised")  # doctest: +SKIP
    """
    table, path = _table(name), Path(folder)
    root = path.parent if path.name == CONFIGURATION_NAME else path
    with reading(root / "output" / WAREHOUSE_NAME) as connection:
        rows = Store(connection).read(table)
    return rows.sort(table.key, maintain_order=True) if table.key else rows


def table_schema(name: str) -> pa.DataFrameSchema:
    """A table's pandera schema for polars: its columns' types, meanings and checks, and its unique key.

    These are the checks that a run applies before it publishes. Validate a DataFrame, for on a LazyFrame
    pandera skips the checks of values.

    Args:
        name: As for `read_table`.

    Example:
        >>> [check.error for check in table_schema("core.meters").columns["reading"].checks]
        ['is not a finite number', 'is below 0']
    """
    return pandera_schema(_table(name))


def _table(name: str) -> Table:
    tables = {table.full_name: table for table in all_tables()}
    full_name = name if "." in name else f"results.{name}"
    if full_name not in tables:
        namesakes = [each for each, table in tables.items() if table.name == name]
        hint = f"Did you mean '{namesakes[0]}'?" if namesakes else suggestion(full_name, tables)
        raise ValueError(f"There is no table {full_name}. {hint}")
    return tables[full_name]
