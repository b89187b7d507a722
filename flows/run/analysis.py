"""What the stages of one run share: its tables, and the typed objects that earlier stages have built."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from flows.project import Configuration, Project
from flows.run.steps import Steps
from transforms.common.frames import Tables
from transforms.decisions.decide import PlantDecisions
from transforms.decisions.group_intervals import OwnIntervals
from transforms.decisions.schedule.lines import PlantSchedule
from transforms.inputs.window import Window
from transforms.plant.layout import PlantLayout
from transforms.reliability.components.profiles import Profiles
from transforms.reliability.failure_models.building import PlantModels
from transforms.reliability.fits.plain_fits import ComponentFits


@dataclass
class Analysis:
    """`profiles` gain their limits and then their decisions as the stages go on.

    `booked_lives` are the lives with nothing excluded, for the KPIs, where the engineer has excluded any.
    """

    steps: Steps
    project: Project
    window: Window
    stages_done: int = 0
    ledger: pl.DataFrame = field(init=False)
    layout: PlantLayout = field(init=False)
    booked_lives: Tables | None = None
    last_inspections: pl.DataFrame = field(init=False)
    last_signs: pl.DataFrame | None = None
    fits: Mapping[str, ComponentFits] = field(init=False)
    fleet: pl.DataFrame = field(init=False)
    profiles: Profiles = field(init=False)
    condition_verdicts: pl.DataFrame = field(default_factory=pl.DataFrame)
    advice: PlantDecisions = field(init=False)
    schedule: PlantSchedule = field(default_factory=PlantSchedule)
    group_intervals: OwnIntervals = field(default_factory=dict)

    @property
    def settings(self) -> Configuration:
        return self.project.configuration

    @property
    def plant(self) -> PlantModels:
        return PlantModels(self.profiles, self.fleet)
