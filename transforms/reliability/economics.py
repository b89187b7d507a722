"""The `[economics]` and `[budget]` sections."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from transforms.common.settings import Settings

Amount = Annotated[float, Field(ge=0)]


class ClassEconomics(Settings):
    """`resale` is a value for the end of each year of age, or one share lost each year."""

    price: float = Field(gt=0)
    resale: tuple[Amount, ...] | float = ()
    downtime_cost_per_hour: Amount | None = None

    @model_validator(mode="after")
    def _resale_is_possible(self) -> Self:
        if isinstance(self.resale, float):
            if not 0 <= self.resale <= 1:
                raise ValueError(
                    f"resale = {self.resale:g} is no share lost each year. Write a share, such as 0.2, or "
                    "a list with the value at the end of each year of age."
                )
        elif max(self.resale, default=0) > self.price:
            raise ValueError(f"a resale value of {max(self.resale):g} is above the price of {self.price:g}.")
        return self


class EconomicsSettings(Settings):
    discount_rate: float = Field(0.0, ge=0, lt=1)
    classes: dict[str, ClassEconomics] = Field(default_factory=dict, alias="class")

    @property
    def continuous_rate(self) -> float:
        """For a year: money at t years counts exp(-rate * t)."""
        return math.log1p(self.discount_rate)


class BudgetSettings(Settings):
    years: int = Field(5, ge=1, le=30)
    cap_per_year: Amount | None = None
    size: str | None = None
    size_scales: tuple[Literal["renewal_cost", "failure_rate"], ...] = ("renewal_cost", "failure_rate")
