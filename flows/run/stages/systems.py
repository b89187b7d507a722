"""Systems, and the plans and program comparisons that rest on them."""

from flows.run.analysis import Analysis
from flows.run.stages.files import open_psa_files
from transforms.studies.plans.planning import make_plan
from transforms.studies.plans.positions import positions_in_service
from transforms.studies.programs.comparing import compare_programs
from transforms.studies.systems.analysis import analyse_system
from transforms.studies.systems.layout import Files
from transforms.studies.systems.roles import apply_system_roles
from transforms.studies.systems.settings import SystemSettings
from warehouse.tables.lifetimes import POSITIONS


def _system(run: Analysis, name: str) -> tuple[SystemSettings, Files]:
    system = run.settings.system[name]
    return system, open_psa_files(run.project.root, system.open_psa)


def apply_roles(run: Analysis) -> None:
    """Redundancy and proof tests bear on the advice, so they come before it."""
    if systems := {name: _system(run, name) for name in run.settings.system}:
        run.profiles = run.steps.build(
            "Find redundancy and proof tests", apply_system_roles, systems, run.profiles
        )


def solve_systems(run: Analysis) -> None:
    for name in run.settings.system:
        run.steps.study(f"System {name}", analyse_system, name, *_system(run, name), run.profiles)


def plan_maintenance(run: Analysis) -> None:
    steps = run.steps
    for name, plan in run.settings.plan.items():
        system = _system(run, plan.system)
        positions = positions_in_service(run.plant.fleet, steps[POSITIONS])
        steps.study(f"Plan {name}", make_plan, name, plan, *system, run.profiles, positions, run.window.end)
    for name, comparison in run.settings.comparison.items():
        system = _system(run, comparison.system)
        steps.study(f"Comparison {name}", compare_programs, name, comparison, *system, run.profiles)
