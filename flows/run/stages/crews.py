"""Crew studies and users' own Petri nets."""

from flows.project import Project
from flows.run.analysis import Analysis
from flows.run.stages.files import bytes_or_fault
from transforms.studies.crews.history import History
from transforms.studies.nets.settings import NetSettings
from transforms.studies.nets.study import study_net
from warehouse.tables.lifetimes import LIFETIMES


def size_crews(run: Analysis) -> None:
    steps, project = run.steps, run.project
    for name, study in project.configuration.crew_study.items():
        from transforms.studies.crews.study import study_crews  # It loads numba.

        history = History.of(study.component, run.profiles, run.fits, steps[LIFETIMES])
        steps.study(f"Crew study {name}", study_crews, name, study, history, steps.executor)
    for name, net in project.configuration.net.items():
        steps.study(f"Net {name}", study_net, name, net, net_file(project, net), steps.executor)


def net_file(project: Project, net: NetSettings) -> bytes | str | None:
    return None if net.file is None else bytes_or_fault(project.root / net.file)
