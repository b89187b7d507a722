"""Systems, and the plans and program comparisons that rest on them."""

from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import Field

from transforms.settings import Settings
from transforms.systems.analysis import analyse_system
from transforms.systems.settings import SystemSettings
from warehouse.tables.components import COMPONENTS

if TYPE_CHECKING:
    from flows.project import Project
    from flows.steps import Steps
    from transforms.lifetimes.window import Window


class SystemSections(Settings):
    system: dict[str, SystemSettings] = Field(default_factory=dict)


def _bytes_or_fault(path: Path) -> bytes | str:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        return getattr(error, "strerror", None) or str(error)


def add_systems(steps: "Steps", project: "Project", window: "Window") -> None:
    settings, components = project.configuration, steps[COMPONENTS]
    files = {
        name: {file: _bytes_or_fault(project.root / file) for file in system.open_psa}
        for name, system in settings.system.items()
    }
    for name, system in settings.system.items():
        steps.run(f"System {name}", analyse_system, name, system, files[name], components)
