"""The `[trust]` section."""

from pydantic import Field

from transforms.common.settings import Settings


class TrustSettings(Settings):
    min_probability: float = Field(0.7, ge=0, le=0.99)
    min_saving: float = Field(0.02, gt=0, lt=1)
    handbook_life_factor: float = Field(2.0, gt=1, le=100)
    handbook_shape_factor: float = Field(1.3, gt=1, le=5)
    material_interval_change: float = Field(0.1, gt=0)
    material_saving_change: float = Field(0.25, gt=0)
