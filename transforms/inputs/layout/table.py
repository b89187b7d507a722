"""An export's header and delimiter, and where each of our columns stands."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from transforms.inputs.formats.limits import MOST_COLUMNS, check_columns
from transforms.inputs.formats.workbooks import DITTO
from transforms.inputs.layout.dialect import Dialect
from transforms.inputs.layout.groups import GroupTitle, find_groups
from transforms.inputs.layout.headers import is_one_header, joined_headings
from transforms.inputs.layout.template_rows import count_template_rows, describes_columns
from transforms.inputs.sources.source import Source, is_delimiter
from transforms.inputs.sources.units import (
    AGES,
    bracketed_unit,
    bracketed_use,
    is_units_row,
    time_unit,
    use_among_words,
    use_unit,
    without_unit,
)
from transforms.inputs.sources.words import heading_key, names_in_heading

_DELIMITERS = ",;\t|"
LINES_SEARCHED = 200
_MOST_HEADER_LINES = 60
_ROWS_COMPARED = 20
_WELL_QUOTED = re.compile(r'(?:[^"\n]++|(?<![^,;\t|])"(?:[^"]++|"")*+"(?![^,;\t|\n]))*+(?=\n|\Z)')

IMPLIED_VALUES = {"measure": "life", "entry": 0, "count": 1, "scenario": "base"}
_STAND_INS = {"occurred_at": ("started_at", "finished_at"), "failed": ("last_good",)}


@dataclass(frozen=True)
class Layout:
    """`headings` has the `width` columns up to the last named one, and then those that group titles give.

    A row may have empty cells beyond that width, up to `most_cells`, and may stop after `least_cells`.
    `aliases` has the positions that each heading of a two-row header names alone.
    `suspects` has, by the key that would read it, a column that seems to change the meaning of the rows.
    """

    dialect: Dialect
    header_index: int
    header_text: str
    headings: list[str]
    most_cells: int
    is_sheet: bool
    first_row: int
    units_row: list[str]
    width: int
    header_rows: list[list[str]]
    aliases: dict[str, list[int]]
    groups: list[GroupTitle]
    least_cells: int | None = None
    columns: dict[str, list[str]] = field(default_factory=dict)
    positions: dict[str, list[int]] = field(default_factory=dict)
    fallbacks: dict[str, int] = field(default_factory=dict)
    site: int | None = None
    units: dict[str, str] = field(default_factory=dict)
    has_dated_rows: bool = False
    attributes: dict[str, int] = field(default_factory=dict)
    unit_columns: dict[str, int] = field(default_factory=dict)
    cancelled_by: int | None = None
    planned_at: int | None = None
    failure_mark: int | None = None
    task_mark: int | None = None
    parent_order: int | None = None
    suspects: dict[str, int] = field(default_factory=dict)
    template_lines: list[int] = field(default_factory=list)
    keeps_markup: bool = False

    @cached_property
    def by_key(self) -> dict[str, int]:
        return {key: positions[0] for key, positions in self.aliases.items()} | position_by_key(self.headings)

    def has(self, heading: str) -> bool:
        return heading_key(heading) in self.by_key

    def first_position(self, headings: Iterable[str]) -> int | None:
        return next((self.by_key[heading_key(each)] for each in headings if self.has(each)), None)

    def with_second_names(self, wanted: Iterable[str]) -> "Layout":
        """A wanted heading that the file has only as one of a column's two names now names that column."""
        names = [set(map(heading_key, names_in_heading(heading))) for heading in self.headings]
        places = {key: [at for at, own in enumerate(names) if key in own] for key in map(heading_key, wanted)}
        return replace(
            self, aliases={key: ats for key, ats in places.items() if len(ats) == 1} | self.aliases
        )

    def positions_of(self, *names: str) -> set[int]:
        """The columns that these of ours are read from, with their fallbacks."""
        mapped = {at for name in names for at in self.positions.get(name, [])}
        return mapped | {self.fallbacks[name] for name in names if name in self.fallbacks}

    @property
    def side_positions(self) -> set[int]:
        """The columns that are read beside the mapped ones."""
        single = {self.site, self.cancelled_by, self.planned_at, *self.suspects.values()}
        single |= {self.failure_mark, self.task_mark, self.parent_order}
        several = (self.attributes, self.fallbacks, self.unit_columns)
        return {at for at in single if at is not None}.union(*(each.values() for each in several))

    @property
    def positions_read(self) -> list[int]:
        return sorted(self.side_positions.union(*self.positions.values()))

    def stated_unit(self, position: int) -> str | None:
        below = self.units_row[position] if position < len(self.units_row) else ""
        return time_unit(below) or bracketed_unit(self.headings[position])

    def stated_use(self, name: str, position: int) -> str | None:
        """The unit of use, such as km, that an age's heading or the row of units states."""
        below = self.units_row[position] if position < len(self.units_row) else ""
        in_heading = use_among_words if name == "reading" else bracketed_use
        return (use_unit(below) or in_heading(self.headings[position])) if name in AGES else None

    def fits(self, cells: list[str]) -> bool:
        has_enough = (self.least_cells or self.width) <= len(cells) <= self.most_cells
        return has_enough and not "".join(cells[self.width :]).strip()

    def heading_of(self, name: str) -> str:
        return " + ".join(self.headings[position] for position in self.positions[name])


