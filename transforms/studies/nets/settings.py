"""`[net.NAME]`: a user's own Petri net."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from models.petri.net import MOST_TOKENS, Net, Reward, Transition
from transforms.common.settings import HOURS_PER_YEAR, PositiveStudyDuration, Settings
from transforms.studies.nets.delays import DelaySettings


def _weights(given: object) -> object:
    """A place alone, or a list of places, stands for arcs of weight 1."""
    names = [given] if isinstance(given, str) else given
    if isinstance(names, list) and all(isinstance(name, str) for name in names):
        return {name: names.count(name) for name in names}
    return given


def _as_text(given: object) -> object:
    return str(given) if type(given) in (int, float) else given


Replications = Annotated[int, Field(ge=2, le=100_000_000)]
Arcs = Annotated[dict[str, Annotated[int, Field(ge=1, le=10**12)]], BeforeValidator(_weights)]
Formula = Annotated[str, BeforeValidator(_as_text)]


class TransitionSettings(Settings):
    inputs: Arcs = Field(default_factory=dict)
    outputs: Arcs = Field(default_factory=dict)
    inhibitors: Arcs = Field(default_factory=dict)
    guard: str | None = None
    priority: int = Field(1, ge=-(10**9), le=10**9)
    delay: DelaySettings | None = None
    speed: Formula | None = None
    memory: Literal["restart", "resume"] = "restart"
    stream: str | None = None
    weight: float = Field(1.0, ge=1e-100, le=1e100)
    queue: str | None = None

    def transition(self, name: str) -> Transition:
        delay = self.delay.delay if self.delay else None
        return Transition(name, delay=delay, **self.model_dump(exclude={"delay"}))


class RewardSettings(Settings):
    per_hour: Formula | None = None
    per_firing: dict[str, float] = Field(default_factory=dict)


class NetDefinition(Settings):
    places: dict[str, Annotated[int, Field(ge=0, le=10**12)]] = Field(default_factory=dict)
    transitions: dict[str, TransitionSettings] = Field(default_factory=dict)
    rewards: dict[str, RewardSettings] = Field(default_factory=dict)
    conditions: dict[str, str] = Field(default_factory=dict)

    def net(self) -> Net:
        transitions = tuple(each.transition(name) for name, each in self.transitions.items())
        rewards = {name: Reward(each.per_hour, each.per_firing) for name, each in self.rewards.items()}
        return Net(self.places, transitions, rewards, self.conditions)


class NetSettings(NetDefinition):
    """What is written here is laid over the net in `file`, key by key."""

    file: str | None = None
    parameters: dict[str, float] = Field(default_factory=dict)
    time_unit: PositiveStudyDuration = 1.0
    horizon: PositiveStudyDuration = HOURS_PER_YEAR
    replications: Replications = 10_000
    max_tokens: int = Field(MOST_TOKENS, ge=1, le=10**12)

    @model_validator(mode="after")
    def _require_a_sound_net(self) -> Self:
        if self.file is None:
            if "time_unit" in self.model_fields_set:
                raise ValueError("time_unit is for the rates in another tool's file. Here, all are in hours")
            if self.parameters:
                raise ValueError("parameters is for the templates in a GreatSPN file, and there is no file")
            self.net()
        return self
