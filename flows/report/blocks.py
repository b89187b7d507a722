"""What a section is made of. All text here is plain; the template escapes it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from flows.report.reader import Found, Row
from flows.report.wording import rounded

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
class Column:
    heading: str
    cell: Callable[[Row], Cell | str | None]
    is_number: bool = False


@dataclass(frozen=True)
class Grid(Block):
    title: str
    intro: str | None
    columns: list[Column]
    rows: list[list[Cell]]
    cut: str | None
    tone: Tone = ""


@dataclass(frozen=True)
class Bar:
    label: str
    value: str
    length: float
    is_strong: bool = True


@dataclass(frozen=True)
class Bars(Block):
    title: str
    bars: list[Bar]
    note: str | None = None


@dataclass(frozen=True)
class Calendar(Block):
    """Each track is a unit's stops: how far along the horizon, and whether the system stops too."""

    title: str
    tracks: dict[str, list[tuple[float, bool]]]
    ticks: list[str]
    note: str | None


@dataclass
class Node(Block):
    """A unit, or a block with its members in a row or stacked."""

    name: str
    note: str | None = None
    is_row: bool = False
    is_weak: bool = False
    members: list["Node"] = field(default_factory=list)
    cut: str | None = None


def words(heading: str, name: str, write: Format = str, note: str = "") -> Column:
    return Column(
        heading,
        lambda row: Cell(None if row[name] is None else write(row[name]), row[note] if note else None),
    )


def number(heading: str, name: str, write: Format = rounded) -> Column:
    return Column(heading, lambda row: None if row[name] is None else write(row[name]), is_number=True)


def bounds(row: Row, name: str, write: Format = rounded) -> str | None:
    """The bounds that the tables keep beside a column, whose names have the unit last."""
    unit = next((unit for unit in ("_hours", "_per_year") if name.endswith(unit)), "")
    lower, upper = (row[f"{name.removesuffix(unit)}_{side}{unit}"] for side in ("lower", "upper"))
    return None if lower is None or upper is None else f"{write(lower)} to {write(upper)}"


def bounded(heading: str, name: str, write: Format = rounded) -> Column:
    def cell(row: Row) -> Cell | None:
        return None if row[name] is None else Cell(write(row[name]), bounds(row, name, write))

    return Column(heading, cell, is_number=True)


def grid(
    title: str, found: Found, *columns: Column, intro: str | None = None, tone: Tone = ""
) -> Iterator[Grid]:
    """A table without its empty columns, or nothing if it has no rows."""
    filled = [(column, [_as_cell(column.cell(row)) for row in found.rows]) for column in columns]
    kept = [(column, cells) for column, cells in filled if any(cell.text or cell.note for cell in cells)]
    if kept:
        rows = [list(row) for row in zip(*(cells for _, cells in kept), strict=True)]
        yield Grid(title, intro, [column for column, _ in kept], rows, found.cut(), tone)


def _as_cell(value: Cell | str | None) -> Cell:
    return value if isinstance(value, Cell) else Cell(value)
