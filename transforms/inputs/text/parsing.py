"""One normalised description, read with the vocabulary alone."""

from collections.abc import Sequence
from typing import NamedTuple

from transforms.inputs.text.clauses import clauses_of
from transforms.inputs.text.items import Item, items_of
from transforms.inputs.text.normalising import normalise_all
from transforms.inputs.text.tagging import Tagger
from transforms.inputs.text.vocabulary import Place, Term, compile_vocabulary
from transforms.inputs.text.vocabulary_file import VocabularyFile

ACTION_OF_WORK = {
    **dict.fromkeys(("overhaul", "repair"), "repair"),
    **dict.fromkeys(("diagnose", "inspect"), "inspect"),
    **dict.fromkeys(("service", "other", "prepare"), "other"),
    "replace": "replace",
}
_MOST_KEPT = 300_000


class Parsed(NamedTuple):
    words: list[str]
    terms: tuple[Term, ...]
    items: list[Item]
    is_corrected: bool


class Parser:
    def __init__(self, files: Sequence[VocabularyFile]) -> None:
        self.vocabulary = compile_vocabulary(files)
        self._tagger = Tagger(self.vocabulary)
        # Texts that differ only in spelling, synonyms and filler have the same terms.
        self._items: dict[tuple[Term, ...], list[Item]] = {}

    def parse(self, text: str) -> Parsed:
        words, is_corrected = self._tagger.words(text)
        terms = self._tagger.terms(words)
        if (items := self._items.get(terms)) is None:
            items = items_of(clauses_of(terms), self.vocabulary)
            if len(self._items) < _MOST_KEPT:
                self._items[terms] = items
        return Parsed(words, terms, items, is_corrected)

    def parse_all(self, descriptions: list[str]) -> list[Parsed]:
        return [self.parse(text) for text in normalise_all(descriptions)]

    def places(self, location: str) -> dict[str, str]:
        """A location's value on each axis. A site's own name for one is a value on an axis of its own."""
        [parsed] = self.parse_all([location])
        places: list[Place] = [place for clause in clauses_of(parsed.terms) for place in clause.places]
        is_listed = places and not any(term.noun for term in parsed.terms)
        return dict(places) if is_listed else {"named": location}
