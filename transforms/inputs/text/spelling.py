"""Correcting a word that the vocabulary does not list."""

import re
from collections import defaultdict

from rapidfuzz import process
from rapidfuzz.distance import OSA

from transforms.inputs.text.vocabulary import Phrase, Term, Vocabulary

_SHORTEST = 4
_SHORTEST_WITH_ANY_EDIT = 6
_SHORTEST_WITH_TWO_EDITS = 10


def _skeleton(word: str) -> str:
    """The first letter and the consonants, with doubled letters made single."""
    return re.sub(r"(.)\1+", r"\1", word[0] + re.sub("[aeiou]", "", word[1:]))


class Speller:
    """Tries, in turn: a slip of the keys, two words run together, dropped vowels, and a word cut short."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._terms = vocabulary.terms
        self.known = {word for phrase in vocabulary.terms for word in phrase}
        self._by_initial: dict[str, list[str]] = defaultdict(list)
        self._by_skeleton: dict[str, list[str]] = defaultdict(list)
        for word in sorted(self.known, key=self._rank):
            if len(word) >= _SHORTEST:
                self._by_initial[word[0]].append(word)
                self._by_skeleton[_skeleton(word)].append(word)

    def correct_word(self, word: str) -> Phrase | None:
        if len(word) < _SHORTEST or not word.isalpha():
            return None
        if found := self._undo_typo(word, 1):
            return (found,)
        if pair := self._run_together(word):
            return pair
        found = self._undo_contraction(word) or self._undo_truncation(word)
        if not found and len(word) >= _SHORTEST_WITH_TWO_EDITS - 2:
            found = self._undo_typo(word, 2)
        return (found,) if found else None

    def _rank(self, word: str) -> tuple[bool, bool, int, str]:
        """A sort key for equally near words: "repaced" becomes "replaced", not "repacked"."""
        term = self._terms.get((word,), Term(roles=frozenset({"plain"})))
        return term.work != "replace", "plain" in term.roles, len(word), word

    def _undo_typo(self, word: str, edits: int) -> str | None:
        """The listed word within `edits` of this one.

        For a short word a changed letter does not count, since that often gives another real word.
        """
        near = process.extract(
            word, self._by_initial[word[0]], scorer=OSA.distance, score_cutoff=edits, limit=None
        )
        ranked = []
        for known, _, rank in near:
            is_slip = len(known) > len(word) or sorted(known) == sorted(word) or set(known) == set(word)
            sounds_alike = _skeleton(known) == _skeleton(word)
            if edits == 2:
                is_likely = len(known) >= _SHORTEST_WITH_TWO_EDITS or sounds_alike
            else:
                is_likely = (
                    is_slip or len(word) >= _SHORTEST_WITH_ANY_EDIT or (sounds_alike and len(word) > 4)
                )
            if is_likely:
                ranked.append((not is_slip, not sounds_alike, rank, known))
        return min(ranked)[-1] if ranked else None

    def _run_together(self, word: str) -> Phrase | None:
        for cut in range(2, len(word) - 1):
            pair = word[:cut], word[cut:]
            first, second = (self._terms.get((each,)) for each in pair)
            if pair in self._terms:
                return pair
            can_begin = first and (first.places or (cut > 2 and (first.noun or first.work)))
            if can_begin and second and len(pair[1]) > 2 and (second.noun or second.fault is not None):
                return pair
        return None

    def _undo_contraction(self, word: str) -> str | None:
        for known in self._by_skeleton.get(_skeleton(word), ()):
            letters = iter(known)
            if all(letter in letters for letter in word):
                return known
        return None

    def _undo_truncation(self, word: str) -> str | None:
        """A listed word that begins with this one, since many systems cut descriptions at 40 characters."""
        if len(word) == _SHORTEST:
            return None
        return next((known for known in self._by_initial[word[0]] if known.startswith(word)), None)
