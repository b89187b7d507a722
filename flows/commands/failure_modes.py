"""`meantime failure-modes`."""

import csv
import io
import json
from pathlib import Path

import duckdb
import polars as pl

from flows.console import say
from flows.project import Project, open_project
from transforms.errors import ConfigurationError
from transforms.rcm.settings import RcmSettings
from transforms.rcm.sheet import as_cell
from transforms.rcm.template import prefilled_sheet
from warehouse.storage.connection import WAREHOUSE_NAME, reading
from warehouse.storage.errors import WarehouseError
from warehouse.storage.store import Store
from warehouse.tables.components import COMPONENTS
from warehouse.tables.inputs import FAILURE_MODE_SHEET
from warehouse.tables.lifetimes import LIFETIMES, STOPS
from warehouse.tables.rcm import RCM_ITEMS

DEFAULT_NAME = "failure_modes.csv"


def write_failure_modes(folder: Path, target: Path | None) -> None:
    project = open_project(folder)
    path = target or project.root / DEFAULT_NAME
    if path.suffix.lower() != ".csv":
        raise ConfigurationError(
            f"The sheet is written as CSV. Give --output a name that ends in .csv, not {path}."
        )
    sheet = _from_last_run(project)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        # The byte-order mark makes Excel read the file as UTF-8.
        with path.open("x", encoding="utf-8-sig", newline="") as file:
            file.write(_as_csv(sheet))
    except FileExistsError:
        raise ConfigurationError(
            f"{path} exists, and is left as it is. Name a new file with --output."
        ) from None
    say(f"Wrote {sheet.height:,} row(s) to {path}. Fill in the scores (1 to 10), is_hidden and consequence.")
    say(_next_step(project, path))


def _from_last_run(project: Project) -> pl.DataFrame:
    with reading(project.output / WAREHOUSE_NAME) as connection:
        read = Store(connection).read
        try:
            components, items, sheet = map(read, (COMPONENTS, RCM_ITEMS, FAILURE_MODE_SHEET))
            stops, lifetimes = read(STOPS, work_type="failure"), read(LIFETIMES, failed=True)
        except (duckdb.CatalogException, duckdb.BinderException):
            raise WarehouseError(
                "The warehouse is from an older Meantime. Do `meantime run` first."
            ) from None
    if components.is_empty():
        raise WarehouseError(
            "The last run found no components. Add work orders or a components sheet, and run again."
        )
    most_modes = (project.configuration.rcm or RcmSettings()).most_modes
    return prefilled_sheet(components, items, stops, lifetimes, sheet, most_modes)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return as_cell(value) if isinstance(value, str) else value


def _as_csv(sheet: pl.DataFrame) -> str:
    text = io.StringIO()
    # Quoted, so that a spreadsheet which splits at semicolons cannot start a formula inside a name.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(sheet.columns)
    writer.writerows(map(_cell, row) for row in sheet.iter_rows())
    return text.getvalue()


def _next_step(project: Project, path: Path) -> str:
    if any(source.kind == "failure_modes" for source in project.configuration.source):
        return "It also holds the rows that the last run read, so use it in place of the present sheet."
    whole = path.resolve()
    is_inside = whole.is_relative_to(project.root)
    name = json.dumps(
        whole.relative_to(project.root).as_posix() if is_inside else path.name, ensure_ascii=False
    )
    move = "" if is_inside else "move it into the project folder and "
    return f'Then {move}add this to meantime.toml:\n\n[[source]]\nkind = "failure_modes"\nfiles = {name}'
