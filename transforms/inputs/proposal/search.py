"""The best consistent reading of a table as one kind: a column for each role, and no column twice.

Evidence may refer to the anchors, such as the asset and the time. So each likely choice of anchors is
tried, and the other roles are then an assignment problem.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from transforms.inputs.proposal.evidence.pieces import PIECES, measure
from transforms.inputs.proposal.evidence.values import suits
from transforms.inputs.proposal.field import HALF, Field
from transforms.inputs.proposal.fit import CLEAR, Match, TableFit
from transforms.inputs.proposal.titles import asset_outside_table
from transforms.inputs.roles.headings import NAMING, OF_HEADING
from transforms.inputs.roles.kinds import Role, Weights

Choice = dict[str, Field]

_OF_FILES = ("same_role_in_other_files", "holds_logged_ids")
_UNANCHORED = {"table", "role", "others"}
_ANCHORS_TRIED = 3
# A table is no use without the roles that its kind needs, so a poor column is better than none.
_COST_OF_LACKING, _POOREST = 6.0, -1.0
# Among equals, the leftmost column wins.
_TIE_BREAK = 1e-4


class TableReading(NamedTuple):
    total: float
    columns: Choice


class Search:
    """`fit` comes with the roles that a preset or the user has settled, and gets the others."""

    def __init__(self, fit: TableFit) -> None:
        self.fit = fit
        self._outside = None if "asset_id" in fit.matches else asset_outside_table(fit)
        self._settled = {name: match.fields[0] for name, match in fit.matches.items() if match.fields}
        self._roles = {name: role for name, role in fit.declared.roles.items() if name not in fit.matches}
        free = [each for each in fit.survey.fields if each not in fit.taken + fit.set_aside]
        self._options = {name: self._likely_columns(role, free) for name, role in self._roles.items()}
        anchors = [name for name, role in self._roles.items() if role.anchor]
        choices = itertools.product(*([*self._options[name][:_ANCHORS_TRIED], None] for name in anchors))
        anchorings = ({name: one for name, one in zip(anchors, each, strict=True) if one} for each in choices)
        self._readings = [reading for each in anchorings for reading in self._complete(each)]
        self._best = max(self._readings, key=lambda reading: reading.total)
        fit.options = self._options
        fit.matches |= {name: self._match(name, field) for name, field in self._best.columns.items()}
        if self._outside and "asset_id" not in fit.matches:
            fit.named_asset, fit.matches["asset_id"] = self._outside

    def degrees(self, role: Role, field: Field, anchors: Choice | None) -> Weights:
        """Each piece of evidence. With no anchors yet, those that need one are taken as half met."""
        context = self._context(anchors or {}) | {"role": role}
        found = field.heading_evidence(role)
        for name in [name for name in role.evidence if name not in OF_HEADING]:
            is_open = anchors is None and name in PIECES and not _UNANCHORED.issuperset(PIECES[name][1])
            found[name] = HALF * (role.evidence[name] > 0) if is_open else measure(name, field, context)
        return found

    def _context(self, anchors: Choice) -> dict[str, object]:
        fit = self.fit
        named = {fit.declared.roles[name].anchor: each for name, each in (self._settled | anchors).items()}
        return {"table": fit.survey, "others": fit.others, "asset": fit.survey.whole, **named}

    def _score(self, name: str, field: Field, anchors: Choice | None) -> float:
        role = self._roles[name]
        return weigh(self.degrees(role, field, anchors), role.evidence) - _TIE_BREAK * field.position

    def _likely_columns(self, role: Role, free: list[Field]) -> list[Field]:
        rest = sum(max(weight, 0) for name, weight in role.evidence.items() if name not in OF_HEADING)
        floor, scores = _POOREST if role.anchor else 0, {}
        for field in free:
            headed = field.heading_evidence(role)
            is_possible = role.evidence["base"] + weigh(headed, role.evidence) + rest > floor - CLEAR
            if is_possible and (suits(field, role) if field.distinct else "own_name" in headed):
                scores[field] = self._score(role.name, field, None)
        likely = [each for each in scores if scores[each] > floor - 2 * CLEAR]
        return sorted(likely, key=lambda each: -scores[each])

    def _complete(
        self, anchors: Choice, name: str = "", banned: Collection[Field] = ()
    ) -> Iterator[TableReading]:
        """The best reading with these anchors, in which the role `name` has none of the banned columns."""
        scores = [self._score(each, field, anchors) for each, field in anchors.items()]
        if len(set(anchors.values())) < len(anchors) or min(scores, default=0) <= _POOREST:
            return
        names = [each for each, role in self._roles.items() if self._options[each] and not role.anchor]
        fields = self.fit.survey.fields
        gains = np.zeros((len(names), len(fields)))
        for row, each in enumerate(names):
            for field in self._options[each]:
                if field not in anchors.values() and not (each == name and field in banned):
                    gains[row, fields.index(field)] = max(self._score(each, field, anchors), 0)
        assigned = zip(*linear_sum_assignment(gains, maximize=True), strict=True)
        pairs = [pair for pair in assigned if gains[pair]]
        columns = anchors | {names[row]: fields[at] for row, at in pairs}
        filled = {*columns, *self.fit.declared.roles.keys() - self._roles.keys()}
        if self._outside and "asset_id" not in filled:
            filled, scores = filled | {"asset_id"}, [*scores, self._outside[1].score]
        lacking = sum(filled.isdisjoint(needed) for needed in self.fit.declared.needs)
        yield TableReading(
            sum(scores) + sum(gains[pair] for pair in pairs) - _COST_OF_LACKING * lacking, columns
        )

    def _match(self, name: str, field: Field) -> Match:
        role = self._roles[name]
        degrees = self.degrees(role, field, self._best.columns)
        is_headed = not degrees.keys().isdisjoint(NAMING)
        is_named = is_headed or any(degrees.get(each, 0) >= HALF for each in _OF_FILES)
        strong = [each for each in PIECES if degrees.get(each, 0) * role.evidence.get(each, 0) >= HALF]
        named = ", ".join(strong).replace("_", " ")
        reason = f"chosen on this evidence: {named}" if strong and not is_headed else ""
        score = weigh(degrees, role.evidence)
        return Match([field], score, reason, is_named=is_named, is_marked=role.is_vital and not is_named)

    def measure_margins(self) -> None:
        """Gives each chosen column its margin over the best reading that does without it in that role."""
        anchors = {name: field for name, field in self._best.columns.items() if self._roles[name].anchor}
        free = self.fit.free
        for name, role in self._roles.items():
            thin = -CLEAR if role.is_important else -CLEAR / 2
            options = self._options[name] if role.named and name not in self.fit.matches else []
            near = [each for each in options if each in free and self._score(name, each, anchors) > thin]
            self.fit.near_misses |= {name: near[0]} if near else {}
        for name, field in self._best.columns.items():
            match = self.fit.matches[name]
            alike = [field, *(each for each in self._options[name] if self._is_alike(name, field, each))]
            readings = self._readings if name in anchors else self._complete(anchors, name, alike)
            rivals = [each for each in readings if each.columns.get(name) not in alike]
            total, columns = max(rivals, key=lambda each: each.total, default=TableReading(-math.inf, {}))
            margin = min(self._best.total - total, match.score, match.margin)
            self.fit.matches[name] = match._replace(margin=margin, rival=columns.get(name))

    def _is_alike(self, name: str, field: Field, other: Field) -> bool:
        """An asset's number and its name tell the same, and so does a date that is read in another role."""
        if self._roles[name].holds == "time":
            return self.fit.is_named(name) and other in self.fit.taken
        is_as_fine = other.distinct == field.distinct < len(field.filled)
        return self._roles[name].holds != "number" and is_as_fine and not field.share_varying_in(other.cells)


def weigh(degrees: Mapping[str, float], weights: Weights) -> float:
    return sum(degree * weights.get(name, 0) for name, degree in degrees.items())
