"""The RCM study: its tasks, work packages and costs."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Bar, Bars, Block, Cell, GridColumn, Note, grid, number, words
from flows.presentation.report.reader import Excerpt, Reader, Row
from transforms.common.findings import sentences
from transforms.common.wording import about, plain, rounded, uptime, whole
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.rcm import RCM_COMPARISONS, RCM_COSTS, RCM_PACKAGES, RCM_TASKS

_MOST_TASKS, _MOST_ROWS = 25, 12
_GRAVE = ("safety", "environment")
_IS_STUDIED = "component in (select component from results.rcm_tasks)"
_TASKS = {
    "on_condition": "check its condition",
    "scheduled_restoration": "restore it",
    "scheduled_replacement": "replace it",
    "function_test": "test that it works",
    "redesign": "redesign it",
    "run_to_failure": "run it to failure",
    "undecided": "undecided",
}


def _task(row: Row) -> str:
    step = row["calendar_step"]
    return _TASKS[row["task"]] + (f" every {step.removeprefix('1 ')}" if step else "")


def blocks(reader: Reader) -> Iterator[Block]:
    tasks = list(_tasks(reader))
    if tasks:
        yield Note(
            "Reliability-centred maintenance picks a task for each way in which a part fails. Besides "
            "replacement, it weighs checks, tests and redesign, and puts safety before cost."
        )
    yield from tasks
    yield from grid(
        "Work packages",
        reader.top(RCM_PACKAGES, _MOST_ROWS, scenario=BASE_SCENARIO),
        words("Package", "package", note="reason"),
        number("Tasks", "tasks", whole),
        number("Person-hours each round", "labour_hours", about),
        number("Person-hours a year", "labour_hours_per_year", about),
    )
    yield from grid(
        "Yearly cost under these tasks",
        reader.top(
            RCM_COSTS,
            _MOST_ROWS,
            "saving_per_year desc",
            f"saving_per_year is not null and {_IS_STUDIED}",
            scenario=BASE_SCENARIO,
        ),
        words("Component", "component"),
        number(reader.heading_with_currency("Today"), "current_cost_per_year"),
        number(reader.heading_with_currency("With the tasks"), "recommended_cost_per_year"),
        number("Of which checks", "recommended_check_cost_per_year"),
        number(reader.heading_with_currency("Saving"), "saving_per_year"),
        intro="The list of what to do already counts these savings. Today's inspections, redesigns and the "
        "harm that a hidden failure allows are not priced.",
    )
    if tasks:
        yield from _corrective_against_scheduled(reader)
    yield from _scenarios(reader)


def _corrective_against_scheduled(reader: Reader) -> Iterator[Bars]:
    """Patil's figure 4."""
    is_priced = "corrective_cost_per_year > 0 and scheduled_cost_per_year is not null"
    found = reader.top(
        RCM_COSTS, _MOST_ROWS, "corrective_cost_per_year desc", is_priced, scenario=BASE_SCENARIO
    )
    costs = [
        (row["component"], row["corrective_cost_per_year"], row["scheduled_cost_per_year"])
        for row in found.rows
    ]
    if not costs:
        return
    largest = max(max(pair) for _, *pair in costs)
    bars = [
        Bar(
            name,
            f"{rounded(corrective)} against {rounded(scheduled)}",
            corrective / largest,
            compared_length=scheduled / largest,
        )
        for name, corrective, scheduled in costs
    ]
    note = sentences(
        "Dark bars price a year's failures as breakdowns, and pale bars the same jobs as planned work. The "
        "gap is no saving to budget on, since planning takes more visits than there were failures.",
        found.omission_note(),
    )
    yield Bars(reader.heading_with_currency("Corrective against scheduled cost a year"), bars, note)


def _tasks(reader: Reader) -> Iterator[Block]:
    rows = reader.query(
        f"""
        select tasks.*, criticality_rank, count(*) over () as matches
        from results.rcm_tasks as tasks left join results.rcm_modes using (component, failure_mode)
        where scenario = ?
        order by coalesce(consequence in ('safety', 'environment'), false) desc, criticality_rank nulls last,
            failures_per_year desc nulls last, component, failure_mode
        limit {_MOST_TASKS}
        """,
        BASE_SCENARIO,
    )
    yield from grid(
        "Tasks, safety first and then by criticality",
        Excerpt.from_counted_rows(rows, RCM_TASKS),
        words("Component and mode", "component", note="failure_mode"),
        GridColumn("Task and reasoning", _task_cell),
        GridColumn("Consequence", _consequence),
        number("Criticality rank", "criticality_rank", whole),
    )


def _task_cell(row: Row) -> Cell:
    caution = f"{'Provisional. ' if row['is_provisional'] else ''}To settle it, give {row['missing']}."
    return Cell(_task(row).capitalize(), row["path"], caution if row["missing"] else row["departure"])


def _consequence(row: Row) -> Cell:
    is_grave = row["consequence"] in _GRAVE
    named = row["consequence"] and plain(row["consequence"])
    return Cell(named, "hidden" if row["is_hidden"] else None, tone="bad" if is_grave else "")


def _scenarios(reader: Reader) -> Iterator[Block]:
    def before_after_column(heading: str, name: str) -> GridColumn:
        def cell(row: Row) -> str | None:
            ends = row[f"{name}_before"], row[f"{name}_after"]
            return None if None in ends else " → ".join(map(uptime, ends))

        return GridColumn(heading, cell, is_number=True)

    order = "level = 'component', saving_per_year desc nulls last"
    yield from grid(
        "What the scenarios would change, under today's policy",
        reader.top(RCM_COMPARISONS, _MOST_ROWS, order),
        words("Scenario", "scenario"),
        GridColumn(
            "For",
            lambda row: "The whole plant" if row["level"] == "plant" else Cell(row["name"], row["level"]),
        ),
        before_after_column("Availability", "availability"),
        before_after_column("Chance of no failure in the mission", "reliability"),
        number(reader.heading_with_currency("Saving a year"), "saving_per_year"),
    )
