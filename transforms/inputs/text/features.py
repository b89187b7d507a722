"""Descriptions as sparse vectors, for learning from a site's labels."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from scipy import sparse
from sklearn.feature_extraction.text import CountVectorizer, HashingVectorizer
from sklearn.preprocessing import normalize

from transforms.inputs.text.items import Item
from transforms.inputs.text.mentions import UNLISTED
from transforms.inputs.text.parsing import ACTION_OF_WORK, Parsed
from transforms.inputs.text.vocabulary import MACHINE_FAMILY, Vocabulary

Matrix = Any

_HASHING = {"n_features": 2**20, "binary": True, "alternate_sign": False}
_GRAMS = HashingVectorizer(analyzer="char_wb", ngram_range=(3, 5), norm=None, **_HASHING)
_TAGS = HashingVectorizer(analyzer=list, **_HASHING)


def value_of(item: Item, field: str) -> str | None:
    """The vocabulary's reading of one field. A part that it only guessed counts as None."""
    if field == "part":
        return item.part if (item.part_confidence or 0) > UNLISTED else None
    if field == "action":
        return ACTION_OF_WORK.get(item.work or "")
    return item.location if field == "location" else item.failure_mode


class Features:
    """Character n-grams carry any language and spelling; the vocabulary's reading adds what words mean.

    Each text comes with the item that is to be read from it. Hashing needs no fitting, so a text has the
    same vector whatever is read beside it.
    """

    def __init__(self, texts: Sequence[Parsed], items: Sequence[Item], vocabulary: Vocabulary) -> None:
        self._texts, self.items, self._vocabulary = texts, items, vocabulary

    @cached_property
    def _word_counts(self) -> tuple[Matrix, list[str]]:
        counter = CountVectorizer(analyzer=lambda text: ["", *filter(str.isalnum, text.words)], binary=True)
        return counter.fit_transform(self._texts), counter.get_feature_names_out().tolist()

    def _grams(self, words: list[str]) -> Matrix:
        """Each text's normalised character n-grams, computed once for each distinct word for speed."""
        return normalize((self._word_counts[0] @ _GRAMS.transform(words)).sign())

    @cached_property
    def _all_grams(self) -> Matrix:
        return self._grams(self._word_counts[1])

    def grams(self, field: str) -> Matrix:
        """The character n-grams that predict a field.

        For the part, words of work and location are left out.
        """
        if field != "part":
            return self._all_grams
        return self._grams([word if self._may_tell_part(word) else "" for word in self._word_counts[1]])

    def _may_tell_part(self, word: str) -> bool:
        term = self._vocabulary.terms.get((word,))
        return bool(term.noun or term.system or term.fault) if term else not word.isdigit() and len(word) > 1

    def matrix(self, field: str) -> Matrix:
        readings = [value_of(item, field) or "" for item in self.items]
        if field != "part":
            return _stack_features([self._all_grams, _tags([reading] for reading in readings)])
        nouns = [[term for term in text.terms if term.noun or term.system] for text in self._texts]
        kinds = (
            [term.system or term.family or "" for term in terms if term.family != MACHINE_FAMILY]
            for terms in nouns
        )
        return _stack_features(
            [
                self._all_grams,
                _tags([word for term in terms for word in term.name.split()] for terms in nouns),
                0.7 * _tags(list(filter(None, names)) for names in kinds),
                0.3 * _tags(reading.split()[-1:] for reading in readings),
                0.3 * _tags([item.failure_mode or ""] for item in self.items),
            ]
        )


def _tags(rows: Iterable[list[str]]) -> Matrix:
    return _TAGS.transform(rows)


def _stack_features(blocks: list[Matrix]) -> Matrix:
    return normalize(sparse.hstack(blocks, format="csr"))
