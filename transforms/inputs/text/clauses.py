"""The terms of a description, gathered into clauses: each with its work, its faults and its nouns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from transforms.inputs.text.tagging import BREAK
from transforms.inputs.text.vocabulary import MACHINE_FAMILY, NUMBER_AXIS, Place, Term

EVERY: Place = ("every", "all")
_FUNCTION_LOST = "failure to function on demand"
# How many nouns may stand between a negation and its fault: "no engine oil leak".
_NEGATION_REACH = 3


@dataclass(slots=True)
class NounGroup:
    """Nouns in a row. An object is what its clause is about; any other group says where that is."""

    nouns: list[Term]
    is_object: bool
    is_conjoined: bool
    places: list[Place]


@dataclass(slots=True)
class Clause:
    follows_comma: bool = False
    work: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    denied_faults: list[str] = field(default_factory=list)
    groups: list[NounGroup] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    roles: set[str] = field(default_factory=set)


class _ClauseBuilder:
    """One pass from left to right. A term with several meanings takes one from its neighbours."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self.terms = [*terms, BREAK, BREAK]
        self.clause = Clause()
        self.clauses = [self.clause]
        self.group: NounGroup | None = None
        self.link: str | None = None
        self.is_conjoined = self.is_counting = False

    @property
    def has_plain_verb(self) -> bool:
        return any(term.work and not term.noun for term in self.terms)

    @property
    def has_fault(self) -> bool:
        return any(term.fault is not None for term in self.terms)

    def parse(self) -> list[Clause]:
        at, end = 0, len(self.terms) - 2
        while at < end:
            at = self._take_term(at) + 1
        return self.clauses

    def _take_term(self, at: int) -> int:
        """Add the term at `at` to its clause, and return the index of the last term used."""
        term, following = self.terms[at], self.terms[at + 1]
        roles = term.roles
        if "numbers" in roles and "digits" in following.roles:
            self.is_counting = True
        elif "digits" in roles:
            self._number(at)
        elif "negations" in roles:
            return self._negation(at)
        elif term.places and not (term.noun and (self.group or not following.noun)):
            self._place(*term.places)
        elif term.work and self._is_verb(at):
            self._verb(term.work, at)
        elif term.fault is not None and self._is_fault(term, following):
            self._fault(term.fault, at)
        elif term.noun:
            self._noun(term)
        elif "break" in roles:
            if not (self.is_counting and "digits" in following.roles):
                self._begin_clause(follows_comma="comma" in roles)
        else:
            self._other(term, following)
        return at

    def _begin_clause(self, follows_comma: bool = False) -> None:
        self.clause = Clause(follows_comma)
        self.clauses.append(self.clause)
        self.group = self.link = None
        self.is_conjoined = self.is_counting = False

    def _is_verb(self, at: int) -> bool:
        """Whether a word names work: "grease" does in "grease pins", but not in "replace grease pump"."""
        term, following = self.terms[at], self.terms[at + 1]
        if not term.noun:
            return not (term.work == "prepare" and (self.group or self.clause.work))
        if term.noun == "qualifier" and following.noun != "part":
            return not (self.has_fault and (following.noun or following.fault is not None))
        if self.clause.groups or self.clause.faults:
            return term.noun == "qualifier" and not self.has_fault and not self.has_plain_verb
        if self.clause.work:
            return self.is_conjoined
        is_alone = not self.has_plain_verb and (not self.has_fault or term.work == "repair")
        return is_alone or "conjunctions" in following.roles

    def _is_fault(self, term: Term, following: Term) -> bool:
        """Whether a word names a fault: "alarm" does in "pump alarm", but not in "replace pump alarm"."""
        if term.noun == "part":
            return not self.clause.work and self.group is not None and self.group.nouns[-1].noun == "part"
        return not (term.noun and following.noun == "part")

    def _verb(self, work: str, at: int) -> None:
        clause, following = self.clause, self.terms[at + 1]
        if self.link == "reasons":
            return
        # In "order parts to replace belt", the work is still to come.
        if clause.work[-1:] == ["prepare"] and (self.link or "links" in self.terms[at - 1].roles):
            work = "prepare"
        # In "battery replaced blade 2", what follows only says where.
        is_passive = self.terms[at].is_past and self.group and not (clause.work or clause.faults)
        is_passive = is_passive and self.terms[at - 1].family != MACHINE_FAMILY
        if clause.groups and not is_passive and (clause.work or following.noun or following.places):
            self._begin_clause()
        self.clause.work.append(work)
        self.group, self.link = None, "links" if is_passive and following.noun else None
        self.is_counting = False

    def _fault(self, mode: str, at: int) -> None:
        clause, following = self.clause, self.terms[at + 1]
        is_sought = (self.link == "purposes" and "inspect" in clause.work) or (
            following.work == "inspect" and not clause.groups and not self.terms[at + 2].fault
        )
        if not is_sought:
            if self.is_conjoined and self.group and clause.faults and not clause.work:
                # "seal leaking and bearing noisy" has a fault for each.
                group = clause.groups.pop()
                self._begin_clause()
                self.clause.groups.append(group)
            self.clause.faults.append(mode)
        self.group = None
        self.is_counting = False

    def _negation(self, at: int) -> int:
        self.group = None
        ahead = at + 1
        while "plain" in self.terms[ahead].roles and not self.terms[ahead].lost_function:
            ahead += 1
        negated, last = self.terms[ahead], ahead
        while self.terms[last].noun and self.terms[last].fault is None and last < ahead + _NEGATION_REACH:
            last += 1
        if self.terms[last].fault is not None:
            while (mode := self.terms[last].fault) is not None:
                self.clause.denied_faults.append(mode)
                last += 2 if "conjunctions" in self.terms[last + 1].roles else 1
            return last - 1 - ("conjunctions" in self.terms[last - 1].roles)
        if negated.work and negated.work not in ("service", "other") and not negated.noun:
            self.clause.roles.add("denied_work")
            return ahead
        if negated is not BREAK or self.clause.groups:
            self.clause.faults.append(negated.lost_function or _FUNCTION_LOST)
        is_thing = negated.noun in ("part", "substance") or negated.system
        keeps_noun = is_thing and not any(group.nouns for group in self.clause.groups)
        return ahead - 1 if keeps_noun or "break" in negated.roles else ahead

    def _number(self, at: int) -> None:
        digits, following = self.terms[at].name, self.terms[at + 1]
        follows_part = self.group is not None and self.terms[at - 1].noun == "part" and digits[0] != "0"
        if self.is_counting or (follows_part and "units" not in following.roles):
            self._place((NUMBER_AXIS, f"position {int(digits)}"))
            self.is_counting = True

    def _place(self, *places: Place) -> None:
        if self.link != "reasons":
            self.clause.places += places
            if self.group:
                self.group.places += places

    def _noun(self, term: Term) -> None:
        self.is_counting = False
        if self.link == "reasons" and any(each.groups for each in self.clauses):
            return
        if self.group is None:
            earlier = self.clause.groups
            claimed = sum(len(group.places) for group in earlier) if earlier else 0
            is_conjoined = self.is_conjoined and bool(earlier)
            self.group = NounGroup([], self.link is None, is_conjoined, self.clause.places[claimed:])
            earlier.append(self.group)
        self.group.nouns.append(term)

    def _other(self, term: Term, following: Term) -> None:
        roles = term.roles
        if "conjunctions" in roles:
            self.group, self.is_conjoined = None, True
            self.is_counting &= "digits" in following.roles
            return
        self.is_counting = False
        for link in ("links", "purposes", "reasons"):
            if link in roles:
                self.group, self.is_conjoined = None, False
                self.link = link if self.clause.groups or link != "links" else None
                return
        if "every" in roles and (following.noun or following.places or "digits" in following.roles):
            self._place(EVERY)
        elif term.system:
            self._noun(term)
        elif not (self.group and "wholes" in roles):
            self.clause.roles |= roles


def clauses_of(terms: Sequence[Term]) -> list[Clause]:
    return _ClauseBuilder(terms).parse()
