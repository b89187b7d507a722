"""Find an export's header and delimiter, and where each of our columns stands."""

import difflib
import re
from collections import Counter
from dataclasses import dataclass

import polars as pl

from transforms.errors import ConfigurationError, InputError
from transforms.exports.dialect import Dialect
from transforms.exports.source import Source, is_delimiter
from transforms.exports.words import heading_key, listed
from transforms.findings import Finding
from transforms.settings import unit_hours
from warehouse.registry import Type

_DELIMITERS = ",;\t|"
_LINES_SEARCHED = 200

IMPLIED_VALUES = {"measure": "life", "entry": 0, "count": 1, "scenario": "base"}
_STAND_INS = {"occurred_at": ("started_at", "finished_at")}


@dataclass(frozen=True)
class Layout:
    """`headings` ends at the last named column; a row may have empty cells beyond it, up to `most_cells`."""

    dialect: Dialect
    header_index: int
    header_text: str
    headings: list[str]
    most_cells: int
    positions: dict[str, list[int]]
    has_dated_rows: bool

    def fits(self, cells: list[str]) -> bool:
        named = len(self.headings)
        return named <= len(cells) <= self.most_cells and not "".join(cells[named:]).strip()

    def heading_of(self, name: str) -> str:
        return " + ".join(self.headings[position] for position in self.positions[name])


def find_layout(file: str, text: pl.Series, source: Source) -> Layout:
    """The header is the first line with the most headings that the source wants."""
    top = text.head(2 * _LINES_SEARCHED).to_list()
    index, dialect = _find_header(file, top[:_LINES_SEARCHED], source)
    cells = [" ".join(cell.split()) for cell in dialect.split(top[index])]
    headings = cells[: max(position for position, cell in enumerate(cells) if cell) + 1]
    widths = Counter(len(dialect.split(line)) for line in top[index + 1 :] if dialect.delimiter in line)
    usual_width = widths.most_common(1)[0][0] if widths else 0
    positions = _positions(file, index + 1, headings, source)
    times = [column for column in source.mappable.values() if column.type is Type.TIME]
    is_dated = any(time.is_required for time in times) and any(time.name in positions for time in times)
    return Layout(dialect, index, top[index], headings, max(len(cells), usual_width), positions, is_dated)


def _find_header(file: str, top: list[str], source: Source) -> tuple[int, Dialect]:
    declared = re.match(r'"?sep=(.)', top[0], re.IGNORECASE) if top else None
    if declared and not is_delimiter(declared[1]):
        declared = None
    delimiters = source.delimiter or (declared[1] if declared else _DELIMITERS)
    wanted = {
        heading_key(heading) for name in source.mappable for heading in source.columns.get(name, [name])
    }
    best, best_score = None, (-1, False, False)
    for index, line in enumerate(top):
        if not re.search(r"\w", line) or (declared and index == 0):
            continue
        for delimiter in [sign for sign in delimiters if sign in line] or delimiters[0]:
            dialect = Dialect(delimiter, delimiter == "|" and re.fullmatch(r"\s*\|.*\|\s*", line) is not None)
            keys = {heading_key(cell) for cell in dialect.split(line)} - {""}
            score = (len(keys & wanted), not line.startswith("# "), len(keys) > 1 and not keys & wanted)
            if keys and score > best_score:
                best, best_score = (index, dialect), score
    if best is None:
        raise InputError(f"{file} has no header in its first {_LINES_SEARCHED} lines. Export it again.")
    if not best_score[0] and re.match(r"\s*(<[!?a-zA-Z]|[{\[]\s*([\"{]|$)|MIME-Version)", top[0]):
        raise InputError(f"{file} holds HTML, XML or JSON, not a table of text. Save it as CSV.")
    return best


def _position_by_key(headings: list[str]) -> dict[str, int]:
    """A heading that repeats is also known as "Description (2)", and so on."""
    positions: dict[str, int] = {}
    seen: Counter[str] = Counter()
    for position, key in enumerate(map(heading_key, headings)):
        seen[key] += 1
        positions.setdefault(key, position)
        positions.setdefault(f"{key}({seen[key]})", position)
    return positions


