"""Adding a row to the project's sheet of decisions, which is declared if there is none."""

import csv
import io
import itertools
import json
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from flows.ingest.names import matches
from flows.project import CONFIGURATION_NAME, Project, open_project
from transforms.common.formulas import escape_formula
from transforms.errors import ConfigurationError, InputError
from transforms.inputs.sources.source import Source
from warehouse.storage.draft import sole_writer

_PLAIN_KEYS = {"kind", "files", "day_first", "timezone", "decimal_mark"}


@dataclass(frozen=True)
class _Sheet:
    name: str
    rows: list[list[str]]
    delimiter: str = ","
    has_decimal_comma: bool = False


def add_decision(project: Project, cells: Mapping[str, object]) -> str:
    """Says where it went. A sheet in another form is left alone, and gets a second beside it."""
    with sole_writer(project.output, on_wait=lambda: None):
        project = open_project(project.root)
        sources = [each for each in project.configuration.source if each.kind == "decisions"]
        if sheet := next(filter(None, (_open_sheet(project, each) for each in reversed(sources))), None):
            _write_sheet(project, sheet, cells)
            return f"It is recorded in {sheet.name}."
        sheet = _Sheet(_choose_free_name(project), [[]])
        _write_sheet(project, sheet, cells)
        _declare_sheet(project, sheet.name)
    return f"It is recorded in {sheet.name}, which is new, and is now a source in {CONFIGURATION_NAME}."


def _open_sheet(project: Project, source: Source) -> _Sheet | None:
    name = source.files[-1]
    is_plain = source.model_fields_set <= _PLAIN_KEYS
    if not is_plain or not name.lower().endswith(".csv") or re.search(r"[*?[]", name):
        return None
    try:
        text = (project.root / name).read_bytes().decode("utf-8-sig")
        delimiter = max(",;", key=text.partition("\n")[0].count)
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
    except (OSError, UnicodeDecodeError, csv.Error):
        return None
    if not rows or "decision" not in rows[0] or max(map(len, rows)) > len(rows[0]):
        return None
    # A heading such as "Decided by" is read as ours, and must not get a twin.
    if not all(re.fullmatch("[a-z_]+", heading) for heading in rows[0]):
        return None
    return _Sheet(name, rows, delimiter, (source.decimal_mark or {";": ","}.get(delimiter)) == ",")


def _choose_free_name(project: Project) -> str:
    patterns = [each for source in project.configuration.source for each in source.patterns]
    names = ("decisions.csv", *(f"decisions-{n}.csv" for n in range(2, 10)), "decisions/decided.csv")
    for name in names:
        if not (project.root / name).exists() and not matches(name, patterns):
            return name
    raise ConfigurationError("Other sources claim every name for a new sheet. Narrow their `files`.")


def _write_sheet(project: Project, sheet: _Sheet, cells: Mapping[str, object]) -> None:
    def written(name: str) -> str:
        value = cells.get(name)
        text = "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
        if name in ("interval", "advised_interval"):
            # Three decimals would look like a group of thousands.
            text = re.sub(r"(\.\d{3})\b", r"\g<1>0", text)
            return text.replace(".", ",") if sheet.has_decimal_comma else text
        return escape_formula(" ".join(text.split())) if isinstance(value, str) else text

    headings = [*sheet.rows[0], *(name for name in cells if name not in sheet.rows[0])]
    earlier = (row + [""] * (len(headings) - len(row)) for row in sheet.rows[1:])
    text = io.StringIO()
    # Quoted, so that a spreadsheet which splits at another sign cannot start a formula inside a reason.
    csv.writer(text, delimiter=sheet.delimiter, quoting=csv.QUOTE_ALL).writerows(
        itertools.chain([headings], earlier, [list(map(written, headings))])
    )
    _replace_file(project.root / sheet.name, text.getvalue().encode("utf-8-sig"))


def _declare_sheet(project: Project, name: str) -> None:
    path = project.root / CONFIGURATION_NAME
    before = path.read_bytes()
    encoding = {b"\xff\xfe": "utf-16-le", b"\xfe\xff": "utf-16-be"}.get(before[:2], "utf-8")
    added = f'\n\n[[source]]\nkind = "decisions"\nfiles = {json.dumps(name)}\n'
    added = added.removeprefix("\n" * before.endswith("\n".encode(encoding)))
    if "\r\n".encode(encoding) in before:
        added = added.replace("\n", "\r\n")
    _replace_file(path, before + added.encode(encoding))
    try:
        open_project(project.root)
    except ConfigurationError:
        _replace_file(path, before)
        raise ConfigurationError(
            f"The decision is in {name}, but {CONFIGURATION_NAME} lists its sources in a form that cannot be "
            f'added to. Add one with kind = "decisions" and files = "{name}".'
        ) from None


def _replace_file(path: Path, data: bytes) -> None:
    """All or nothing, so that a full disk loses no earlier decision."""
    path = path.resolve()
    draft = path.with_name(f".{path.name}.new")
    try:
        path.parent.mkdir(exist_ok=True)
        draft.write_bytes(data)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(
            f"{path} cannot be written: {error.strerror}. If it is open in a spreadsheet, close it."
        ) from None
