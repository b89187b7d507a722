"""Units that an export states itself: in a heading, or in a row under the header."""

import re

from transforms.settings import unit_hours

_OTHER_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "seconds": "sek sekunden",
        "minutes": "minuten minutos",
        "hours": "std stunde stunden heures horas ore uur hh:mm h:mm hh:mm:ss",
        "days": "tag tage tagen jours dias días",
        "weeks": "wochen",
        "months": "monate mois meses",
        "years": "jahre jahren ans años anos",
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


def bracketed_unit(heading: str) -> str | None:
    """The unit of time in a heading such as "Downtime (min)"."""
    found = _BRACKETED.search(heading)
    return time_unit(found[1]) if found else None


def unit_among_words(heading: str) -> str | None:
    """The unit of time that a heading such as "DowntimeMins" names, before any "per"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading)
    words = re.findall(r"[^\W\d]+", re.split(r"(?i)\bper\b|/", spaced)[0])
    telling = [word for at, word in enumerate(words) if len(word) > 2 or 0 < at == len(words) - 1]
    return next(filter(None, map(time_unit, reversed(telling))), None)


def without_unit(heading: str) -> str:
    found = _BRACKETED.search(heading)
    is_unit = found and (time_unit(found[1]) or _MONEY.fullmatch(found[1]) or found[1] == "-")
    return heading[: found.start()] if found and is_unit else heading


def is_units_row(cells: list[str]) -> bool:
    """Whether the cells are units, such as `h`, `[EUR]` and `dd.mm.yyyy`, and nothing that could be data."""
    bare = [cell.strip(" \r()[]") for cell in cells]
    is_unit = [bool(time_unit(cell) or _MONEY.fullmatch(cell)) for cell in bare]
    if not all(unit or _NO_UNIT.fullmatch(cell) for cell, unit in zip(bare, is_unit, strict=True)):
        return False
    # The first cell is often an id, where "H" or "FAN" is a name unless it stands in brackets.
    is_named = is_unit[:1] == [True] and cells[0].strip() == bare[0]
    return any(is_unit) and not (is_named and len(bare[0]) in (1, 3) and bare[0].isupper())
