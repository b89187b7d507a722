from typing import TYPE_CHECKING

from transforms.settings import Settings

if TYPE_CHECKING:
    from flows.project import Project
    from flows.steps import Steps
    from transforms.lifetimes.window import Window


class TrustSections(Settings):
    pass


def add_trust(steps: "Steps", project: "Project", window: "Window") -> None:
    pass
