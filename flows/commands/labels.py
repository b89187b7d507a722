"""`meantime labels`."""

from pathlib import Path

import polars as pl

from flows.commands.sheets import sheet_path, source_to_add, write_sheet
from flows.ingest.preview import preview_inputs
from flows.presentation.console import say, with_progress
from flows.project import Project, open_project
from flows.run.cache import Cache
from flows.run.stages.text import is_to_be_read, labelled, vocabulary_files
from transforms.errors import InputError
from transforms.inputs.text.choosing import prefilled_labels
from transforms.inputs.text.reader import TextReader
from transforms.inputs.text.site_labels import tidy_labels
from warehouse.tables.inputs import LABELS, WORK_ORDERS
from warehouse.tables.labels import ORDER_LABELS

DEFAULT_NAME = "labels.csv"


def write_labels(folder: Path, count: int, target: Path | None) -> None:
    project = open_project(folder)
    path = sheet_path(project, target, DEFAULT_NAME)
    inputs = with_progress("Read exports", lambda: preview_inputs(project))
    orders = inputs[WORK_ORDERS]
    is_read = is_to_be_read(orders, project)
    is_on = is_read.any()
    is_read = is_read if is_on else ~is_read
    if not orders["description"].filter(is_read).count():
        raise InputError(
            "No work order has a description. Name its heading in the source's `columns`, as "
            '`description = "Short text"`.'
        )
    reader = TextReader(vocabulary_files(project), tidy_labels(inputs[LABELS])[0])

    def choose() -> pl.DataFrame:
        found = labelled(inputs, is_read, reader, Cache(), None, project.configuration.text)
        return prefilled_labels(found.tables[ORDER_LABELS], count, reader)

    sheet = with_progress("Choose descriptions", choose)
    if sheet.is_empty():
        say("Every description has a label already, so nothing was written.")
        return
    write_sheet(sheet, path)
    _show_next_steps(project, path, sheet.height, is_on)


def _show_next_steps(project: Project, path: Path, rows: int, is_on: bool) -> None:
    say(f"Wrote {rows:,} description(s) to {path}, as they are read now. Correct them in your own words.")
    say(
        "An action is replace, repair, inspect or other. Write none where the text states nothing, and "
        "leave a cell empty where you cannot tell."
    )
    say(source_to_add(project, path, "labels"))
    if not is_on:
        say("\nSet read_text = true on the source of work orders, too.")
