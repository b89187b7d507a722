"""`[crew_study.NAME]`."""

from itertools import pairwise
from typing import Annotated, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from models.crews.net import Policy
from transforms.common.settings import HOURS_PER_YEAR, PositiveStudyDuration, Settings, as_list, suggestion
from transforms.reliability.components.costs import Amount, Hours
from transforms.studies.nets.delays import DelaySettings
from transforms.studies.nets.settings import Replications

MOST_UNITS = 5000
THERMAL_ITEMS = ("coal_t", "bought_mwh")
OWN_ITEMS = ("crews", "downtime_hours", "planned_repairs", "corrective_repairs", "spares_stock")

Item = TypeVar("Item")
Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(ge=1, le=MOST_UNITS, strict=True)]
UnitsUp = Annotated[int, Field(ge=0)]


def _drop_repeats(given: tuple[Item, ...]) -> tuple[Item, ...]:
    if not 1 <= len(set(given)) <= 30:
        raise ValueError("list from 1 to 30 choices")
    return tuple(dict.fromkeys(given))


class StageSettings(DelaySettings):
    """A distribution with no parameters pins the family, and the history's fit of it is used."""

    @property
    def is_pinned(self) -> bool:
        return self.distribution != "fixed" and self.model_dump(exclude_none=True).keys() == {"distribution"}

    def _with_parameters(self) -> Self:
        return self if self.is_pinned else super()._with_parameters()


class SparesSettings(Settings):
    stock: int = Field(ge=0, le=MOST_UNITS)
    lead_time: PositiveStudyDuration
    cost_per_spare_year: Amount | None = None


class ThermalSettings(Settings):
    power_mw: Positive
    contract_mw: Amount | None = None
    coal_t_per_hour: Positive
    max_coal_t_per_hour: Positive
    wet_bulb_c: float
    cold_water_c: float = Field(gt=0)
    hot_water_c: float
    condenser_c: float
    trip_condenser_c: float = Field(70.0, le=150)
    steam_mpa: Positive
    steam_c: float
    reheat_mpa: float = Field(ge=0.5)
    reheat_c: float
    efficiency_per_cell: Annotated[float, Field(gt=0, le=1)] | None = None

    @model_validator(mode="after")
    def _require_order(self) -> Self:
        for rising in (
            ("wet_bulb_c", "cold_water_c", "hot_water_c", "condenser_c", "trip_condenser_c"),
            ("reheat_mpa", "steam_mpa"),
        ):
            for lower, higher in pairwise(rising):
                if getattr(self, lower) >= getattr(self, higher):
                    raise ValueError(f"{lower} must be below {higher}")
        if self.max_coal_t_per_hour < self.coal_t_per_hour:
            raise ValueError("max_coal_t_per_hour must be at least coal_t_per_hour")
        return self


class CrewStudySettings(Settings):
    component: str | None = None
    units: Count | None = None
    required: Count
    crews: Annotated[tuple[Count, ...], BeforeValidator(as_list), AfterValidator(_drop_repeats)] | None = None
    policies: (
        Annotated[tuple[Policy, ...], BeforeValidator(as_list), AfterValidator(_drop_repeats)] | None
    ) = None
    horizon: PositiveStudyDuration = HOURS_PER_YEAR
    replications: Replications = 10_000
    min_availability: Annotated[float, Field(gt=0, le=1)] | None = None

    condition_monitoring: bool | None = None
    life: StageSettings | None = None
    to_alarm: StageSettings | None = None
    alarm_to_failure: StageSettings | None = None
    sudden_failure: DelaySettings | None = None
    repair: StageSettings | None = None
    planned_repair: DelaySettings | None = None
    planned_repair_share: Positive = 0.8
    operating_hours_per_year: Annotated[Hours, Field(gt=0, le=8784)] | None = None
    spares: SparesSettings | None = None

    crew_cost_per_year: Amount | None = None
    downtime_cost_per_hour: Amount | None = None
    planned_repair_cost: Amount | None = None
    corrective_repair_cost: Amount | None = None
    prices: dict[str, float] = Field(default_factory=dict)
    per_hour: dict[UnitsUp, dict[str, float]] = Field(default_factory=dict)
    thermal: ThermalSettings | None = None

    sensitivity: bool = True
    sensitivity_replications: Replications | None = None

    @model_validator(mode="after")
    def _require_agreement(self) -> Self:
        if self.units is None and self.component is None:
            raise ValueError("give the component, or else units and each distribution")
        if self.units is not None and (fault := self.misfit(self.units)):
            raise ValueError(fault)
        if self.life and (self.to_alarm or self.alarm_to_failure or self.condition_monitoring):
            raise ValueError("life is for units without alarms. Give it, or to_alarm and alarm_to_failure")
        if self.planned_repair and "planned_repair_share" in self.model_fields_set:
            raise ValueError("give planned_repair or planned_repair_share, not both")
        return self

    @model_validator(mode="after")
    def _require_prices(self) -> Self:
        typed = {item for row in self.per_hour.values() for item in row}
        modelled = set(THERMAL_ITEMS if self.thermal else ())
        if both := sorted(typed & modelled):
            raise ValueError(f"thermal gives {both[0]} in place of per_hour. Remove one of them")
        if taken := sorted(typed.intersection(OWN_ITEMS)):
            raise ValueError(f"'{taken[0]}' is one of the study's own cost items. Rename it in per_hour")
        if unpriced := sorted((typed | modelled) - self.prices.keys()):
            raise ValueError(
                f"prices has no '{unpriced[0]}'. Add its price, or 0 to leave it out of the cost"
            )
        if unused := sorted(self.prices.keys() - typed - modelled):
            raise ValueError(
                f"per_hour uses no '{unused[0]}', which prices names. {suggestion(unused[0], typed)}"
            )
        return self

    @property
    def starts_new(self) -> bool:
        """A stated horizon is counted from new. Without one, the study is of a year in the long run."""
        return "horizon" in self.model_fields_set

    @property
    def side_replications(self) -> int:
        """The number of replications in each simulation other than the main one."""
        return min(max(self.replications // 10, 500), 2000, self.replications)

    def misfit(self, units: int) -> str | None:
        """What is wrong with these settings for so many units, if anything."""
        if self.required > units:
            return f"required is {self.required}, but there are only {units} units. Lower it, or set units"
        if max(self.per_hour, default=0) > units:
            return f"per_hour has a row for {max(self.per_hour)} units up, but there are only {units} units"
        return None
