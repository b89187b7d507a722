"""Writing a pre-filled sheet for the user to edit, and telling them how to use it."""

import csv
import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from flows.project import Project
from transforms.common.formulas import escape_formula
from transforms.errors import ConfigurationError
from warehouse.storage.connection import WAREHOUSE_NAME, reading
from warehouse.storage.errors import WarehouseError
from warehouse.storage.store import Store
from warehouse.tables.components import COMPONENTS


def sheet_path(project: Project, target: Path | None, default_name: str) -> Path:
    path = target or project.root / default_name
    if path.suffix.lower() != ".csv":
        raise ConfigurationError(
            f"The sheet is written as CSV. Give --output a name that ends in .csv, not {path}."
        )
    return path


@contextmanager
def last_run(project: Project) -> Iterator[Store]:
    with reading(project.output / WAREHOUSE_NAME) as connection:
        store = Store(connection)
        if store.read(COMPONENTS).is_empty():
            raise WarehouseError(
                "The last run found no components. Add work orders or a components sheet, and run again."
            )
        yield store


def write_sheet(sheet: pl.DataFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        # The byte-order mark makes Excel read the file as UTF-8.
        with path.open("x", encoding="utf-8-sig", newline="") as file:
            file.write(_as_csv(sheet))
    except FileExistsError:
        raise ConfigurationError(
            f"{path} exists, and is left as it is. Name a new file with --output."
        ) from None


def how_to_use(project: Project, path: Path, kind: str) -> str:
    """Words that say how to use a new sheet, which repeats what the project's present one holds."""
    if any(source.kind == kind for source in project.configuration.source):
        return "It also holds the rows that the last run read, so use it in place of the present sheet."
    return source_to_add(project, path, kind)


def source_to_add(project: Project, path: Path, kind: str) -> str:
    whole = path.resolve()
    is_inside = whole.is_relative_to(project.root)
    name = json.dumps(
        whole.relative_to(project.root).as_posix() if is_inside else path.name, ensure_ascii=False
    )
    move = "" if is_inside else "move it into the project folder and "
    return f'Then {move}add this to meantime.toml:\n\n[[source]]\nkind = "{kind}"\nfiles = {name}'


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return escape_formula(value) if isinstance(value, str) else value


def _as_csv(sheet: pl.DataFrame) -> str:
    text = io.StringIO()
    # Quoted, so that a spreadsheet which splits at semicolons cannot start a formula inside a name.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(sheet.columns)
    writer.writerows(map(_cell, row) for row in sheet.iter_rows())
    return text.getvalue()