def layout_at(top: list[str], index: int, dialect: Dialect, *, is_sheet: bool) -> Layout:
    """The layout with this line as its header, or as one of its two rows, and no column mapped yet."""
    header = top[index] if is_sheet else whole_header(top, index)
    first_row = index + 1 + header.count("\n") - top[index].count("\n")
    rows = [_labels(header, dialect)]
    below = [_labels(line, dialect) for line in top[first_row : first_row + _ROWS_COMPARED]]
    described = count_template_rows(rows[0], below)
    data = [row for row in below[described:] if re.search(r"\w", "".join(row))]
    above = _labels(top[index - 1], dialect) if index else []
    template, aliases = range(first_row, first_row + described), dict[str, list[int]]()
    if is_one_header(above, rows[0], data, is_lower_known=True):
        rows, index = [above, *rows], index - 1
    elif below and _is_second_row(rows[0], below[0], data if described else data[1:]):
        if described and describes_columns(rows[0], below[0]):
            joined, aliases = joined_headings(rows[0], below[0])
            aliases |= {heading_key(heading): [at] for at, heading in enumerate(joined)}
        else:
            rows, first_row, template = [*rows, below[0]], first_row + 1, template[1:]
    cells, aliases = joined_headings(*rows) if rows[1:] else (rows[0], aliases)
    # A sheet's cells cannot shift, so a remark beside the table does no harm.
    named = len(cells) if is_sheet else max((at for at, cell in enumerate(cells) if cell), default=0) + 1
    widths = Counter(len(dialect.split(line)) for line in top[first_row:] if dialect.delimiter in line)
    most_cells = max(len(cells), widths.most_common(1)[0][0] if widths else 0)
    units_row = []
    filled = [at for at in range(first_row, len(top)) if re.search(r"[\w$€£%]", top[at])]
    for at in filled[: len(template) + 1]:
        if at <= max(template.stop, filled[0]) and is_units_row(_labels(top[at], dialect)):
            first_row, units_row = at + 1, _labels(top[at], dialect)
    first_row = max(first_row, template.stop)
    groups = find_groups(top[:index], top[first_row:], dialect, cells[:named])
    headings = cells[:named] + [group.heading for group in groups if group.position >= named]
    header_rows = [row[:named] for row in rows]
    return Layout(
        dialect,
        index,
        header,
        headings,
        most_cells,
        is_sheet,
        first_row,
        units_row,
        named,
        header_rows,
        aliases,
        groups,
        template_lines=[at + 1 for at in template if at in filled],
    )


def _is_second_row(header: list[str], row: list[str], data: list[list[str]]) -> bool:
    """Whether the row continues the header. A row of units does not, unless it is like Day and Time."""
    if is_units_row(row):
        return "time" in map(str.lower, row) and is_one_header(header, row, data, is_lower_known=True)
    return is_one_header(header, row, data, is_lower_known=False)


def _labels(line: str, dialect: Dialect) -> list[str]:
    return ["" if cell == DITTO else " ".join(cell.split()) for cell in dialect.split(line)]


def whole_header(top: list[str], index: int) -> str:
    """The line, with those after it where a quoted heading has a line break."""
    if top[index].count('"') % 2 == 0:
        return top[index]
    found = _WELL_QUOTED.match("\n".join(top[index : index + _MOST_HEADER_LINES]))
    return found[0] if found else top[index]


def possible_headers(file: str, top: list[str], delimiter: str | None) -> Iterator[tuple[int, Dialect]]:
    """Each line that could be the header, with each way to part it."""
    declared = re.match(r'"?sep=(.)', top[0], re.IGNORECASE) if top else None
    if declared and not is_delimiter(declared[1]):
        declared = None
    delimiters = delimiter or (declared[1] if declared else _DELIMITERS)
    is_first = True
    for index in range(min(len(top), LINES_SEARCHED)):
        line = whole_header(top, index)
        if not re.search(r"\w", line) or (declared and index == 0):
            continue
        for sign in [sign for sign in delimiters if sign in line] or delimiters[0]:
            dialect = Dialect(sign, sign == "|" and re.fullmatch(r"\s*\|.*\|\s*", line) is not None)
            if (columns := line.rstrip(f"{sign} \r").count(sign) + 1) <= MOST_COLUMNS:
                yield index, dialect
            elif is_first:
                check_columns(file, columns)
        is_first = is_first and not any(sign in line for sign in delimiters)


def position_by_key(headings: list[str]) -> dict[str, int]:
    """A heading that repeats is also known as "Description (2)", and one with a unit also without it."""
    positions: dict[str, int] = {}
    seen: Counter[str] = Counter()
    for position, key in enumerate(map(heading_key, headings)):
        seen[key] += 1
        positions.setdefault(key, position)
        positions.setdefault(f"{key}({seen[key]})", position)
    for position, heading in enumerate(headings):
        positions.setdefault(heading_key(without_unit(heading)), position)
    return positions


def lacking_columns(given: set[str], source: Source) -> list[str]:
    given = {*given, *source.defaults, *IMPLIED_VALUES}
    return [
        name
        for name, column in source.mappable.items()
        if column.is_required and not given.intersection((name, *_STAND_INS.get(name, ())))
    ]
