"""Weigh `init`'s evidence on the synthetic exports of the training shapes, and write `weights.toml`.

    python -m benchmarks.init_weights [--each 6]

Each choice, of a role's column or of a table's kind, is a softmax over the candidates and "none". The
weights are the mode of the posterior, with a normal prior about those declared in `kinds.toml`. The prior
is tight, since real exports differ from synthetic ones in ways that no number of these can teach.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import optimize

from benchmarks.init_exports import ROLES, Export, generate_exports
from transforms.inputs.proposal.choosing import Pins, fit_together, search_as, table_degrees
from transforms.inputs.proposal.evidence.values import suits
from transforms.inputs.roles.kinds import Weights, declare_kinds, kinds

PRIOR_SPREAD = 0.35
TARGET = Path(__file__).parents[1] / "transforms/inputs/roles/weights.toml"

# Each candidate's evidence, under (group, name); then the place of the right one, which is last for "none".
Choice = tuple[list[dict[tuple[str, str], float]], int]


def list_choices(export: Export) -> Iterator[Choice]:
    surveys = export.surveys()
    survey, others = (
        surveys[0],
        fit_together(surveys, [Pins()] * len(surveys))[0].others if surveys[1:] else (),
    )
    searches = {name: search_as(survey, kind, Pins(), others) for name, kind in kinds().items()}
    fits = {name: search.fit for name, search in searches.items()}
    whole = [name for name, fit in fits.items() if not fit.lacking]
    if export.kind in (*whole, "none"):
        degrees = [{(name, key): x for key, x in table_degrees(fits[name], fits).items()} for name in whole]
        yield degrees, [*whole, "none"].index(export.kind)
    if export.kind == "none":
        return
    planted = {
        role: survey.field(headings[0])
        for role, headings in export.roles.items()
        if not headings[1:] or role != "finished_at"
    }
    roles = kinds()[export.kind].roles
    anchors = {name: field for name, field in planted.items() if roles[name].anchor}
    for name in sorted(roles.keys() & set(ROLES.values())):
        taken = [field for other, field in planted.items() if other != name]
        fields = [
            each for each in survey.fields if each not in taken and each.distinct and suits(each, roles[name])
        ]
        if planted.get(name) in (*fields, None):
            found = (searches[export.kind].degrees(roles[name], each, anchors) for each in fields)
            degrees = [{(f"{export.kind}.{name}", key): x for key, x in each.items()} for each in found]
            yield degrees, [*fields, None].index(planted.get(name))


def fit_adjustments(choices: list[Choice]) -> dict[str, Weights]:
    declared = {}
    for kind in declare_kinds({}).values():
        declared |= {(kind.name, key): weight for key, weight in kind.evidence.items()}
        for role in kind.roles.values():
            declared |= {(f"{kind.name}.{role.name}", key): weight for key, weight in role.evidence.items()}
    keys = sorted({key for candidates, _ in choices for each in candidates for key in each} & declared.keys())
    prior = np.array([declared[key] for key in keys])
    rows = np.array(
        [[each.get(key, 0) for key in keys] for candidates, _ in choices for each in (*candidates, {})],
        dtype=float,
    )
    sizes = np.array([len(candidates) + 1 for candidates, _ in choices])
    starts = np.cumsum(sizes) - sizes
    right = starts + [at for _, at in choices]

    def loss(change: np.ndarray) -> tuple[float, np.ndarray]:
        scores = rows @ (prior + change)
        totals = np.logaddexp.reduceat(scores, starts)
        chances = np.exp(scores - np.repeat(totals, sizes))
        value = totals.sum() - scores[right].sum() + change @ change / (2 * PRIOR_SPREAD**2)
        return value, chances @ rows - rows[right].sum(axis=0) + change / PRIOR_SPREAD**2

    changes = optimize.minimize(loss, np.zeros(len(keys)), jac=True, method="L-BFGS-B").x
    learnt: dict[str, Weights] = defaultdict(dict)
    for (group, name), change in zip(keys, changes.round(1), strict=True):
        if change:
            learnt[group][name] = float(change)
    return learnt


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--each", type=int, default=6, help="Exports of each shape.")
    TARGET.write_text(
        ""
    )  # So that the readings which the kinds' evidence rests on do not depend on an earlier fit.
    each = parser.parse_args().each
    parts = sorted(path.stem for path in (Path(__file__).parent / "init_shapes").glob("training*.toml"))
    exports = (export for part in parts for export in generate_exports(part, each))
    learnt = fit_adjustments([choice for export in exports for choice in list_choices(export)])
    lines = [
        "# What synthetic exports add to the weights of kinds.toml. Written by benchmarks/init_weights.py."
    ]
    for group, changes in learnt.items():
        lines += ["", f'["{group}"]', *(f'"{name}" = {change}' for name, change in changes.items())]
    TARGET.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
