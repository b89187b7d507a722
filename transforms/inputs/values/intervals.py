"""Intervals, each in the unit that its line states: `18 months`, `500 h`, `weekly`."""

import re
from dataclasses import replace

import polars as pl

from transforms.errors import ConfigurationError
from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.lexicon import fold_word, meanings
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.units import time_unit_in_cell, unit_among_words, use_among_words, use_unit
from transforms.inputs.values.cells import blanks_as_null

_FIGURE_AND_UNIT = re.compile(r"([-+]?[\d.,' ]*\d(?:e[-+]?\d+)?)?[\s-]*([^\d]*)")


def read_interval_units(
    file: str, records: Records, layout: Layout, source: Source
) -> tuple[Layout, dict[str, pl.Series]]:
    """Rewrites each interval for the reader of numbers, and gives the unit that it was stated in."""
    if "interval" not in layout.positions and "interval" not in source.defaults:
        return layout, {}
    if "interval" not in layout.positions:
        unit = split_interval(str(source.defaults["interval"]), source.units.get("interval"))[1]
        return layout, {"interval_unit": pl.repeat(unit, len(records.line), dtype=pl.String, eager=True)}
    at, beside = layout.positions["interval"][0], layout.unit_columns.get("interval")
    heading = layout.headings[at]
    usual = layout.units.get("interval") or unit_among_words(heading) or use_among_words(heading)
    cells = blanks_as_null(records.cells[at], keeps_na=False)
    stated = (
        cells.clear(len(cells)) if beside is None else blanks_as_null(records.cells[beside], keeps_na=False)
    )
    pairs = list(zip(cells, stated, strict=True))
    read = {pair: split_interval(pair[0], pair[1] or usual) for pair in set(pairs) if pair[0]}
    if read and beside is None and not any(unit for _, unit in read.values()):
        raise ConfigurationError(
            f"{file}: the intervals under '{heading}' have no unit that is known, such as "
            f"'{cells.drop_nulls()[0][:40]}'. Give it with `units = {{ interval = \"months\" }}`, or name "
            'its column with `unit_columns = { interval = "..." }`.'
        )
    figures, units = (
        zip(*(read.get(pair, (None, None)) for pair in pairs), strict=True) if pairs else ((), ())
    )
    records.cells[at] = pl.Series(figures, dtype=pl.String)
    others = {name: unit for name, unit in layout.units.items() if name != "interval"}
    return replace(layout, units=others), {"interval_unit": pl.Series(units, dtype=pl.String)}


def split_interval(cell: str, usual: str | None) -> tuple[str, str | None]:
    """The cell as the reader of numbers takes it, and its unit. One with no known unit cannot be read."""
    words = [word for word in fold_word(cell).split() if word not in meanings("interval_fillers")]
    text = " ".join(words)
    found = _FIGURE_AND_UNIT.fullmatch(meanings("cycles").get(text, text))
    if found is None:
        return f"{cell} (give one figure and its unit)", None
    figure, word = found[1] or "1", found[2] or usual or ""
    # "6-monthly" counts the unit of a cycle that is one unit long.
    word = meanings("cycles").get(fold_word(word), word).removeprefix("1 ")
    word = " ".join(each for each in fold_word(word).split() if each not in meanings("interval_fillers"))
    if use := use_unit(word):
        return figure, use
    # No plan is counted in minutes, so an M is months.
    unit = "months" if word in ("m", "mth", "mths", "mos") else time_unit_in_cell(word)
    if unit is None or unit in ("seconds", "minutes") or not (found[1] or found[2]):
        return f"{cell} ({'in ' + usual if usual and not found[2] else 'with no known unit'})", None
    return f"{figure} {unit}", unit
