"""The ideal Rankine cycle with one reheat, on IAPWS-IF97 steam from CoolProp."""

from dataclasses import dataclass

_KELVIN = 273.15
_PASCALS_PER_MPA = 1e6
_CRITICAL_KG_PER_M3 = 322.0


@dataclass(frozen=True)
class ReheatCycle:
    steam_mpa: float
    steam_c: float
    reheat_mpa: float
    reheat_c: float

    def efficiency(self, condenser_c: float) -> float:
        """Net work over heat taken in, with an isentropic pump and turbines."""
        top, middle = self.steam_mpa * _PASCALS_PER_MPA, self.reheat_mpa * _PASCALS_PER_MPA
        bottom = condenser_kpa(condenser_c) * 1000
        condensate = _water("H", "P", bottom, "Q", 0)
        feed = condensate + (top - bottom) / _water("D", "P", bottom, "Q", 0)
        live, after_first = _expansion(top, self.steam_c, middle)
        reheated, exhaust = _expansion(middle, self.reheat_c, bottom)
        return 1 - (exhaust - condensate) / (live - feed + reheated - after_first)


def condenser_kpa(condenser_c: float) -> float:
    return _water("P", "T", condenser_c + _KELVIN, "Q", 0) / 1000


def _expansion(pascals: float, celsius: float, to_pascals: float) -> tuple[float, float]:
    """The enthalpy before and after a turbine."""
    state = ("P", pascals, "T", celsius + _KELVIN)
    if _water("D", *state) > _CRITICAL_KG_PER_M3:
        raise ValueError(f"water at {pascals / _PASCALS_PER_MPA:g} MPa and {celsius:g} °C is not steam")
    return _water("H", *state), _water("H", "P", to_pascals, "S", _water("S", *state))


def _water(wanted: str, first: str, first_value: float, second: str, second_value: float) -> float:
    from CoolProp.CoolProp import PropsSI

    return float(PropsSI(wanted, first, first_value, second, second_value, "IF97::Water"))
