"""What a program's failures and renewals cost over the horizon."""

import numpy as np

from models.programs.calendar import CalendarDowntime
from transforms.studies.programs.calendars import Scheduler, StopCalendar
from transforms.studies.programs.settings import ProgramSettings
from transforms.studies.systems.roles import outage_price


def program_cost(
    scheduler: Scheduler, program: ProgramSettings, calendar: StopCalendar, outcome: CalendarDowntime
) -> float:
    """Redundant units lose production only for the hours in which they stop the system."""
    failures, tasks = outcome.failures[0], calendar.renews.sum(axis=0)
    is_redundant = scheduler.plant.is_redundant
    pairs = list(zip(scheduler.profiles, is_redundant.tolist(), strict=True))
    priced = (each.with_stoppage_share(not is_covered) for each, is_covered in pairs)
    prices = np.array([(each.failure_cost, each.pm_cost) for each in priced], np.float64)
    in_series = (failures * scheduler.durations(program).repair)[~is_redundant].sum()
    is_theirs = outcome.is_shutdown[0] & ~calendar.renews[:, ~is_redundant].any(axis=1)
    outage_hours = max(outcome.repair_hours[0] - in_series, 0) + outcome.stop_lengths[0] @ is_theirs
    outages = outage_hours * outage_price(each for each, is_covered in pairs if is_covered)
    return float(failures @ prices[:, 0] + tasks @ np.where(tasks > 0, prices[:, 1], 0) + outages)
