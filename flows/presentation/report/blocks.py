"""What a section is made of. All text here is plain; the template escapes it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from flows.presentation.report.reader import Excerpt, Row
from transforms.common.findings import sentences
from transforms.common.wording import rounded

ODD_DATA = (ArithmeticError, LookupError, TypeError, ValueError)

Tone = Literal["", "good", "doubt", "bad"]
Format = Callable[[Any], str]


class Block:
    @property
    def kind(self) -> str:
        """The name of the macro that draws it."""
        return type(self).__name__.lower()


@dataclass(frozen=True)
class Heading(Block):
    text: str
    anchor: str = ""


@dataclass(frozen=True)
class Note(Block):
    text: str | None
    tone: Tone = ""


@dataclass(frozen=True)
class Card(Block):
    label: str
    headline: str
    detail: str | None = None
    caution: str | None = None
    tone: Tone = ""
    anchor: str = ""


@dataclass(frozen=True)
class Beside(Block):
    """Blocks side by side, as far as the page's width allows."""

    blocks: Sequence[Block]
    style: Literal["tiles", "cards", "panels"] = "panels"


@dataclass(frozen=True)
class Cell:
    """`bar` is the length of a bar under the text, from 0 to 1."""

    text: str | None
    note: str | None = None
    caution: str | None = None
    bar: float | None = None
    tone: Tone = ""
    anchor: str = ""


@dataclass(frozen=True)
class GridColumn:
    heading: str
    cell: Callable[[Row], Cell | str | None]
    is_number: bool = False


@dataclass(frozen=True)
class Grid(Block):
    title: str
    intro: str | None
    columns: list[GridColumn]
    rows: list[list[Cell]]
    footnote: str | None
    tone: Tone = ""


@dataclass(frozen=True)
class Bar:
    """`compared_length` draws a second, faint bar beneath it."""

    label: str
    value: str
    length: float
    is_strong: bool = True
    compared_length: float | None = None


@dataclass(frozen=True)
class Bars(Block):
    title: str
    bars: list[Bar]
    note: str | None = None


@dataclass(frozen=True)
class Timeline(Block):
    """Each track is a unit's stops: how far along each is, from 0 to 1, and whether its mark is solid."""

    title: str
    tracks: dict[str, list[tuple[float, bool]]]
    ticks: list[str]
    note: str | None
    is_dense: bool = False


@dataclass
class Node(Block):
    """A unit, or a block with its members in a row or stacked."""

    name: str
    note: str | None = None
    is_row: bool = False
    is_weak: bool = False
    members: list["Node"] = field(default_factory=list)
    cut: str | None = None


def collect_blocks(blocks: Iterator[Block]) -> list[Block]:
    """The blocks as a list. One that cannot be shown does not stop the run."""
    kept: list[Block] = []
    try:
        kept.extend(block for block in blocks if block != Note(None))
    except ODD_DATA as error:
        apology = f"This part of the report could not be written ({error!r}). The warehouse has its results."
        kept.append(Note(apology, "bad"))
    return kept


def words(heading: str, name: str, write: Format = str, note: str = "") -> GridColumn:
    return GridColumn(
        heading,
        lambda row: Cell(None if row[name] is None else write(row[name]), row[note] if note else None),
    )


def number(heading: str, name: str, write: Format = rounded) -> GridColumn:
    return GridColumn(heading, lambda row: None if row[name] is None else write(row[name]), is_number=True)


def bounds(row: Row, name: str, write: Format = rounded) -> str | None:
    """The bounds that the tables keep beside a column, whose names have the unit last."""
    unit = next((unit for unit in ("_hours", "_per_year") if name.endswith(unit)), "")
    lower, upper = (row[f"{name.removesuffix(unit)}_{side}{unit}"] for side in ("lower", "upper"))
    if lower is None or upper is None:
        return None
    return f"most likely {write(lower)}" if lower == upper else f"{write(lower)} to {write(upper)}"


def column_with_bounds(heading: str, name: str, write: Format = rounded) -> GridColumn:
    def cell(row: Row) -> Cell | None:
        return None if row[name] is None else Cell(write(row[name]), bounds(row, name, write))

    return GridColumn(heading, cell, is_number=True)


def grid(
    title: str, found: Excerpt, *columns: GridColumn, intro: str | None = None, tone: Tone = ""
) -> Iterator[Grid]:
    """A table without its empty columns, or nothing if it has no rows. A note on every row is said once."""
    kept, by_column, footnotes = [], [], []
    for column in columns:
        cells = [_as_cell(column.cell(row)) for row in found.rows]
        if not any(cell.text or cell.note for cell in cells):
            continue
        notes = {cell.note for cell in cells}
        if len(cells) > 2 and len(notes) == 1 and (note := notes.pop() or "").endswith("."):
            footnotes.append(f"For each of these: {note}")
            cells = [replace(cell, note=None) for cell in cells]
        kept.append(column)
        by_column.append(cells)
    if kept:
        rows = [list(row) for row in zip(*by_column, strict=True)]
        yield Grid(title, intro, kept, rows, sentences(*footnotes, found.omission_note()), tone)


def _as_cell(value: Cell | str | None) -> Cell:
    return value if isinstance(value, Cell) else Cell(value)
