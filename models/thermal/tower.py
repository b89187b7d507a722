"""From cells up to coal burnt and power bought: equations 6 to 15 of Melani et al. (2019)."""

from dataclasses import dataclass

from models.thermal.rankine import ReheatCycle, condenser_kpa


@dataclass(frozen=True)
class ThermalState:
    """The temperatures and the cycle are None where the plant is off."""

    tower_efficiency: float
    coal_t: float
    power_mw: float
    bought_mwh: float
    cold_water_c: float | None = None
    condenser_c: float | None = None
    condenser_kpa: float | None = None
    cycle_efficiency: float | None = None


@dataclass(frozen=True)
class Plant:
    """The design point, with every cell up, and the limits."""

    cycle: ReheatCycle
    power_mw: float
    contract_mw: float
    coal_t_per_hour: float
    max_coal_t_per_hour: float
    cold_water_c: float
    hot_water_c: float
    wet_bulb_c: float
    condenser_c: float
    trip_condenser_c: float

    @property
    def tower_efficiency(self) -> float:
        """Eq. 8 at the design point."""
        return (self.hot_water_c - self.cold_water_c) / (self.hot_water_c - self.wet_bulb_c)

    def state(self, tower_efficiency: float) -> ThermalState:
        """The water's rise and the condenser's effectiveness keep their design values (eq. 6 and 7)."""
        off = ThermalState(max(tower_efficiency, 0.0), 0.0, 0.0, self.contract_mw)
        if tower_efficiency <= 0:
            return off
        rise = self.hot_water_c - self.cold_water_c
        cold_water = self.wet_bulb_c + rise * (1 - tower_efficiency) / tower_efficiency
        condenser = cold_water + self.condenser_c - self.cold_water_c
        if condenser > self.trip_condenser_c:
            return off
        efficiency = self.cycle.efficiency(condenser)
        # Eq. 9 to 14, with the calorific value and all other losses taken from the design point.
        needed = self.coal_t_per_hour * self.cycle.efficiency(self.condenser_c) / efficiency
        coal = min(needed, self.max_coal_t_per_hour)
        power = self.power_mw * coal / needed
        bought = max(self.contract_mw - power, 0.0)
        return ThermalState(
            tower_efficiency, coal, power, bought, cold_water, condenser, condenser_kpa(condenser), efficiency
        )
