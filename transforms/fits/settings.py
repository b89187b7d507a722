"""The `[fit]` section."""

from typing import Literal

from pydantic import Field

from transforms.settings import Settings


class FitSettings(Settings):
    min_failures: int = Field(3, ge=1)
    confidence: float = Field(0.9, gt=0, lt=1)
    extrapolation_factor: float = Field(2.0, ge=1)
    trend_significance: float = Field(0.01, gt=0, lt=1)
    engine: Literal["auto", "lifelines", "batched"] = "auto"
