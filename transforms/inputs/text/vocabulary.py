"""Vocabulary files compiled into one look-up from phrases to their meanings."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter

from transforms.inputs.text.normalising import normalise_all
from transforms.inputs.text.vocabulary_file import VocabularyFile

Phrase = tuple[str, ...]
Place = tuple[str, str]  # An axis and a value on it, such as ("side", "left").

NUMBER_AXIS = "number"
MACHINE_FAMILY = "machine"


@dataclass(frozen=True, slots=True, eq=False)
class Term:
    """All that a phrase can mean. "grease" is a substance, a system and work; the grammar picks one.

    `noun` is "part", "qualifier" or "substance", and `name` its usual spelling. `fault` is a failure mode,
    or "" for a fault of no stated kind. `roles` are the other lists of `[words]` that hold the phrase.
    """

    noun: str | None = None
    name: str = ""
    family: str | None = None
    is_plural: bool = False
    system: str | None = None
    work: str | None = None
    is_past: bool = False
    fault: str | None = None
    lost_function: str | None = None
    places: tuple[Place, ...] = ()
    roles: frozenset[str] = frozenset()

    def is_only(self, roles: set[str]) -> bool:
        others = (self.noun, self.system, self.work, self.fault is not None, self.lost_function, self.places)
        return self.roles <= roles and not any(others)


@dataclass
class Vocabulary:
    terms: dict[Phrase, Term] = field(default_factory=dict)
    abbreviations: dict[str, Phrase] = field(default_factory=dict)
    families: dict[str, str] = field(default_factory=dict)
    axes: dict[str, str] = field(default_factory=dict)

    def head_of(self, name: str) -> str | None:
        """The longest listed part that the name ends in: "oil filter" of "engine oil filter"."""
        words = name.split()
        endings = (" ".join(words[start:]) for start in range(len(words)))
        return next((ending for ending in endings if ending in self.families), None)


_meanings = attrgetter(*(each.name for each in fields(Term)))


def plural(word: str) -> str:
    if re.search(r"[^aeiou]y$", word):
        return word[:-1] + "ies"
    return word + ("es" if re.search(r"(s|x|z|ch|sh)$", word) else "s")


def _tenses(word: str) -> list[str]:
    if re.search(r"[^e]ed$|ing$", word) or len(word) < 3:
        return []
    if re.search(r"[^aeiou]y$", word):
        return [plural(word), word[:-1] + "ied", word + "ing"]
    is_doubled = re.search(r"^(re|un)?[^aeiou]+[aeiou][bdgmnpt]$|[^aeiou][eo]l$", word)
    stem = word + word[-1] if is_doubled else word.removesuffix("e")
    return [plural(word), stem + "ed", stem + "ing"]


def _noun_forms(phrase: Phrase) -> list[Phrase]:
    return [(*phrase[:-1], plural(phrase[-1]))] if len(phrase[-1]) > 2 else []


def _verb_forms(phrase: Phrase) -> list[Phrase]:
    """The phrase with its first or last word inflected: "changed out", "jump started"."""
    firsts = [(form, *phrase[1:]) for form in _tenses(phrase[0])]
    return firsts + [(*phrase[:-1], form) for form in _tenses(phrase[-1]) if phrase[1:]]


def _no_forms(phrase: Phrase) -> list[Phrase]:
    return []


# A spelling, its inflected forms, and the fields of `Term` that it sets.
_Entry = tuple[str, Callable[[Phrase], list[Phrase]], Mapping[str, object]]
_INFLECTED_ROLES = {"plain": _verb_forms, "units": _noun_forms, "wholes": _noun_forms}


def _nouns(entries: Iterable[str], noun: str, family: str | None = None) -> Iterator[_Entry]:
    for entry in entries:
        names = [name.strip() for name in entry.split("|")]
        yield from ((name, _noun_forms, {"noun": noun, "name": names[0], "family": family}) for name in names)


def _entries(file: VocabularyFile, axes: dict[str, str]) -> Iterator[_Entry]:
    for role, words in file.words.items():
        if role in ("qualifiers", "substances"):
            yield from _nouns(words, role.removesuffix("s"))
        elif role == "faults":
            yield from ((word, _verb_forms, {"fault": ""}) for word in words)
        else:
            yield from ((word, _INFLECTED_ROLES.get(role, _no_forms), {"role": role}) for word in words)
    for family, names in file.parts.items():
        yield from _nouns(names, "part", family)
    for meaning, section in (
        ("work", file.actions),
        ("fault", file.failure_modes),
        ("lost_function", file.lost_functions),
    ):
        yield from ((word, _verb_forms, {meaning: name}) for name, words in section.items() for word in words)
    for system, words in file.systems.items():
        yield from ((word, _no_forms, {"system": system}) for word in words)
    for axis, values in file.locations.items():
        for value, words in values.items():
            yield from ((word, _no_forms, {"places": ((axis, value),)}) for word in (value, *words))
    for values_named, words in file.compound_locations.items():
        places = tuple((axes.get(value, values_named), value) for value in values_named.split())
        yield from ((word, _no_forms, {"places": places}) for word in words)


def _with_meaning(term: Term, meaning: Mapping[str, object]) -> Term:
    if "role" in meaning:
        return replace(term, roles=term.roles | {str(meaning["role"])})
    return replace(term, **meaning)  # type: ignore[arg-type]


def _terms(file: VocabularyFile, vocabulary: Vocabulary) -> dict[Phrase, Term]:
    """Each phrase's meaning. A listed spelling beats an inflected one, so "fitting" is a part and no verb."""
    entries = list(_entries(file, vocabulary.axes))
    listed: dict[Phrase, Term] = {}
    inflected: dict[Phrase, Term] = {}
    for (_, forms, meaning), text in zip(entries, normalise_all([each[0] for each in entries]), strict=True):
        if not (phrase := expand_abbreviations(text.split(), vocabulary)):
            continue
        listed[phrase] = _with_meaning(listed.get(phrase, Term()), meaning)
        for form in forms(phrase):
            inflection = {"is_plural": True} if "noun" in meaning else {}
            if "work" in meaning:
                inflection["is_past"] = form[0].endswith("ed")
            inflected[form] = _with_meaning(inflected.get(form, Term()), {**meaning, **inflection})
    for singular, plurals in file.irregular_plurals.items():
        for phrase, term in listed.items():
            if phrase[-1] == singular:
                inflected |= {(*phrase[:-1], each): replace(term, is_plural=True) for each in plurals}
    for phrase in listed.keys() & inflected.keys():
        lost_function = listed[phrase].lost_function or inflected[phrase].lost_function
        listed[phrase] = replace(listed[phrase], lost_function=lost_function)
    return inflected | listed


