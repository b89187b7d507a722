"""How well a heading suggests a role."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from transforms.inputs.roles.kinds import Role, kinds
from transforms.inputs.roles.lexicon import Lexicon, Terms, squash
from transforms.inputs.sources.units import without_unit
from transforms.inputs.sources.words import names_in_heading

GRADES = ("own_name", "named", "named_in_part", "hinted", "hinted_in_part")
NAMING = GRADES[:3]
OF_HEADING = (*GRADES, "contradicted", "named_otherwise")


@dataclass(frozen=True, eq=False)
class ColumnHeading:
    heading: str
    lexicon: Lexicon

    @cached_property
    def key(self) -> str:
        return squash(without_unit(self.heading))

    @cached_property
    def terms(self) -> Terms:
        return self.lexicon.terms(self.heading)

    def says(self, *concepts: str) -> bool:
        return any(term.intersection(concepts) for term in self.terms)

    def says_only(self, *concepts: str) -> bool:
        return all(term.intersection(("filler", *concepts)) for term in self.terms)

    def heading_evidence(self, role: Role) -> dict[str, float]:
        """The best grade of the heading, or of a name in one such as "Line / Machine", and any doubts."""
        if role.column and squash(role.name) == self.key:
            return {"own_name": 1}
        if not role.named and squash(role.name) in (f"{self.key}hours", f"is{self.key}"):
            return {"named": 1}
        names = (self.terms, *map(self.lexicon.terms, names_in_heading(self.heading)))
        is_contradicted, rank = min((_grade(terms, role) for terms in names), key=_order)
        found = dict.fromkeys(GRADES[rank : rank + 1], 1.0)
        rivals = role.kind if found else None
        is_outnamed = not found.keys() & {"named", "hinted"} and names_some_role(self.terms, rivals)
        return found | {"contradicted": is_contradicted, "named_otherwise": is_outnamed}

    def names(self, role: Role, grades: tuple[str, ...] = NAMING) -> bool:
        found = self.heading_evidence(role)
        return not found.get("contradicted") and not found.keys().isdisjoint(grades)


def _order(graded: tuple[bool, int]) -> tuple[bool, bool, int]:
    return graded[1] == len(GRADES), *graded


@lru_cache(maxsize=50_000)
def _grade(terms: Terms, role: Role) -> tuple[bool, int]:
    """Whether a term that the best pattern leaves over rules the role out, and its place in `GRADES`."""
    beside, never = {"filler", *role.beside.split()}, set(role.never.split())
    found = [(any(term & never and not term & beside for term in terms), len(GRADES))]
    for grade, patterns in (("named", role.named), ("hinted", role.hinted)):
        for pattern in patterns:
            rest = _left_over(terms, pattern.removeprefix("="))
            extra = [term for term in rest or () if not term & beside]
            if rest is not None and not (extra and pattern.startswith("=")):
                found.append((any(term & never for term in extra), GRADES.index(grade) + bool(extra)))
    return min(found, key=_order)


def _left_over(terms: Terms, pattern: str) -> Terms | None:
    for slot in pattern.split():
        at = next((at for at, term in enumerate(terms) if term.intersection(slot.split("|"))), None)
        if at is None:
            return None
        terms = terms[:at] + terms[at + 1 :]
    return terms


@lru_cache(maxsize=5_000)
def names_some_role(terms: Terms, of_kind: str | None = None) -> bool:
    roles = (role for kind in kinds().values() for role in kind.roles.values() if role.named)
    return any(
        GRADES[_grade(terms, role)[1] :][:1] == ("named",) for role in roles if of_kind in (None, role.kind)
    )
