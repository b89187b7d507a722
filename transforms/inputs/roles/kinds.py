"""The kinds of source and the roles of their columns, as `kinds.toml` declares them."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

from transforms.inputs.roles.lexicon import read_data
from warehouse.registry import Column, Type
from warehouse.tables.inputs import FILLED_BY_READER, INPUTS_BY_KIND

Weights = dict[str, float]
Holds = Literal["id", "code", "text", "time", "number", "flag"]

_HOLDS = {
    Type.TEXT: "text",
    Type.TIME: "time",
    Type.FLAG: "flag",
    Type.NUMBER: "number",
    Type.INTEGER: "number",
}


@dataclass(frozen=True, eq=False)
class Role:
    """What a column can be in one kind of source.

    A pattern of `named` or `hinted` lists the concepts that a heading must have, in any order, with `|`
    between alternatives; after `=` it may have no others, but for those of `beside`. `setting` is where
    the heading is written. Other roles' evidence may refer to the column under the name `anchor`.
    """

    kind: str
    name: str
    column: Column | None
    holds: Holds
    setting: str
    evidence: Weights
    named: list[str] = field(default_factory=list)
    hinted: list[str] = field(default_factory=list)
    beside: str = ""
    never: str = ""
    anchor: str = ""
    is_vital: bool = False
    is_important: bool = False


@dataclass(frozen=True, eq=False)
class KindOfTable:
    """A table has one role from each entry of `needs`. A kind that `stands_alone` is enough for a run."""

    name: str
    roles: dict[str, Role]
    evidence: Weights
    needs: list[list[str]]
    title: frozenset[str]
    stands_alone: bool


@cache
def kinds() -> dict[str, KindOfTable]:
    return declare_kinds(read_data("weights.toml"))


def declare_kinds(learnt: dict[str, Weights]) -> dict[str, KindOfTable]:
    """`learnt` has what to add to the declared weights, under `KIND` and `KIND.ROLE`."""
    declared = read_data("kinds.toml")
    found = {}
    for name, own in declared["kind"].items():
        columns = {each.name: each for each in INPUTS_BY_KIND[name].columns if each not in FILLED_BY_READER}
        roles = {
            role: _role(name, role, columns.get(role), declared, learnt.get(f"{name}.{role}", {}))
            for role in columns | own.get("role", {})
        }
        evidence = _add(declared["table_evidence"] | own["evidence"], learnt.get(name, {}))
        needs = [each.split("|") for each in own["needs"]]
        found[name] = KindOfTable(
            name,
            roles,
            evidence,
            needs,
            frozenset(own.get("title", "").split("|")),
            own.get("stands_alone", False),
        )
    return found


def _role(kind: str, name: str, column: Column | None, declared: dict[str, Any], learnt: Weights) -> Role:
    """A column with no declaration is found by its own name."""
    shared, own = declared["role"].get(name, {}), declared["kind"][kind].get("role", {}).get(name, {})
    evidence = declared["evidence"] | shared.get("evidence", {}) | own.get("evidence", {})
    usual = {"holds": column and _HOLDS[column.type], "setting": f"columns.{name}"}
    return Role(kind, name, column, **usual | shared | own | {"evidence": _add(evidence, learnt)})


def _add(declared: Weights, learnt: Weights) -> Weights:
    return {name: weight + learnt.get(name, 0) for name, weight in declared.items() if weight}
