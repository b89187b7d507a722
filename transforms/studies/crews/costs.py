"""What a crew study pays for, and the use per hour by units up: typed, or from the thermal model."""

from dataclasses import asdict

from models.crews.simulation import CostItem
from models.failure.clock import AgeClock
from models.thermal.rankine import ReheatCycle
from models.thermal.tower import Plant
from transforms.common.frames import Row
from transforms.errors import StudyError
from transforms.studies.crews.settings import THERMAL_ITEMS, CrewStudySettings, ThermalSettings

Uses = dict[str, tuple[float, ...]]

_STEAM = {"steam_mpa", "steam_c", "reheat_mpa", "reheat_c"}


def thermal_rows(settings: ThermalSettings, units: int) -> list[Row]:
    """A row for each number of working cells, starting from none."""
    design = settings.model_dump(exclude={*_STEAM, "efficiency_per_cell"})
    if settings.contract_mw is None:
        design["contract_mw"] = settings.power_mw
    plant = Plant(ReheatCycle(**settings.model_dump(include=_STEAM)), **design)
    per_cell = settings.efficiency_per_cell or plant.tower_efficiency / units
    try:
        states = [plant.state(plant.tower_efficiency - per_cell * (units - up)) for up in range(units + 1)]
    except ImportError:
        raise StudyError(
            "The thermal model needs CoolProp. Install Meantime with its `thermal` extra, or type per_hour."
        ) from None
    except ValueError as error:
        raise StudyError(f"The steam conditions cannot be used: {error}. They are in MPa and °C.") from None
    off = "The condenser would pass trip_condenser_c, so the plant is off and buys all its power."
    return [
        asdict(state) | {"units_up": up, "reason": None if state.power_mw else off}
        for up, state in enumerate(states)
    ]


def uses_per_hour(settings: CrewStudySettings, units: int, thermal: list[Row]) -> Uses:
    """A typed row holds up to the next one, and the lowest also holds below it."""
    table = settings.per_hour
    uses = {item: tuple(row[item] for row in thermal) for item in THERMAL_ITEMS if thermal}
    for item in sorted({item for row in table.values() for item in row}):
        levels = (
            max((level for level in table if level <= up), default=min(table)) for up in range(units + 1)
        )
        uses[item] = tuple(table[level].get(item, 0.0) for level in levels)
    return uses


def cost_items(settings: CrewStudySettings, units: int, uses: Uses, clock: AgeClock) -> dict[str, CostItem]:
    """Hourly items accrue only in the share of the calendar for which the units are run."""
    items = {
        item: CostItem(settings.prices[item], per_hour=tuple(map(clock.to_age, use)))
        for item, use in uses.items()
    }
    if settings.crew_cost_per_year is not None:
        items["crews"] = CostItem(settings.crew_cost_per_year, per_crew_year=1)
    if settings.downtime_cost_per_hour is not None:
        is_down = tuple(clock.to_age(float(up < settings.required)) for up in range(units + 1))
        items["downtime_hours"] = CostItem(settings.downtime_cost_per_hour, per_hour=is_down)
    repairs = {
        "planned_repairs": settings.planned_repair_cost,
        "corrective_repairs": settings.corrective_repair_cost,
    }
    for item, price in repairs.items():
        if price is not None:
            items[item] = CostItem(price, per_result=f"{item}_per_year")
    if settings.spares and settings.spares.cost_per_spare_year is not None:
        items["spares_stock"] = CostItem(settings.spares.cost_per_spare_year, per_year=settings.spares.stock)
    return items
