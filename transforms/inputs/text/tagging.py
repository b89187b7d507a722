"""A normalised description as a row of terms: words corrected, then the longest listed phrases matched."""

import re
from functools import lru_cache

from transforms.inputs.text.spelling import Speller
from transforms.inputs.text.vocabulary import Phrase, Term, Vocabulary

BREAK = Term(roles=frozenset({"break"}))
COMMA = Term(roles=frozenset({"break", "comma"}))
CODE = Term(roles=frozenset({"plain"}))
_MARKS = {",": COMMA, ".": BREAK, ";": BREAK}
_LEAD_INS = {"links", "reasons", "purposes"}
_MOST_WORDS_KEPT = 200_000


class Tagger:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._terms, self._abbreviations = vocabulary.terms, vocabulary.abbreviations
        self._speller = Speller(vocabulary)
        self._longest: dict[Phrase, int] = {}
        for phrase in vocabulary.terms:
            self._longest[phrase[:2]] = max(len(phrase), self._longest.get(phrase[:2], 0))
        self._filler = {CODE, *(term for term in vocabulary.terms.values() if term.is_only({"plain"}))}
        self._dangling = {
            BREAK,
            COMMA,
            *(term for term in vocabulary.terms.values() if term.is_only(_LEAD_INS)),
        }
        self._spelt = lru_cache(_MOST_WORDS_KEPT)(self._spell)
        self._single = lru_cache(_MOST_WORDS_KEPT)(self._term_of_word)

    def words(self, text: str) -> tuple[list[str], bool]:
        """The words in full, and whether a spelling had to be guessed."""
        words: list[str] = []
        is_corrected = is_short = False
        for token in text.split():
            # The full stop of "mech. seal" ends no sentence.
            if not (is_short and token == "."):
                spelt, is_guess, is_short = self._spelt(token)
                words += spelt
                is_corrected |= is_guess
        return words, is_corrected

    def terms(self, words: list[str]) -> tuple[Term, ...]:
        """Filler is left out, unless it keeps a number apart from a part, as in "fan room 2"."""
        terms = []
        at, count = 0, len(words)
        following = [*words[1:], ""]
        while at < count:
            length = self._longest.get((words[at], following[at]), 1)
            while length > 1 and tuple(words[at : at + length]) not in self._terms:
                length -= 1
            term = self._terms[tuple(words[at : at + length])] if length > 1 else self._single(words[at])
            at += length
            if term not in self._filler or following[at - 1].isdigit():
                terms.append(term)
        while terms and terms[-1] in self._dangling:
            terms.pop()
        return tuple(terms)

    def _spell(self, token: str) -> tuple[Phrase, bool, bool]:
        """The token's words, whether they are a guess, and whether it is an abbreviation."""
        if token in self._abbreviations:
            return self._abbreviations[token], False, True
        if token in self._speller.known or token in _MARKS:
            return (token,), False, len(token) < 3
        if numbered := re.fullmatch(r"([^\W\d]{2,})(\d\d?)", token):
            stem = self._abbreviations.get(numbered[1], (numbered[1],))
            term = self._terms.get(stem)
            if term and ("numbers" in term.roles or term.noun == "part"):
                return (*stem, numbered[2]), False, False
        corrected = self._speller.correct_word(token)
        return corrected or (token,), corrected is not None, len(token) < 3

    def _term_of_word(self, word: str) -> Term:
        if term := self._terms.get((word,)) or _MARKS.get(word):
            return term
        if word.isdecimal():
            return Term(name=word, roles=frozenset({"digits"}))
        if not word.isalpha() or len(word) < 3:
            return CODE
        return Term(noun="unknown", name=word)
