"""A run's main recommendations, for the terminal."""

from collections.abc import Iterator

import polars as pl

from flows.presentation.books import plant_totals
from flows.presentation.console import say, show_table
from flows.run.steps import Steps
from transforms.common.wording import chance, rounded
from transforms.studies.programs.settings import NO_STOPS
from transforms.worklists.briefing import first_screen
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.crews import CREW_STUDIES
from warehouse.tables.decisions import ACTION_LIST, CHANGES
from warehouse.tables.nets import NETS
from warehouse.tables.plans import PLANS
from warehouse.tables.programs import PROGRAMS
from warehouse.tables.rcm import RCM_TASKS
from warehouse.tables.reconciliation import RECONCILIATION
from warehouse.tables.systems import SYSTEMS
from warehouse.tables.worklists import BRIEFING

_MOST_ROWS = 5
_MOST_STUDY_LINES = 12
_WITHOUT_ADVICE = {
    "evidence_too_thin": "not settled",
    "investigate_trend": "with a trend to investigate",
    "input_missing": "with an input missing",
}


def show_recommendations(steps: Steps, currency: str) -> None:
    _show_books(steps[RECONCILIATION], currency)
    _show_actions(steps[ACTION_LIST], steps[BRIEFING], currency)
    if lines := list(_study_lines(steps)):
        say("\nStudies", "bold")
        for line in lines[:_MOST_STUDY_LINES]:
            say(f"  {line}")
        if len(lines) > _MOST_STUDY_LINES:
            say(f"  ... and {len(lines) - _MOST_STUDY_LINES} more")
    changes = steps[CHANGES].filter(run_id=steps.run_id)
    if changes.height:
        say(
            f"\n{changes.height:,} recommendation(s) moved since the last run (audit.changes says why)",
            "bold",
        )
    for component, summary in changes["component", "summary"].head(_MOST_ROWS).rows():
        say(f"  {component}: {summary}")


def _show_books(reconciliation: pl.DataFrame, currency: str) -> None:
    figures = "actual_per_year", "modelled_per_year"
    sums = reconciliation.drop_nulls(figures).group_by("measure", "cause").agg(pl.sum(*figures))
    rows = [
        (
            f"{each.label} ({currency})" if currency and each.measure == "cost" else each.label,
            rounded(each.actual),
            rounded(each.modelled),
            each.verdict,
        )
        for each in plant_totals(sums.sort("measure", "cause").rows())
    ]
    if rows:
        say("\nAgainst the books (results.reconciliation has each component)", "bold")
        show_table(("In a year", "Recent orders", "Model", ""), rows, right=(1, 2))


def _show_actions(actions: pl.DataFrame, briefing: pl.DataFrame, currency: str) -> None:
    advised = actions.filter("is_change_advised")
    changes, others = first_screen(advised.height)
    if advised.height:
        say(f"\nTop recommendations ({changes} of {advised.height:,})", "bold")
        rows = [
            (
                row["component"],
                row["advice"],
                row["saving_per_year"] and f"{rounded(row['saving_per_year'])} {currency}".strip(),
                row["probability_of_saving"] and chance(row["probability_of_saving"]),
            )
            for row in advised.head(changes).iter_rows(named=True)
        ]
        show_table(("Component", "What to do", "Saves a year", "Chance"), rows, right=(2, 3))
    if briefing.height:
        say("\nAlso worth doing" if advised.height else "\nWhat to do", "bold")
    for subject, headline, detail in briefing["subject", "headline", "detail"].head(others).rows():
        say(f"  {subject}: {headline}.")
        say(f"    {detail}", "dim")
    if actions.height and not advised.height:
        say("\nNo change of policy is advised.")
    counts = dict(actions["action"].value_counts().rows())
    if open_cases := [
        f"{counts[action]:,} {words}" for action, words in _WITHOUT_ADVICE.items() if action in counts
    ]:
        gap = "\n" * bool(advised.height)
        say(f"{gap}No advice yet: {', '.join(open_cases)}. `meantime explain COMPONENT` says why.")


def _study_lines(steps: Steps) -> Iterator[str]:
    for row in steps[CREW_STUDIES].filter("is_recommended").iter_rows(named=True):
        yield f"Crews {row['study']}: {row['crews']} under {row['policy']}. {row['reason']}"
    for row in (
        steps[SYSTEMS].filter(scenario=BASE_SCENARIO).drop_nulls("unavailability").iter_rows(named=True)
    ):
        if row["sil_band"] is None:
            yield f"System {row['system']}: down {row['unavailability'] * 100:.3g}% of the time"
        else:
            yield f"System {row['system']}: PFDavg {row['pfd_avg']:.3g}, with a peak of {row['pfd_peak']:.3g}"
    for row in steps[PLANS].filter(method="optimal").drop_nulls("saving_share").iter_rows(named=True):
        target = "meets" if row["meets_target"] else "misses"
        change = f"{-row['saving_share']:+.1%} in {row['objective']}"
        yield f"Plan {row['plan']}: {change} against today; it {target} the availability floor"
    for row in _best_programs(steps[PROGRAMS]).iter_rows(named=True):
        yield f"Comparison {row['comparison']}: '{row['program']}' is best at the usual repair time"
    if tasks := steps[RCM_TASKS].filter(scenario=BASE_SCENARIO)["task"].value_counts().sort("task").rows():
        yield "RCM tasks: " + ", ".join(f"{count} {task.replace('_', ' ')}" for task, count in tasks)
    for name in steps[NETS]["net"]:
        yield f"Net {name}: see results.net_places and results.net_transitions"


def _best_programs(programs: pl.DataFrame) -> pl.DataFrame:
    """The best program of each comparison, by exact figures rather than Jiang's where there are any.

    A program may win merely by assuming shorter repairs.
    """
    idle = pl.col("availability").filter(pl.col("program") == NO_STOPS).first().over("comparison", "renewal")
    return (
        programs.filter(pl.col("no_stops_availability").is_close(idle))
        .sort("comparison", "renewal", -pl.col("availability"), "stops", "program", nulls_last=True)
        .unique("comparison", keep="first", maintain_order=True)
    )
