from transforms.common.frames import frame_of
from transforms.reliability.components.costs import CostSettings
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
