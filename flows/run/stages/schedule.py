"""The PM schedule: tied to the history before the models are built, and reviewed after the decisions."""

from flows.run.analysis import Analysis
from flows.run.stages.text import vocabulary_files
from transforms.decisions.group_intervals import find_group_intervals
from transforms.decisions.schedule.placing import place_schedule
from transforms.decisions.schedule.review import review_schedule
from warehouse.tables.effects import EFFECTS
from warehouse.tables.inputs import PM_SCHEDULE
from warehouse.tables.lifetimes import ATTRIBUTES, CLOCKS, POSITIONS


def tie_schedule(run: Analysis) -> None:
    steps = run.steps
    if steps[PM_SCHEDULE].height:
        history = run.layout, steps[POSITIONS], steps[CLOCKS], vocabulary_files(run.project), run.window.end
        run.schedule = steps.build(
            "Tie the schedule to the orders", place_schedule, steps[PM_SCHEDULE], *history
        )


def review_lines(run: Analysis) -> None:
    steps = run.steps
    if steps[EFFECTS].height:
        given = run.profiles, run.fleet, steps[ATTRIBUTES], steps[EFFECTS], run.settings.trust
        run.group_intervals = steps.build("Find intervals by group", find_group_intervals, *given)
    if run.schedule.lines:
        advice = run.advice.recommendations.values()
        steps.aside(
            "Review the schedule", review_schedule, run.schedule, advice, run.fleet, run.group_intervals
        )
