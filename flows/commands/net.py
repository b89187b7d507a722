"""`meantime net`."""

import sys
from pathlib import Path
from typing import get_args

import polars as pl

from flows.presentation.console import print_as_utf8
from flows.project import Project, open_project
from flows.run.stages.crews import net_file
from models.crews.net import Option, Policy, crew_net
from models.failure.clock import AgeClock
from models.failure.model import FailureModel
from models.petri.errors import NetError
from models.petri.net import Net
from transforms.common.frames import frame_of
from transforms.common.settings import suggestion
from transforms.errors import ConfigurationError, InputError, StudyError
from transforms.reliability.components.basis import Basis
from transforms.reliability.components.evidence import Evidence
from transforms.reliability.components.life_models import life_of
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.reliability.fits.fitting import fit_samples
from transforms.studies.crews.history import History
from transforms.studies.crews.inputs import resolve_inputs
from transforms.studies.nets.export import as_dot, as_pnml
from transforms.studies.nets.reading import read_net
from warehouse.storage.connection import WAREHOUSE_NAME, reading
from warehouse.storage.store import Store
from warehouse.tables.components import COMPONENTS
from warehouse.tables.crews import CREW_INPUTS, CREW_STUDIES
from warehouse.tables.lifetimes import LIFETIMES

_WRITERS = {"pnml": as_pnml, "dot": as_dot}


def print_net(folder: Path, name: str, net_format: str, crews: int | None, policy: str | None) -> None:
    if net_format not in _WRITERS:
        raise ConfigurationError(f"--format: there is no '{net_format}'. {suggestion(net_format, _WRITERS)}")
    project = open_project(folder)
    nets, studies = project.configuration.net, project.configuration.crew_study
    if name not in nets and name not in studies:
        raise ConfigurationError(
            f"There is no net or crew study '{name}'. {suggestion(name, [*nets, *studies])}"
        )
    if name in nets and (crews is not None or policy is not None):
        raise ConfigurationError(f"--crews and --policy are for crew studies, and '{name}' is a net.")
    try:
        if name in nets:
            net, findings = read_net(name, nets[name], net_file(project, nets[name]))
            sys.stderr.writelines(f"{finding.message}\n" for finding in findings)
        else:
            net = _crew_net(project, name, crews, policy)
    except (StudyError, NetError) as error:
        raise InputError(f"{name}: {error}") from None
    print_as_utf8()
    sys.stdout.write(_WRITERS[net_format](name, net))


def _crew_net(project: Project, name: str, crews: int | None, policy: str | None) -> Net:
    """A crew study's Petri net, from today's settings and the last run's lives."""
    if policy is not None and policy not in get_args(Policy):
        raise ConfigurationError(f"--policy: there is no '{policy}'. {suggestion(policy, get_args(Policy))}")
    if crews is not None and crews < 1:
        raise ConfigurationError("--crews must be 1 or more.")
    settings, warehouse = project.configuration.crew_study[name], project.output / WAREHOUSE_NAME
    tables = (CREW_STUDIES, CREW_INPUTS, COMPONENTS, LIFETIMES)
    if warehouse.exists():
        with reading(warehouse) as connection:
            # The lives may be millions, and only this component's are needed.
            only = {LIFETIMES: {"component": settings.component}}
            results, used, components, lives = (
                Store(connection).read(table, **only.get(table, {})) for table in tables
            )
    else:
        results, used, components, lives = map(frame_of, tables)
    try:
        inputs = resolve_inputs(settings, _published_history(project, settings.component, components, lives))
    except StudyError:
        if warehouse.exists():
            raise
        raise StudyError("its net needs the fits, which `meantime run` makes.") from None
    # The failure model is not kept between runs, but the life that the study took from it is.
    for row in used.filter(study=name, stage="life", source="component").iter_rows(named=True):
        if "life" in inputs.stages and settings.life is None:
            inputs = inputs.varied("life", life_of(row))
    best = results.filter(pl.col("study") == name, "is_recommended").select("crews", "policy").rows()
    best_crews, best_policy = best[0] if best else (None, None)
    option = Option._make((crews or best_crews, policy or best_policy))
    if not all(option):
        raise ConfigurationError(f"'{name}' has no recommendation yet. Run it, or give --crews and --policy.")
    return crew_net(inputs.bank, option)


def _published_history(
    project: Project, component: str | None, components: pl.DataFrame, lives: pl.DataFrame
) -> History:
    """As much of a run's objects as a net needs, from the published tables."""
    solver = project.configuration.fit.model_copy(update={"engine": "batched"})
    profiles = Profiles(
        Profile(
            row["component"],
            row["scenario"],
            Basis(row["basis"]),
            Evidence(positions=row["positions"]),
            clock=AgeClock(row["operating_hours_per_year"] or AgeClock.hours_per_year),
            mttr_hours=row["mttr_hours"],
            model=FailureModel.of_life(life_of(row)) if row["distribution"] else None,
        )
        for row in components.iter_rows(named=True)
    )
    return History.of(component, profiles, fit_samples(lives, solver, cross_check=False)[0], lives)
