"""The `[fit]` section."""

from typing import Literal

from pydantic import Field, field_validator

from models.failure.laws import OPTIONAL_LAWS
from models.life.distribution import Family
from transforms.common.settings import Settings, as_list, suggestion

_ALWAYS_FITTED = (Family.WEIBULL, Family.LOGNORMAL)


class FitSettings(Settings):
    min_failures: int = Field(3, ge=1)
    confidence: float = Field(0.9, gt=0, lt=1)
    extrapolation_factor: float = Field(2.0, ge=1)
    trend_significance: float = Field(0.01, gt=0, lt=1)
    engine: Literal["auto", "lifelines", "batched"] = "auto"
    families: tuple[Family, ...] = _ALWAYS_FITTED
    optional_models: tuple[str, ...] = ()
    learn_priors: bool = True

    @field_validator("optional_models", mode="before")
    @classmethod
    def _optional_laws(cls, given: object) -> list[str]:
        names = list(map(str, as_list(given)))
        for name in names:
            if name not in OPTIONAL_LAWS:
                raise ValueError(f"'{name}' is not an optional model. {suggestion(name, OPTIONAL_LAWS)}")
        return sorted(set(names))

    @field_validator("families", mode="before")
    @classmethod
    def _two_parameter_families(cls, given: object) -> list[Family]:
        names = list(map(str, as_list(given)))
        choices = [family for family in Family if not family.standard.has_fixed_spread]
        for name in names:
            if name not in choices:
                raise ValueError(
                    f"'{name}' is not a family that can be added. {suggestion(name, map(str, choices))}"
                )
        if not set(_ALWAYS_FITTED) <= set(names):
            raise ValueError(f"{' and '.join(_ALWAYS_FITTED)} are always fitted. List them too.")
        return [family for family in choices if family in names]
