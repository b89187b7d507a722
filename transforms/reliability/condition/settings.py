"""One `[[condition]]` of `meantime.toml`."""

from typing import Self

from pydantic import Field, model_validator

from transforms.common.settings import PositiveStudyDuration, Settings, StudyDuration


class ConditionSettings(Settings):
    component: str
    quantity: str | None = None
    limit: float | None = Field(None, allow_inf_nan=False)
    is_wall_thickness: bool = False
    reading_cost: float | None = Field(None, ge=0, allow_inf_nan=False)
    time_to_act: StudyDuration | None = None
    max_reading_interval: PositiveStudyDuration | None = None

    @model_validator(mode="after")
    def _limit_has_a_quantity(self) -> Self:
        if self.limit is not None and self.quantity is None:
            raise ValueError("limit: name the `quantity` that it is a limit on.")
        if self.is_wall_thickness and self.limit is None:
            raise ValueError("is_wall_thickness: give the least thickness that is allowed as `limit`.")
        return self
