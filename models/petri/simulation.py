"""Running a block of replications of a compiled net."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.petri import kernel
from models.petri.compiler import CompiledNet
from models.petri.errors import NetError
from models.petri.layout import Machine

_STATE = ("rules", "nodes", "transitions", "streams", "probes", "trees", "dirty", "stack", "level_hours")


@dataclass(frozen=True)
class ReplicationBlock:
    """Totals with a row per replication, and curves that count replications by condition and point."""

    rewards: Array
    lost_hours: Array
    is_intact: Array
    level_hours: Array
    token_hours: Array
    final_tokens: Array
    firings: Array
    holding_curves: Array
    intact_curves: Array


def simulate(compiled: CompiledNet, replications: range) -> ReplicationBlock:
    """A replication's result depends on its number and the plan's seed alone."""
    machine = compiled.machine._replace(**{name: getattr(compiled.machine, name).copy() for name in _STATE})
    count = len(replications)
    totals = np.zeros((count, max(columns.stop for columns in compiled.columns.values())))
    curves = np.zeros((len(machine.probes), 2, len(machine.curve_hours)))
    kernel.replicate(machine, replications.start, totals, curves)
    if machine.rules["fault"][0]:
        raise NetError(_fault(compiled, machine))
    if not (np.abs(totals) < 1e150).all():
        raise NetError("A reward is too large to add up. Give it in larger units.")
    return ReplicationBlock(
        **{kind: totals[:, columns] for kind, columns in compiled.columns.items()},
        holding_curves=count - curves[:, 0, :-1],
        intact_curves=count - curves[:, 1, :-1].cumsum(axis=1),
    )


def _fault(compiled: CompiledNet, machine: Machine) -> str:
    fault, culprit = (int(machine.rules[name][0]) for name in ("fault", "culprit"))
    plan = compiled.plan
    firings = machine.transitions["firings"]
    busiest = [
        index for index in np.argsort(-firings, kind="stable")[:5] if firings[index] * 20 > firings.max()
    ]
    names = ", ".join(f"'{compiled.order[index]}'" for index in busiest)
    match fault:
        case kernel.IMMEDIATE_LOOP:
            return (
                f"Transitions fire in a loop in which no time passes, above all {names}. "
                "Give one of them a delay, or a guard that ends the loop."
            )
        case kernel.TOO_MANY_FIRINGS:
            return (
                f"A replication passed {plan.most_firings:,} firings, above all of {names}. Check the units "
                "of their delays, or shorten the horizon, or ask for fewer replications."
            )
        case kernel.TOO_MANY_TOKENS:
            return (
                f"The marking runs away: place '{list(compiled.net.places)[culprit]}' reached "
                f"{machine.nodes['value'][culprit]:,.0f} tokens. Limit it with an inhibitor arc, or raise "
                "max_tokens if that many are meant."
            )
        case kernel.BAD_FORMULA:
            places = ", ".join(f"'{place}'" for place in sorted(compiled.expressions[culprit].places))
            return f"An expression in {places} divides by zero or overflows. Divide by max(..., 1) instead."
    return f"The speed of transition '{compiled.order[culprit]}' fell below zero. Write max(..., 0)."


# As released.
from models.petri.simulation import ReplicationBlock as Block  # noqa: E402, F401
