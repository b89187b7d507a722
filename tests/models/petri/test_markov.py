"""Random exponential nets against their exact Markov chains, solved here with none of the engine's code."""

import random
from collections import Counter

import numpy as np
import pytest
from scipy.linalg import expm

from models.life.distribution import Life
from models.petri.net import Net, Reward, Transition

PLACES = "abcd"
HORIZON = 4.0
GUARDS = [None, None, "a + b >= 2", "c != 1", "a * d < 2 or b == 0", "not (d > c) and a < 4", "0.5 * b <= c"]
SPEEDS = [None, None, "a + 1", "min(b, 2)", "0.5 + c / 2"]
EARNING = "2 * a + max(b, c) * (d > 0) - 1"
CONDITION = "a + b >= 1 or c == 2"


def value(text, marking):
    return eval(text, {}, dict(zip(PLACES, marking, strict=True)))  # Python is the peer for expressions.


def random_net(seed):
    draw, transitions = random.Random(seed), []
    for number in range(14):
        is_timed = number < 7
        # Immediate transitions only move tokens up the alphabet, so they cannot loop.
        source, target = draw.sample(PLACES, 2) if is_timed else sorted(draw.sample(PLACES, 2))
        if number < 4:
            source, target = PLACES[number], PLACES[number - 1]
        weight = draw.choice([1, 1, 2] if is_timed else [2, 2, 3])
        if number > 9:
            source, target, weight = "a", draw.choice("bcd"), 2
        timing = (
            {"delay": Life.exponential(draw.uniform(0.3, 1.5)), "speed": draw.choice(SPEEDS)}
            | {"memory": draw.choice(["restart", "resume"])}
            if is_timed
            else {"priority": draw.choice([1, 2]), "weight": draw.uniform(0.2, 3)}
        )
        inhibitors = {draw.choice(PLACES): draw.choice([2, 3])} if draw.random() < 0.5 else {}
        arcs = {source: weight}, {target: weight}, inhibitors
        transitions.append(Transition(f"t{number}", *arcs, guard=draw.choice(GUARDS), **timing))
    places = dict(zip(PLACES, (2, 1, 1, 1), strict=True))
    return Net(places, tuple(transitions), {"r": Reward(EARNING, {"t1": 3, "t10": -2})}, {"c": CONDITION})


def enabled(net, marking, *, timed):
    tokens = dict(zip(PLACES, marking, strict=True))
    return [
        each
        for each in net.transitions
        if (each.delay is not None) == timed
        and all(tokens[place] >= weight for place, weight in each.inputs.items())
        and all(tokens[place] < weight for place, weight in each.inhibitors.items())
        and value(each.guard or "True", marking)
    ]


def fire(net, transition, marking):
    """Yields each tangible marking that can follow, with its chance and the firings on the way."""
    if transition:
        gains = [transition.outputs.get(place, 0) - transition.inputs.get(place, 0) for place in PLACES]
        marking = tuple(map(sum, zip(marking, gains, strict=True)))
    fired = [transition.name] if transition else []
    ready = enabled(net, marking, timed=False)
    ready = [each for each in ready if each.priority == max(other.priority for other in ready)]
    if not ready:
        yield marking, 1.0, fired
    for each in ready:
        for end, chance, later in fire(net, each, marking):
            yield end, chance * each.weight / sum(other.weight for other in ready), fired + later


def exact(net):
    states = [(a, b, c, 5 - a - b - c) for a in range(6) for b in range(6 - a) for c in range(6 - a - b)]
    size, index = len(states), {state: at for at, state in enumerate(states)}
    names = {each.name: at for at, each in enumerate(net.transitions)}
    start, first_firings = np.zeros(size), np.zeros(len(names))
    for end, chance, fired in fire(net, None, tuple(net.places.values())):
        start[index[end]] += chance
        for name, count in Counter(fired).items():
            first_firings[names[name]] += chance * count
    generator, flows = np.zeros((size, size)), np.zeros((size, len(names)))
    for state, at in index.items():
        for each in enabled(net, state, timed=True):
            rate = value(each.speed or "1", state) / each.delay.mean
            generator[at, at] -= rate
            for end, chance, fired in fire(net, each, state):
                generator[at, index[end]] += rate * chance
                for name in fired:
                    flows[at, names[name]] += rate * chance
    joined = expm(np.block([[generator, np.eye(size)], [np.zeros((size, 2 * size))]]) * HORIZON)
    final, hours = start @ joined[:size, :size], start @ joined[:size, size:]
    firings = first_firings + hours @ flows
    holds = np.array([bool(value(CONDITION, state)) for state in states])
    earned = hours @ [value(EARNING, state) for state in states]
    return {
        "mean_tokens": hours @ states / HORIZON,
        "final_tokens": final @ states,
        "firings_per_hour": firings / HORIZON,
        "total": earned + 3 * firings[1] - 2 * firings[10],
        "availability": hours @ holds / HORIZON,
        "reliability": (start[holds] @ expm(generator[holds][:, holds] * HORIZON)).sum(),
        "availability_curves": (start @ expm(generator * HORIZON / 2)) @ holds,
        "reliability_curves": (start[holds] @ expm(generator[holds][:, holds] * HORIZON / 2)).sum(),
    }


@pytest.mark.parametrize("seed", range(20))
def test_every_result_agrees_with_the_markov_chain(run, seed):
    net = random_net(seed)
    summary = run(net, HORIZON, 18_000, curve_steps=2)
    for name, expected in exact(net).items():
        at = np.s_[0, 1] if name.endswith("curves") else np.s_[:]
        error = np.abs(summary[name].mean[at] - expected)
        assert (error <= 4 * summary[name].standard_error[at] + 2e-4).all(), name
