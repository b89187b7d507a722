"""`results.components` as objects, which is all that a study needs to know of a component."""

import math
from dataclasses import dataclass, fields

import polars as pl

from models.life.distribution import Life
from transforms.components.life_models import life_of
from warehouse.tables.common import BASE_SCENARIO


@dataclass(frozen=True)
class Profile:
    """One component in one scenario, with the table's column names. None is unknown; see `reason`."""

    component: str
    scenario: str
    basis: str
    life: Life | None
    mttf_hours: float | None
    mtbf_hours: float | None
    availability: float | None
    mttr_hours: float | None
    pm_hours: float | None
    failure_cost: float | None
    pm_cost: float | None
    part_cost: float | None
    labour_cost_per_hour: float | None
    crew_size: float | None
    logistic_share: float | None
    production_loss_per_hour: float | None
    operating_hours_per_year: float
    positions: int
    current_policy: str
    current_interval_hours: float | None
    implied_interval_hours: float | None
    longest_age_hours: float | None
    is_extrapolated: bool | None
    is_wear_out_supported: bool | None
    is_cut_off: bool
    cost_note: str | None
    reason: str | None

    @property
    def todays_interval_hours(self) -> float:
        """The interval that savings are measured against: stated, else implied, else infinite."""
        return self.current_interval_hours or self.implied_interval_hours or math.inf


class Profiles:
    def __init__(self, components: pl.DataFrame) -> None:
        names = [field.name for field in fields(Profile) if field.name != "life"]
        self._profiles = {
            (row["component"], row["scenario"]): Profile(
                life=life_of(row) if row["distribution"] else None, **{name: row[name] for name in names}
            )
            for row in components.iter_rows(named=True)
        }

    @property
    def components(self) -> list[str]:
        return sorted({component for component, _ in self._profiles})

    def scenarios(self, components: list[str] | None = None) -> list[str]:
        """`base`, then each scenario that changes any of these components (by default, any at all)."""
        wanted = set(self.components if components is None else components)
        named = {scenario for component, scenario in self._profiles if component in wanted}
        return [BASE_SCENARIO, *sorted(named - {BASE_SCENARIO})]

    def get(self, component: str, scenario: str = BASE_SCENARIO) -> Profile | None:
        """The base profile stands in where the scenario has no row. None for an unknown component."""
        return self._profiles.get((component, scenario)) or self._profiles.get((component, BASE_SCENARIO))
