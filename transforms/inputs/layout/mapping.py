"""Find the header that suits a source, and the heading of each of our columns."""

import difflib
import re
from dataclasses import replace

import polars as pl

from transforms.errors import ConfigurationError, InputError
from transforms.inputs.layout.dialect import Dialect
from transforms.inputs.layout.encoding_hint import encoding_hint
from transforms.inputs.layout.side_headings import with_side_columns
from transforms.inputs.layout.table import (
    LINES_SEARCHED,
    Layout,
    lacking_columns,
    layout_at,
    possible_headers,
    whole_header,
)
from transforms.inputs.sources.source import MARKS, Source
from transforms.inputs.sources.units import AGES, use_unit, without_unit
from transforms.inputs.sources.words import first_few, heading_key, names_in_heading
from warehouse.registry import Type

_TIME_OF_DAY = re.compile(r"(?i)(?:time|zeit|hour|heure|hora|ora|tijd)$")


def find_layout(file: str, text: pl.Series, source: Source, *, is_sheet: bool = False) -> Layout:
    """The header is the first line with the most headings that the source wants."""
    top = text.head(2 * LINES_SEARCHED).to_list()
    layout = layout_at(top, *_find_header(file, top, source, is_sheet), is_sheet=is_sheet)
    layout = layout.with_second_names(heading for _, heading in _named_headings(source))
    _require_headings(file, top, layout, source)
    columns, fallbacks = _headings_and_fallbacks(layout, source)
    positions = {
        name: _positions(layout, headings, source.mappable[name].type) for name, headings in columns.items()
    }
    _require_columns(file, top, layout, set(positions), source)
    stated = {
        name: unit
        for name, (position, *_) in positions.items()
        if source.mappable[name].unit == "hours"
        and (unit := layout.stated_unit(position) or layout.stated_use(name, position))
    }
    cmms = source.cmms
    times = [column for column in source.mappable.values() if column.type is Type.TIME]
    mapped = replace(
        layout,
        columns=columns,
        positions=positions,
        fallbacks=_each_position(layout, fallbacks),
        site=layout.first_position(cmms.site if cmms else []),
        units=_with_one_age_unit(file, stated | source.units),
        attributes=_each_position(layout, source.attributes),
        unit_columns=_each_position(layout, source.unit_columns),
        planned_at=layout.first_position(cmms.planned_at if cmms else []),
        keeps_markup=source.keep_markup,
        # Of two lists side by side, the longer may leave off the other's cells.
        least_cells=1 if "duration" in source.survivor_columns else None,
        has_dated_rows=any(time.is_required for time in times)
        and any(time.name in positions for time in times),
    )
    return with_side_columns(mapped, top, source)


def _each_position(layout: Layout, headings: dict[str, str]) -> dict[str, int]:
    return {name: layout.by_key[heading_key(heading)] for name, heading in headings.items() if heading}


def _positions(layout: Layout, headings: list[str], kind: Type) -> list[int]:
    """The columns that these headings name. One heading over a date and a time of day names both."""
    span = layout.aliases.get(heading_key(headings[0]), [])
    if (
        kind is Type.TIME
        and len(headings) == 1
        and span[1:]
        and _TIME_OF_DAY.search(layout.headings[span[1]])
    ):
        return span[:2]
    return [layout.by_key[heading_key(each)] for each in headings]


def _with_one_age_unit(file: str, units: dict[str, str]) -> dict[str, str]:
    """`last_good` is in the unit of `duration` unless it has its own; a unit of use holds for all ages."""
    uses = {use_unit(unit) for name, unit in units.items() if name in AGES}
    if len(uses) > 1:
        given = first_few(f"{name} in {unit}" for name, unit in units.items() if name in AGES)
        raise ConfigurationError(f"{file} has {given}. Give its ages in one unit, and name it in `units`.")
    if use := next(iter(uses), None):
        return units | dict.fromkeys(("reading",) if "reading" in units else AGES[1:], use)
    return {"last_good": units["duration"]} | units if "duration" in units else units


