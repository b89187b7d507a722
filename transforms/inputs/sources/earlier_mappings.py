"""Settings that may suit a stored export, when the source's own have moved on with later exports."""

import json
import re
from collections.abc import Iterator

import polars as pl

from transforms.inputs.sources.source import MARKS, Source
from transforms.inputs.sources.words import heading_key

# What finds a file's columns. All else, such as the meaning of codes, is always read as it is set now.
_BY_COLUMN = ("columns", "fallback_columns", "defaults", "units", "unit_columns")
_MAPPING = {*_BY_COLUMN, "preset", "sheet", "delimiter", "encoding"}
_MAPPING |= {"attributes", *MARKS, "survivor_columns", "quantities", "fill_down", "order_totals"}
_LINES_SEARCHED = 200

# The cells of a file's first lines, by sheet and line.
Top = dict[tuple[str | None, int], list[str]]


def mapping_of(source: Source) -> str:
    return source.model_dump_json(include=_MAPPING)


def top_cells(lines: pl.DataFrame) -> Top:
    top = lines.filter(pl.col("line") <= _LINES_SEARCHED).select("sheet", "line", "text")
    return {
        (sheet, line): [cell.strip(' "\r') for cell in re.split(r"[,;\t|]", text)]
        for sheet, line, text in top.rows()
    }


def sources_with_earlier_mapping(source: Source, mapping: str, top: Top) -> Iterator[Source]:
    """Yield the source with its earlier mapping: first of the columns that the file lacks, then of all."""
    earlier, now, present = json.loads(mapping), source.model_dump(), _keys(top)
    lacking = {
        name
        for name in source.mappable
        if any(heading_key(each) not in present for each in _headings(source, name))
        and (name in source.columns or name not in source.defaults)
    }
    mixed = {
        key: {name: value for name, value in now[key].items() if name not in lacking}
        | {name: value for name, value in earlier[key].items() if name in lacking}
        for key in _BY_COLUMN
    }
    for changes in (mixed, earlier):
        yield Source.model_validate(now | changes)


def with_former_headings(source: Source, top: Top, later_top: Top) -> Source:
    """Where the file lacks a heading that a later one has, the heading that stands in the same place.

    The two headers must be on the same line, be equally wide, and agree in most places.
    """
    present = _keys(top)
    former: dict[str, str] = {}
    for place, later in later_top.items():
        cells = top.get(place, [])
        if len(cells) != len(later):
            continue
        keys, later_keys = [heading_key(cell) for cell in cells], [heading_key(cell) for cell in later]
        if sum(old == new != "" for old, new in zip(keys, later_keys, strict=True)) > len(cells) / 2:
            for cell, old, new in zip(cells, keys, later_keys, strict=True):
                if old and new not in present and old not in later_keys:
                    former.setdefault(new, cell)
    columns = {
        name: [former.get(heading_key(each), each) for each in headings]
        for name, headings in ({name: [name] for name in source.mappable} | source.columns).items()
        if any(heading_key(each) in former for each in headings)
    }
    return source.model_copy(update={"columns": source.columns | columns})


def differences(source: Source, used: Source) -> str:
    """The settings of `used` that are not the source's, as they would be written."""
    now, then = source.model_dump(mode="json"), used.model_dump(mode="json")
    pairs = [
        (f"{key}.{name}", then[key].get(name))
        for key in _BY_COLUMN
        for name in now[key] | then[key]
        if now[key].get(name) != then[key].get(name)
    ]
    pairs += [(key, then[key]) for key in sorted(_MAPPING - set(_BY_COLUMN)) if now[key] != then[key]]
    return ", ".join(
        f"no {key}" if value is None else f"{key} = {json.dumps(value, ensure_ascii=False)}"
        for key, value in pairs
    )


def _keys(top: Top) -> set[str]:
    return {heading_key(cell) for cells in top.values() for cell in cells}


def _headings(source: Source, name: str) -> list[str]:
    others = (source.fallback_columns.get(name), source.unit_columns.get(name))
    return [*source.columns.get(name, [name]), *filter(None, others)]
