"""Units that an export states itself: in a heading, or in a row under the header."""

import re

import polars as pl

from transforms.common.settings import suggestion, unit_hours
from transforms.inputs.sources.lexicon import fold_word, meanings
from warehouse.tables.common import UNITS_OF_USE

# The columns that hold an age, which may be counted in use instead of time.
AGES = ("reading", "duration", "entry", "last_good")

_OTHER_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "seconds": "sek sekunden",
        "minutes": "minuten minutos",
        "hours": "std stunde stunden hur heures horas ore uur hh:mm h:mm hh:mm:ss",
        "days": "tag tage tagen jours dias días",
        "weeks": "wochen wch",
        "months": "mon monate mois meses",
        "years": "jhr jahre jahren ans años anos",
    }.items()
    for spelling in spellings.split()
}
_SPELLINGS_OF_USE = {
    spelling: unit
    for unit, spellings in {
        "km": "km kms kilometre kilometres kilometer kilometers kilometerstand kilométrage kilometraje "
        "kilomètres kilómetros quilômetros quilómetros chilometri",
        "miles": "mi mile miles mileage meilen millas milles milhas miglia mijl",
        "cycles": "cycle cycles zyklen ciclos cicli cycli",
        "starts": "starts",
        "tonnes": "t tonne tonnes tons tonnen toneladas",
    }.items()
    for spelling in spellings.split()
}
_BRACKETED = re.compile(r"\s*[(\[]\s*(?:in )?([^()\[\]]+?)\s*[)\]]\s*$")
_MONEY = re.compile(r"[A-Z]{3}|[A-Z]{0,2}[$€£¥₹]|%")
_NO_UNIT = re.compile(
    r"(?i)[-–/]*|[dmyjthsu]{1,4}(?:[-./: ][dmyjthsu]{2,4})+"
    r"|units?:?|einheit|text|date|datum|time|id|n/?a|no\.?|#"
)


def time_unit(word: str) -> str | None:
    """Our name for a unit of time, or None if the word is not one."""
    word = word.strip(" .()[]").lower()
    try:
        size = unit_hours(_OTHER_SPELLINGS.get(word, word))
    except ValueError:
        return None
    return next(name for name in _OTHER_SPELLINGS.values() if unit_hours(name) == size)


def time_unit_in_cell(word: str) -> str | None:
    """As `time_unit`, with the words that are plainly units only beside a figure, such as "hora"."""
    return time_unit(word) or meanings("time_units").get(fold_word(word.strip(" .")))


def use_unit(word: str) -> str | None:
    """Our name for a unit of use, such as km, or None if the word is not one."""
    return _SPELLINGS_OF_USE.get(word.strip(" .()[]").lower())


def check_unit(name: str, unit: str) -> None:
    """Raises ValueError unless the column `name` may be given in this unit."""
    if name in AGES and use_unit(unit):
        return
    try:
        unit_hours(unit)
    except ValueError:
        if name not in AGES:
            raise
        choices = (*dict.fromkeys(_OTHER_SPELLINGS.values()), *UNITS_OF_USE)
        raise ValueError(f"'{unit}' is not a unit of time or of use. {suggestion(unit, choices)}") from None


def bracketed_use(heading: str) -> str | None:
    """The unit of use in a heading such as "Odometer (km)"."""
    found = _BRACKETED.search(heading)
    return use_unit(found[1]) if found else None


def use_among_words(heading: str) -> str | None:
    """The unit of use that a heading such as "Odometer km" or "Cycles to failure" names."""
    if unit_among_words(heading) or bracketed_unit(heading):
        return None
    named = (use_unit(word) for word in _words(heading) if len(word) > 1 and word.lower() != "cycle")
    return bracketed_use(heading) or next(filter(None, named), None)


def without_use(cells: pl.Series, unit: str) -> pl.Series:
    """Cells such as "12,000 km" without the unit, if it is their column's."""
    spellings = "|".join(spelling for spelling, own in _SPELLINGS_OF_USE.items() if own == unit)
    return cells.str.replace(rf"(?i)(\d)\s*(?:{spellings})\.?$", "${1}")


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading)
    return re.findall(r"[^\W\d]+", re.split(r"(?i)\bper\b|/", spaced)[0])


def bracketed_unit(heading: str) -> str | None:
    """The unit of time in a heading such as "Downtime (min)"."""
    found = _BRACKETED.search(heading)
    return time_unit(found[1]) if found else None


def unit_among_words(heading: str) -> str | None:
    """The unit of time that a heading such as "DowntimeMins" names, before any "per"."""
    words = _words(heading)
    telling = [word for at, word in enumerate(words) if len(word) > 2 or 0 < at == len(words) - 1]
    return next(filter(None, map(time_unit, reversed(telling))), None)


def without_unit(heading: str) -> str:
    found = _BRACKETED.search(heading)
    is_unit = found and (
        time_unit(found[1]) or use_unit(found[1]) or _MONEY.fullmatch(found[1]) or found[1] == "-"
    )
    return heading[: found.start()] if found and is_unit else heading


def is_units_row(cells: list[str]) -> bool:
    """Whether the cells are units, such as `h`, `[EUR]` and `dd.mm.yyyy`, and nothing that could be data."""
    bare = [cell.strip(" \r()[]") for cell in cells]
    is_unit = [bool(time_unit(cell) or cell in UNITS_OF_USE or _MONEY.fullmatch(cell)) for cell in bare]
    if not all(unit or _NO_UNIT.fullmatch(cell) for cell, unit in zip(bare, is_unit, strict=True)):
        return False
    # The first cell is often an id, where "H" or "FAN" is a name unless it stands in brackets.
    is_named = is_unit[:1] == [True] and cells[0].strip() == bare[0]
    return any(is_unit) and not (is_named and len(bare[0]) in (1, 3) and bare[0].isupper())