def _find_header(file: str, top: list[str], source: Source, is_sheet: bool) -> tuple[int, Dialect]:
    headings = {heading for name in source.mappable for heading in source.columns.get(name, [name])}
    wanted = set(map(heading_key, headings | (source.cmms.headings if source.cmms else set())))
    named = {heading_key(heading) for _, heading in _named_headings(source)}
    best, best_score = None, (-1, False, False)
    for index, dialect in possible_headers(file, top, "\t" if is_sheet else source.delimiter):
        cells = dialect.split(whole_header(top, index))
        keys = {heading_key(cell) for cell in cells} - {""}
        found = wanted & {
            *keys,
            *(heading_key(without_unit(cell)) for cell in cells if cell.endswith((")", "]"))),
        }
        halves = named & {heading_key(name) for cell in cells for name in names_in_heading(cell[:200])}
        score = (len(found | halves), not top[index].startswith("# "), len(keys) > 1 and not found)
        if keys and score > best_score:
            best, best_score = (index, dialect), score
    if best is None:
        raise InputError(f"{file} has no header in its first {LINES_SEARCHED} lines. Export it again.")
    if not best_score[0] and re.match(r"\s*(<[a-zA-Z]|[{\[]\s*([\"{]|$))", top[0]):
        raise InputError(f"{file} holds XML, or JSON that is no list of records. Save it as CSV.")
    return best


def _headings_and_fallbacks(layout: Layout, source: Source) -> tuple[dict[str, list[str]], dict[str, str]]:
    """Each column's headings and its fallback: the source's own, else the preset's, else our name."""
    columns = {name: [name] for name in source.mappable if layout.has(name)}
    fallbacks = {}
    if source.cmms:
        columns |= source.cmms.columns_among(layout.has)
        offered = source.cmms.fallbacks_among(layout.has)
        fallbacks = {name: heading for name, heading in offered.items() if name not in source.columns}
    columns |= source.columns
    columns = {name: columns[name] for name in source.mappable if columns.get(name)}
    return columns, {
        name: each for name, each in (fallbacks | source.fallback_columns).items() if name in columns
    }


def _named_headings(source: Source) -> list[tuple[str, str]]:
    """Each key of the source that names a heading, and that heading."""
    named = [(f"columns.{name}", heading) for name, each in source.columns.items() for heading in each]
    named = [(key, heading) for key, heading in named if heading not in source.quantities.values()]
    for key in ("quantities", "fallback_columns", "unit_columns", "attributes"):
        named += [(f"{key}.{name}", heading) for name, heading in getattr(source, key).items()]
    named += [
        (f"survivor_columns.{name}", one) for name, each in source.survivor_columns.items() for one in each
    ]
    named += [(key, getattr(source, key)) for key in MARKS]
    return [(key, heading) for key, heading in named if heading]


def _require_headings(file: str, top: list[str], layout: Layout, source: Source) -> None:
    named = _named_headings(source)
    for key, heading in named:
        if not layout.has(heading):
            hint = encoding_hint(
                [heading, *(each for _, each in named)], top[:LINES_SEARCHED], source.encoding
            )
            raise ConfigurationError(
                f"{file} has no heading '{heading}', which `{key}` names.{hint} "
                f"{_headings_on_offer(heading, layout)} Correct the key or the export."
            )


def _require_columns(file: str, top: list[str], layout: Layout, mapped: set[str], source: Source) -> None:
    for name in lacking_columns(mapped, source):
        wanted = sorted(source.cmms.headings) if source.cmms else []
        hint = encoding_hint(wanted, top[:LINES_SEARCHED], source.encoding)
        raise ConfigurationError(
            f"{file} has no column for {name}.{hint} {_headings_on_offer(name, layout)} Name its "
            f'heading with `columns = {{ {name} = "..." }}`, or give one value for all in `defaults`.'
        )


def _headings_on_offer(wanted: str, layout: Layout) -> str:
    line, headings = layout.header_index + 1, layout.headings
    by_key = {heading_key(heading): heading for heading in headings if heading}
    nearest = difflib.get_close_matches(heading_key(wanted), by_key, n=1)
    nearest = [
        key for key, each in by_key.items() if heading_key(wanted) in map(heading_key, names_in_heading(each))
    ] or nearest
    guess = f"Did you mean '{by_key[nearest[0]]}'? " if nearest else ""
    hint = " If those are several headings, set `delimiter`." if len(headings) == 1 else ""
    return f"{guess}Line {line} has: {first_few((heading[:80] for heading in by_key.values()), 40)}.{hint}"
