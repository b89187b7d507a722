from dataclasses import MISSING, fields

from models.failure.clock import AgeClock
from transforms.reliability.components.profiles import Profile


def profile_of(model, **changes):
    """A priced pump with this failure model, of which all else is unknown."""
    required = [each for each in fields(Profile) if each.default is each.default_factory is MISSING]
    usual = {
        "component": "pump",
        "scenario": "base",
        "basis": "history",
        "current_policy": "run_to_failure",
        "failure_cost": 800.0,
        "pm_cost": 100.0,
        "mttr_hours": 10.0,
        "pm_hours": 2.0,
        "positions": 1,
        "clock": AgeClock(),
    }
    return Profile(**{each.name: None for each in required} | usual | {"model": model} | changes)
