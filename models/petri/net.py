"""What a net is made of. A `Net` that exists is well formed."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from models.life.distribution import Life
from models.petri.errors import NetError, unknown_name
from models.petri.expression import parse

Arcs = Mapping[str, int]

MOST_TOKENS = 1_000_000

NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Fixed:
    hours: float


Delay = Life | Fixed


@dataclass(frozen=True)
class Transition:
    """Immediate if it has no `delay`. An inhibitor arc blocks it from that many tokens upward.

    Timed only: its clock runs at `speed`, an expression. When it is disabled, `memory` says whether the
    clock is lost or paused. Each new clock takes the next number of `stream`, by default its own.
    Immediate only: within a priority, one is drawn by `weight`; or, if they name a `queue` place, the one
    whose place has stood unchanged the longest goes first.
    """

    name: str
    inputs: Arcs = field(default_factory=dict)
    outputs: Arcs = field(default_factory=dict)
    inhibitors: Arcs = field(default_factory=dict)
    guard: str | None = None
    priority: int = 1
    delay: Delay | None = None
    speed: str | None = None
    memory: Literal["restart", "resume"] = "restart"
    stream: str | None = None
    weight: float = 1.0
    queue: str | None = None

    @property
    def changes(self) -> dict[str, int]:
        """Tokens gained by each place whose marking a firing changes."""
        places = {**self.inputs, **self.outputs}
        gains = {place: self.outputs.get(place, 0) - self.inputs.get(place, 0) for place in places}
        return {place: gain for place, gain in gains.items() if gain}


@dataclass(frozen=True)
class Reward:
    """Earned at `per_hour`, an expression, and in a lump at each firing of the named transitions."""

    per_hour: str | None = None
    per_firing: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Net:
    """`places` gives the first marking. Each of `conditions` gets an availability and a reliability."""

    places: Mapping[str, int]
    transitions: tuple[Transition, ...]
    rewards: Mapping[str, Reward] = field(default_factory=dict)
    conditions: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        names = [transition.name for transition in self.transitions]
        if not self.places or not names:
            raise NetError("A net needs at least one place and one transition.")
        for group in (self.places, names, self.rewards, self.conditions):
            _check_names(group)
        for place, tokens in self.places.items():
            if tokens < 0:
                raise NetError(f"Place '{place}' starts with {tokens} tokens. Give it 0 or more.")
        for transition in self.transitions:
            with _about("Transition", transition.name):
                self._check_arcs(transition)
                _check_timing(transition)
        _check_queues(self.transitions)
        for name, reward in self.rewards.items():
            with _about("Reward", name):
                self._check_expressions(reward.per_hour)
                _check_known("transition", reward.per_firing, dict.fromkeys(names))
        for name, condition in self.conditions.items():
            with _about("Condition", name):
                self._check_expressions(condition)

    def _check_expressions(self, *texts: str | None) -> None:
        for text in texts:
            if text is not None:
                _check_known("place", sorted(parse(text).places), self.places)

    def _check_arcs(self, transition: Transition) -> None:
        for arcs in (transition.inputs, transition.outputs, transition.inhibitors):
            _check_known("place", arcs, self.places)
            if any(weight < 1 for weight in arcs.values()):
                raise NetError("an arc's weight must be 1 or more.")
        _check_known("place", [transition.queue] if transition.queue is not None else [], self.places)
        self._check_expressions(transition.guard, transition.speed)


@contextmanager
def _about(kind: str, name: str) -> Iterator[None]:
    try:
        yield
    except NetError as error:
        raise NetError(f"{kind} '{name}': {error}") from None


def _check_names(names: Iterable[str]) -> None:
    seen = set()
    for name in names:
        if not name.strip() or NOT_TEXT.search(name):
            raise NetError(f"The name {name!r} is empty or holds a control character. Rename it.")
        if name in seen:
            raise NetError(f"The name '{name}' is used twice. Rename one.")
        seen.add(name)


def _check_known(kind: str, names: Iterable[str], known: Mapping[str, object]) -> None:
    for name in names:
        if name not in known:
            raise NetError(unknown_name(kind, name, known))


def _check_timing(transition: Transition) -> None:
    delay = transition.delay
    if delay is None:
        if transition.speed is not None or transition.stream is not None or transition.memory != "restart":
            raise NetError("speed, memory and stream are for timed transitions. Give it a delay.")
        if not (transition.inputs or transition.inhibitors or transition.guard):
            raise NetError("it is immediate and nothing disables it. Give it an input or a delay.")
        if not 0 < transition.weight < math.inf:
            raise NetError("its weight must be above 0.")
        if transition.queue is not None and transition.weight != 1:
            raise NetError("a queue leaves nothing to chance. Remove its weight or its queue.")
    elif transition.queue is not None or transition.weight != 1:
        raise NetError("weight and queue are for immediate transitions. Remove them, or the delay.")
    elif isinstance(delay, Fixed):
        if not 0 < delay.hours < math.inf:
            raise NetError("a fixed delay must be above 0. Leave the delay out to make it immediate.")
    elif not (math.isfinite(delay.location) and 0 < delay.spread < math.inf):
        raise NetError("its delay's parameters must be finite, and its scale, shape and sigma above 0.")


def _check_queues(transitions: Iterable[Transition]) -> None:
    first: dict[int, Transition] = {}
    for transition in transitions:
        if transition.delay is None:
            other = first.setdefault(transition.priority, transition)
            if (other.queue is None) != (transition.queue is None):
                raise NetError(
                    f"'{other.name}' and '{transition.name}' share a priority, and only one has a queue. "
                    "Give both a queue, or give them different priorities."
                )
