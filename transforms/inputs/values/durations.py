"""Durations in several parts or in words: `1h30`, `2 Std. 15 Min.`, `une heure et demie`."""

import re

from transforms.common.settings import unit_hours
from transforms.inputs.sources.lexicon import fold_word, has_listed_word, listed, meanings
from transforms.inputs.sources.units import time_unit_in_cell

_TOKEN = re.compile(r"\d+/\d|\d+(?:[.,]\d+)?|[^\W\d]+|[^\s.,'’]")
_FIGURE = re.compile(r"\d+(?:[.,]\d\d?)?")


def hours_in_words(text: str) -> float | None:
    """The duration, or None unless every word has its place. Units must come from the largest down."""
    total, last_unit = 0.0, None
    amount: list[str] = []
    for token in _tokens(text):
        # A bare "m" is minutes only after hours.
        unit = "minutes" if token == "m" and last_unit == "hours" else time_unit_in_cell(token)
        if unit is None or (
            token in listed("articles") | listed("and") and not _follows_whole_number(amount)
        ):
            amount.append(token)
            continue
        # A unit alone is a number only before a fraction, as in "hora y media".
        is_bare = not amount and last_unit is None and has_listed_word(text, "and")
        count = 1.0 if is_bare or amount in (["a"], ["an"]) else _amount(amount)
        if count is None or (last_unit and unit_hours(unit) >= unit_hours(last_unit)):
            return None
        total, last_unit, amount = total + count * unit_hours(unit), unit, []
    if last_unit is None or not amount:
        return total if last_unit else None
    rest = _amount(amount)
    if rest is not None and 0 < rest < 1 and not _FIGURE.fullmatch(amount[-1]):
        return total + rest * unit_hours(last_unit)
    # "1h5" may be five minutes or fifty, and "1h75" hundredths.
    is_sixtieths = rest is not None and rest < 60 and not re.fullmatch(r"[1-9]|.*[.,].*", amount[-1])
    if rest is not None and is_sixtieths and last_unit in ("hours", "minutes"):
        return total + rest * unit_hours(last_unit) / 60
    return None


def _tokens(text: str) -> list[str]:
    spaced = fold_word(re.sub("(?=[¼½¾])", " ", text)).replace("⁄", "/")
    spaced = re.sub(r"(?<=[a-z])-(?=[a-z])", " ", spaced)
    # The point of ".5 h" is no full stop.
    words = _TOKEN.findall(re.sub(r"(?<!\w)[.,](?=\d)", "0.", spaced))
    return [each for word in words for each in meanings("durations").get(word, word).split()]


def _follows_whole_number(amount: list[str]) -> bool:
    """Whether "d", "an" or "y" is a unit here, unlike in "quart d'heure" or "hora y media"."""
    return bool(amount) and bool(_FIGURE.fullmatch(amount[-1]) or (_number(amount[-1]) or 0) >= 1)


def _number(token: str) -> float | None:
    if _FIGURE.fullmatch(token):
        return float(token.replace(",", "."))
    if fraction := re.fullmatch(r"([1-3])/([2-4])", token):
        return int(fraction[1]) / int(fraction[2])
    return float(value) if (value := meanings("numbers").get(token)) else None


def _amount(tokens: list[str]) -> float | None:
    """A number such as "2", "forty five", "two and a half" or "three quarters of an"."""
    is_joined = any(token in listed("and") for token in tokens[1:])
    words = [token for token in tokens if token not in listed("and") | listed("articles")]
    numbers = [number for word in words if (number := _number(word)) is not None]
    if len(numbers) < len(words):
        return None
    match numbers:
        case [number]:
            return number
        case [whole, part] if part < 1 <= whole:
            return whole + part if is_joined or "/" in words[1] else whole * part
        case [whole, 1, part] if part < 1 and is_joined:
            return whole + part
        case [tens, ones] if tens >= 20 and ones < 10 and all(map(str.isalpha, words)):
            return tens + ones
    return None
