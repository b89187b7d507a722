from dataclasses import MISSING, fields

from models.failure.clock import AgeClock
from transforms.common.frames import frame_of
from transforms.reliability.components.basis import Basis
from transforms.reliability.components.costs import CostSettings
from transforms.reliability.components.evidence import Evidence
from transforms.reliability.components.profiles import Profile
from transforms.reliability.failure_models.building import ModelInputs, build_failure_models
from transforms.reliability.fits.settings import FitSettings
from transforms.reliability.settings import TrustSettings
from warehouse.tables.effects import EFFECTS
from warehouse.tables.fits import TRENDS
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET
from warehouse.tables.lifetimes import ATTRIBUTES, CLOCKS, LIFETIMES, POSITIONS, STOPS

_INPUTS = TRENDS, LIFETIMES, POSITIONS, STOPS, CLOCKS, ASSETS, COMPONENT_SHEET, ATTRIBUTES, EFFECTS


def model_components(tables, fits=None, **costs):
    """The profiles, and their tables, from only the frames that a test is about."""
    inputs = ModelInputs(fits or {}, *(tables.get(table, frame_of(table)) for table in _INPUTS))
    plant, written = build_failure_models(inputs, FitSettings(), TrustSettings(), CostSettings(**costs))
    return plant.profiles, written


def profile_of(model, **changes):
    """A priced pump with this failure model, of which all else is unknown."""
    required = [each for each in fields(Profile) if each.default is each.default_factory is MISSING]
    usual = {
        "component": "pump",
        "scenario": "base",
        "plain": Basis("history"),
        "current_policy": "run_to_failure",
        "failure_cost": 800.0,
        "pm_cost": 100.0,
        "mttr_hours": 10.0,
        "pm_hours": 2.0,
        "evidence": Evidence(positions=1),
        "clock": AgeClock(),
    }
    return Profile(**{each.name: None for each in required} | usual | {"model": model} | changes)
