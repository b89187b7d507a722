"""From the words of a heading, a code or a name to concepts, in any language of `words/`."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from transforms.common.settings import suggestion
from transforms.errors import ConfigurationError

Concepts = frozenset[str]
# One set for each word or phrase; an empty one for a word that is not known.
Terms = tuple[Concepts, ...]

_LONGEST_PHRASE, _LONGEST_WORD = 4, 40
# Shorter words turn up inside others by chance, as "part" does in "department".
_TELLING_LETTERS = 5
_ENDINGS = (
    "",
    "e",
    "s",
    "d",
    "t",
    "ed",
    "en",
    "er",
    "al",
    "ure",
    "ing",
    "ion",
    "ung",
    "ungs",
    "ment",
    "ive",
    "ation",
    "ection",
    "uled",
)
_UNKNOWN: Terms = (frozenset(),)


def squash(text: str) -> str:
    """Lower-case letters and digits, without accents."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text.casefold()))


def words_in(text: str) -> list[str]:
    """Lower-case words without accents, also from `camelCase` and `snake_case`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    spaced = re.sub("[$€£]", " cost ", spaced)
    spaced = re.sub(r"#|\b[Nn][°º]", " nr ", unicodedata.normalize("NFC", spaced))
    return [word for part in re.split(r"[\W_]+", spaced) if (word := squash(part))]


@cache
def read_data(name: str) -> dict[str, Any]:
    return tomllib.loads(files("transforms.inputs.roles").joinpath(name).read_text("utf-8"))


class Lexicon:
    """Each list maps a concept to its words. The first list names every concept."""

    def __init__(self, lists: dict[str, dict[str, Any]]) -> None:
        self._concepts: dict[str, Concepts] = {}
        self._read: dict[str, Terms] = {}
        known = next(iter(lists.values()))
        broader = {name: set(each.split()) for name, each in read_data("kinds.toml")["broader"].items()}
        for file, listed in lists.items():
            for concept, words in listed.items():
                if concept not in known:
                    raise ConfigurationError(
                        f"{file}: '{concept}' is no concept. {suggestion(concept, known)}"
                    )
                if not isinstance(words, str):
                    raise ConfigurationError(f'{file}: write the words of {concept} in one text, as "a b".')
                concepts = {concept, *(name for name, narrow in broader.items() if concept in narrow)}
                for word in words.split():
                    key = squash(word) + "*" * word.endswith("*")
                    self._concepts[key] = self._concepts.get(key, frozenset()) | concepts

    def terms(self, text: str) -> Terms:
        if text not in self._read:
            self._read[text] = tuple(self._phrases(re.findall(r"[^\W\d]+", " ".join(words_in(text[:200])))))
        return self._read[text]

    def concepts(self, text: str) -> Concepts:
        return frozenset().union(*self.terms(text))

    def _phrases(self, words: list[str]) -> Iterator[Concepts]:
        while words:
            sizes = range(min(_LONGEST_PHRASE, len(words)), 1, -1)
            size = next((size for size in sizes if self._listed("".join(words[:size]))), 1)
            yield from self._word("".join(words[:size])[:_LONGEST_WORD], is_phrase=size > 1)
            words = words[size:]

    def _listed(self, word: str) -> Concepts:
        bare = (word, *(re.sub(end, "", word) for end in ("(?<=..)s$", "(?<=....)e[sn]$", "(?<=...e)n$")))
        return next(filter(None, map(self._concepts.get, bare)), frozenset())

    def _stemmed(self, word: str) -> Concepts:
        stems = (f"{word[:end]}*" for end in range(1, len(word) + 1))
        return frozenset().union(*filter(None, map(self._concepts.get, stems)))

    def _inflected(self, word: str) -> Concepts:
        stems = (f"{word.removesuffix(ending)}*" for ending in _ENDINGS)
        return frozenset().union(*filter(None, map(self._concepts.get, stems)))

    def _word(self, word: str, *, is_phrase: bool) -> Terms:
        """A listed word; else a compound such as `Ausfalldatum` or `ASSETID`; else what is known of it."""
        if listed := self._listed(word):
            return (listed if is_phrase else listed | self._stemmed(word),)
        if found := self._compound(word) or tuple(filter(None, [self._stemmed(word)])):
            return found
        for size in range(len(word) - len("un"), _TELLING_LETTERS - 1, -1):
            if tail := self._compound(word[-size:], _TELLING_LETTERS):
                return _UNKNOWN + tail
            if head := self._listed(word[:size]):
                return (head, *_UNKNOWN)
        return _UNKNOWN

    def _compound(self, word: str, least: int = len("id")) -> Terms:
        """The longest known head that leaves a known rest."""
        for size in range(len(word), least - 1, -1):
            head = self._listed(word[:size]) or self._inflected(word[:size])
            rest = self._compound(word[size:]) if head - {"filler"} else ()
            if rest or (head - {"filler"} and size == len(word)):
                return (head, *rest)
        return ()


@cache
def _shipped() -> dict[str, dict[str, Any]]:
    names = [path.name for path in files("transforms.inputs.roles").joinpath("words").iterdir()]
    return {
        name: read_data(f"words/{name}") for name in sorted(names, key=lambda name: (name != "en.toml", name))
    }


@cache
def load_lexicon(site_file: str = "", site_words: str = "") -> Lexicon:
    """The shipped words, with those of a site's own file."""
    try:
        return Lexicon(_shipped() | {f"{site_file} (the site's words)": tomllib.loads(site_words)})
    except tomllib.TOMLDecodeError as error:
        raise ConfigurationError(f"{site_file} is not valid TOML: {error}") from None
