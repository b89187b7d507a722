"""Delays as meantime.toml and the tables write them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from models.life.distribution import Life
from models.petri.net import Delay, Fixed
from transforms.common.frames import Row
from transforms.common.settings import Settings, duration_hours
from transforms.reliability.components.costs import Hours
from transforms.reliability.components.life_models import PARAMETERS, life_of

PositiveHours = Annotated[Hours, Field(gt=0)]

_FORMS = {name: [keys] for name, keys in PARAMETERS.items()} | {
    "exponential": [("mean_hours",), ("scale_hours",), ("rate_per_hour",)],
    "fixed": [("hours",)],
}


class DelaySettings(Settings):
    """A duration alone, such as "8 h", is a fixed delay."""

    distribution: Literal["weibull", "lognormal", "loglogistic", "exponential", "fixed"]
    scale_hours: PositiveHours | None = None
    shape: Annotated[float, Field(gt=0)] | None = None
    mu: Annotated[float, Field(gt=-700, lt=700)] | None = None
    sigma: Annotated[float, Field(gt=0)] | None = None
    mean_hours: PositiveHours | None = None
    rate_per_hour: Annotated[float, Field(gt=0)] | None = None
    hours: PositiveHours | None = None

    @model_validator(mode="before")
    @classmethod
    def _read_duration(cls, given: Any) -> Any:
        if isinstance(given, str | int | float):
            return {"distribution": "fixed", "hours": duration_hours(given)}
        return given

    @model_validator(mode="after")
    def _require_its_parameters(self) -> Self:
        return self._with_parameters()

    def _with_parameters(self) -> Self:
        forms = _FORMS[self.distribution]
        if set(self.model_dump(exclude_none=True)) - {"distribution"} not in map(set, forms):
            wanted = ", or ".join(" and ".join(keys) for keys in forms)
            raise ValueError(f"the {self.distribution} distribution takes {wanted}, and nothing else")
        return self

    @property
    def delay(self) -> Delay:
        if self.hours:
            return Fixed(self.hours)
        if self.rate_per_hour:
            return Life.exponential(1 / self.rate_per_hour)
        return Life.exponential(self.mean_hours) if self.mean_hours else life_of(self.model_dump())


def delay_settings(delay: Delay) -> Row:
    """The keys that give this delay back. Fourteen digits undo the round trip through logarithms."""
    if isinstance(delay, Fixed):
        return {"distribution": "fixed", "hours": delay.hours}
    parameters = {key: float(f"{value:.14g}") for key, value in delay.parameters.items()}
    return {"distribution": delay.family.value} | parameters


def mean_hours(delay: Delay) -> float:
    return delay.hours if isinstance(delay, Fixed) else float(delay.mean)


def delay_columns(delay: Delay) -> Row:
    cells = delay_settings(delay) | {"mean_hours": mean_hours(delay)}
    return {name: value for name, value in cells.items() if name != "hours"}
