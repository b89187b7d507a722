"""What a reader should know before acting on a plan."""

from collections.abc import Iterator

import numpy as np

from models.arrays import Array
from models.plans.optimum import Optimum
from transforms.common.wording import listing
from transforms.studies.plans.planned_system import PlannedSystem
from transforms.studies.systems.availability import model_caveats


def about_today(plan: PlannedSystem) -> Iterator[str]:
    profiles = plan.profiles.values()
    if names := [
        each.component
        for each in profiles
        if each.current_policy == "observed" and not each.practice.is_irregular
    ]:
        yield f"Today's interval for {listing(names)} is implied by the planned replacements in the orders."
    if names := [each.component for each in profiles if each.current_policy == "run_to_failure"]:
        yield f"Today {listing(names)} run to failure, as no current_interval_hours is given."
    if plan.part_time:
        yield f"{listing(plan.part_time, 3)} run less than the system, and so stop it less often."
    if plan.outage_price:
        yield "Redundant units lose production only while they stop the system."


def about_proof(optimum: Optimum, price: float) -> Iterator[str]:
    if optimum.is_proved:
        yield "No allowed plan does better."
    elif optimum.lower_bound is None:
        yield "A redundant part has too many plans to try them all: this is the best found, not proved."
    else:
        gap = 1 - optimum.lower_bound / price
        yield f"The search ended at its limit of branches, within {100 * gap:.2g}% of the optimum."


def about_intervals(plan: PlannedSystem, intervals: Array) -> Iterator[str]:
    planned = {
        unit: (plan.profiles[unit], hours)
        for unit, hours in zip(plan.units, intervals.tolist(), strict=True)
        if np.isfinite(hours)
    }
    if names := [each.component for each, _ in planned.values() if each.pm_hours is None]:
        yield f"No pm_hours is known for {listing(names, 3)}, so their planned downtime is not counted."
    is_free = {unit for job in plan.jobs if not job.fixed_units for unit in job.units}
    futile = (p for unit, (p, _) in planned.items() if unit in is_free and p.life and not p.life.can_wear_out)
    if names := [each.component for each in futile]:
        yield f'Renewing {listing(names)} prevents no failures without wear-out. Consider "never".'
    if names := [
        each.component for each, hours in planned.values() if hours > (each.longest_age_hours or np.inf)
    ]:
        yield f"The intervals of {listing(names)} lie beyond the longest age observed."
    yield from model_caveats({unit: each for unit, (each, _) in planned.items()})


def packages_that_stop_the_system(plan: PlannedSystem) -> list[str]:
    """Packages with planned downtime whose units cover for one another, and cannot all be out at once."""
    structure = plan.layout.structure

    def stops(units: tuple[str, ...]) -> bool:
        return structure.top in structure.down_with(units)

    return [
        job.package
        for job in plan.jobs
        if job.package
        and stops(timed := tuple(unit for unit in job.units if plan.profiles[unit].pm_hours))
        and not any(stops((unit,)) for unit in timed)
    ]