def _positions(file: str, line: int, headings: list[str], source: Source) -> dict[str, list[int]]:
    by_key = _position_by_key(headings)
    positions = {}
    for name in source.mappable:
        wanted = source.columns.get(name, [name])
        absent = [heading for heading in wanted if heading_key(heading) not in by_key]
        if not absent:
            positions[name] = [by_key[heading_key(heading)] for heading in wanted]
        elif name in source.columns:
            raise ConfigurationError(
                f"{file} has no heading '{absent[0]}', which `columns.{name}` names. "
                f"{_headings_on_offer(absent[0], line, headings)} Correct the key or the export."
            )
    given = {*positions, *source.defaults, *IMPLIED_VALUES}
    for name, column in source.mappable.items():
        if column.is_required and not given.intersection((name, *_STAND_INS.get(name, ()))):
            raise ConfigurationError(
                f"{file} has no column for {name}. {_headings_on_offer(name, line, headings)} Name its "
                f'heading with `columns = {{ {name} = "..." }}`, or give one value for all in `defaults`.'
            )
    return positions


def _headings_on_offer(wanted: str, line: int, headings: list[str]) -> str:
    by_key = {heading_key(heading): heading for heading in headings if heading}
    nearest = difflib.get_close_matches(heading_key(wanted), by_key, n=1)
    guess = f"Did you mean '{by_key[nearest[0]]}'? " if nearest else ""
    hint = " If those are several headings, set `delimiter`." if len(headings) == 1 else ""
    return f"{guess}Line {line} has: {listed((heading[:80] for heading in by_key.values()), 40)}.{hint}"


def heading_findings(file: str, layout: Layout, source: Source) -> list[Finding]:
    """Headings that suggest a column is being missed or misread."""
    doubts = [("similar_heading", doubt) for doubt in _near_misses(layout, source)]
    counts = Counter(map(heading_key, layout.headings))
    for name in layout.positions:
        for heading in source.columns.get(name, [name]):
            if counts[heading_key(heading)] > 1:
                fix = f"To choose, map {name} to '{heading} (1)' or '{heading} (2)'."
                doubts.append(
                    ("repeated_heading", f"'{heading}' heads several columns; the first is read. {fix}")
                )
        heading = layout.heading_of(name)
        if source.mappable[name].unit == "hours" and name not in source.units and _names_other_unit(heading):
            doubts.append(
                ("unit_in_heading", f"'{heading}' is read as hours. If it is not, set `units.{name}`.")
            )
        if name == "failed" and re.search("cens|susp", heading, re.IGNORECASE):
            doubts.append(
                ("inverted_heading", f"in '{heading}', 1 or yes is read as failed. Check that it is.")
            )
    return [Finding("warning", code, file, f"{file}: {message}") for code, message in doubts]


def _names_other_unit(heading: str) -> bool:
    for word in re.findall(r"[A-Za-z]{3,}", re.split(r"(?i)per|/", heading)[0]):
        try:
            return unit_hours(word) != 1
        except ValueError:
            continue
    return False


def _near_misses(layout: Layout, source: Source) -> list[str]:
    used = {position for positions in layout.positions.values() for position in positions}
    names = {heading_key(name): name for name in source.mappable}
    misses = []
    for position, heading in enumerate(layout.headings):
        key = heading_key(re.sub(r"[(\[].*", "", heading))
        nearest = difflib.get_close_matches(key, names, n=1, cutoff=0.82)
        nearest += [ours for ours in names if ours in (f"{key}hours", f"{key}at", f"is{key}")]
        if position not in used and nearest and (name := names[nearest[0]]) not in layout.positions:
            misses.append(
                f"the column '{heading}' is not read. If it holds {name}, rename it or set "
                f'`columns = {{ {name} = "{heading}" }}`.'
            )
    return misses