def expand_abbreviations(words: Iterable[str], vocabulary: Vocabulary) -> Phrase:
    return tuple(full for word in words for full in vocabulary.abbreviations.get(word, (word,)))


def compile_vocabulary(files: Sequence[VocabularyFile]) -> Vocabulary:
    """Merge vocabulary files into one look-up.

    A later file's meaning of a phrase replaces an earlier file's.
    """
    vocabulary = Vocabulary()
    for file in files:
        for listed in normalise_all([name for entry in _entries(file, {}) for name in entry[:1]]):
            vocabulary.abbreviations.pop(listed, None)
        for full, shorts in file.abbreviations.items():
            whole, *spellings = normalise_all([full, *shorts])
            if not (phrase := tuple(whole.split())):
                continue
            for short in spellings:
                vocabulary.abbreviations[short] = phrase
                if len(short) > 2:
                    vocabulary.abbreviations.setdefault(short + "s", (*phrase[:-1], plural(phrase[-1])))
        vocabulary.axes |= {value: axis for axis, values in file.locations.items() for value in values}
        vocabulary.terms |= _terms(file, vocabulary)
    # Synonyms share one term, so that texts which say the same thing are parsed once.
    shared: dict[tuple[object, ...], Term] = {}
    for phrase, term in vocabulary.terms.items():
        vocabulary.terms[phrase] = shared.setdefault(_meanings(term), term)
        if family := term.family or (term.noun == "substance" and "consumable"):
            vocabulary.families[term.name] = family
        if term.system:
            vocabulary.families.setdefault(term.system, "")
    return vocabulary
