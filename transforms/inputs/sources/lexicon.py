"""The words of `lexicon.toml`, by which a run knows a file's form."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files


def fold_word(word: str) -> str:
    """The word in lower case, without accents, and with single spaces."""
    letters = unicodedata.normalize("NFKD", word.casefold().replace("_", " "))
    return " ".join("".join(each for each in letters if not unicodedata.combining(each)).split())


@cache
def _tables() -> dict[str, dict[str, list[str]]]:
    text = (files("transforms.inputs.sources") / "lexicon.toml").read_text("utf-8")
    return {
        table: {key: [fold_word(word) for word in words.split(",")] for key, words in entries.items()}
        for table, entries in tomllib.loads(text).items()
    }


@cache
def meanings(table: str) -> dict[str, str]:
    """Each folded word of a table, and the key that it stands under."""
    return {word: key for key, words in _tables()[table].items() for word in words}


@cache
def listed(name: str) -> frozenset[str]:
    return frozenset(_tables()["lists"][name])


def is_listed(text: str, name: str) -> bool:
    return fold_word(text) in listed(name)


def has_listed_word(text: str, name: str) -> bool:
    words = re.findall(r"[^\W\d]+", fold_word(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
    return not listed(name).isdisjoint(words)
