"""Crew studies and users' own Petri nets."""

from typing import TYPE_CHECKING, Self

from pydantic import Field, model_validator

from transforms.crews.history import History
from transforms.crews.settings import CrewStudySettings
from transforms.nets.settings import NetSettings
from transforms.nets.study import study_net
from transforms.settings import Settings
from warehouse.tables.components import COMPONENTS
from warehouse.tables.fits import FITS
from warehouse.tables.lifetimes import LIFETIMES

if TYPE_CHECKING:
    from flows.project import Project
    from flows.steps import Steps
    from transforms.lifetimes.window import Window

HISTORY_TABLES = (COMPONENTS, FITS, LIFETIMES)


class CrewSections(Settings):
    crew_study: dict[str, CrewStudySettings] = Field(default_factory=dict)
    net: dict[str, NetSettings] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _require_distinct_net_names(self) -> Self:
        if both := sorted(self.crew_study.keys() & self.net.keys()):
            raise ValueError(f"'{both[0]}' names both a crew study and a net. Rename one")
        return self


def add_crews(steps: "Steps", project: "Project", window: "Window") -> None:
    for name, study in project.configuration.crew_study.items():
        from transforms.crews.study import study_crews  # It loads numba.

        history = History.of(study.component, *(steps[table] for table in HISTORY_TABLES))
        steps.run(f"Crew study {name}", study_crews, name, study, history, steps.spread)
    for name, net in project.configuration.net.items():
        steps.run(f"Net {name}", study_net, name, net, net_file(project, net), steps.spread)


def net_file(project: "Project", net: NetSettings) -> bytes | None:
    try:
        return (project.root / net.file).read_bytes() if net.file else None
    except (OSError, ValueError):
        return None
