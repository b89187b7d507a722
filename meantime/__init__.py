"""The supported Python interface: the names in `__all__`, and `nightly`. docs/guide/python.md shows each."""

from typing import TYPE_CHECKING, Any

from flows.what_if.comparison import WhatIf
from meantime.condition import ConditionStudy, study_condition
from meantime.fitted_model import FittedModel
from meantime.fitting import fit_history, fit_lives
from meantime.policies import Advice, optimise_policy
from meantime.projects import read_table, run_project, table_schema, what_if
from models.life.distribution import Life
from transforms.errors import ConfigurationError, InputError
from warehouse.storage.errors import WarehouseError

if TYPE_CHECKING:
    from flows.orchestration.flow import nightly as nightly

# Without `nightly`, so that `import *` does not load Prefect.
__all__ = [
    "Advice",
    "ConditionStudy",
    "ConfigurationError",
    "FittedModel",
    "InputError",
    "Life",
    "WarehouseError",
    "WhatIf",
    "fit_history",
    "fit_lives",
    "optimise_policy",
    "read_table",
    "run_project",
    "study_condition",
    "table_schema",
    "what_if",
]


def __getattr__(name: str) -> Any:
    if name != "nightly":
        raise AttributeError(f"module 'meantime' has no attribute '{name}'")
    # Prefect takes seconds to import, and reads its settings as it does.
    from flows.orchestration.flow import nightly

    return nightly
