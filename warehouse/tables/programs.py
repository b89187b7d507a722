"""Maintenance programs compared: calendars of grouped stops, and the availability of each."""

from warehouse.registry import Table, flag, hours, integer, money, number, share, text
from warehouse.tables.common import COMPONENT, REASON, SCENARIO
from warehouse.tables.components import DEPARTURE
from warehouse.tables.systems import SYSTEM, UNIT

COMPARISON = text("comparison", "The comparison's name in the settings.").required()
PROGRAM = text("program", "The program's name; `no_stops` is always there.").required()
RENEWAL = text("renewal", "How expected failures are found.", "exact", "jiang").required()
STRATEGIES = ("conventional", "cbm", "rcm", "rbm", "integrated", "optimal")

PROGRAMS = Table(
    "results",
    "programs",
    "One row per comparison, program and renewal function.",
    ("comparison", "program", "renewal"),
    (
        COMPARISON,
        PROGRAM,
        RENEWAL,
        SYSTEM,
        SCENARIO,
        text(
            "strategy", "The rule that made the calendar; `given` for a list of stops.", "given", *STRATEGIES
        ),
        hours(
            "horizon_hours", "The calendar time compared, with every unit new at its start.", is_positive=True
        ),
        share("availability", "1 - (stop_hours + repair_hours) / horizon_hours."),
        share("no_stops_availability", "Availability with this program's repair times and no stops."),
        integer("stops", "Planned stops."),
        integer("tasks", "Renewals of units in those stops."),
        hours("stop_hours", "System downtime in planned stops."),
        hours("repair_hours", "Expected system downtime from failures."),
        number("failures", "Expected failures of all units.", at_least=0),
        money("cost", "Failures and tasks at the components' costs, if all are known.", at_least=0),
        flag("is_proved_optimal", "For a searched program, whether every calendar on its grid was tried."),
        flag(
            "is_within_limits", "False if it lets a part pass a safety or legal limit, and so is ruled out."
        ),
        REASON,
        DEPARTURE,
    ),
)

PROGRAM_COMPONENTS = Table(
    "results",
    "program_components",
    "One row per comparison, program, renewal function and component, summed over its units.",
    ("comparison", "program", "renewal", "component"),
    (
        COMPARISON,
        PROGRAM,
        RENEWAL,
        COMPONENT,
        SCENARIO,
        integer("units", "Its units in the system.", at_least=1).required(),
        integer("tasks", "Their planned renewals.").required(),
        number("failures", "Their expected failures.", at_least=0),
        DEPARTURE,
        number(
            "risk_index",
            "The chance of failing in the longest time between renewals × consequence / acceptable risk, "
            "for its riskiest unit.",
            at_least=0,
        ),
        text(
            "risk_band", "Pariaman's band: `medium` from 0.4, and `high` from 0.8.", "low", "medium", "high"
        ),
        text("risk_note", "What the index assumes, or why there is none."),
    ),
)

PROGRAM_STOPS = Table(
    "results",
    "program_stops",
    "One row per unit renewed in each stop of a program.",
    ("comparison", "program", "ends_at_hours", "unit"),
    (
        COMPARISON,
        PROGRAM,
        hours(
            "ends_at_hours", "When the stop ends, from the start of the horizon.", is_positive=True
        ).required(),
        UNIT,
        SCENARIO,
        COMPONENT,
        hours("length_hours", "The length of the whole stop.").required(),
        flag("is_shutdown", "False if redundancy keeps the system running through the stop.").required(),
    ),
)
