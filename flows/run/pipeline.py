"""The one ordered list of stages, from typed inputs to results. `run`, `check` and `backtest` all follow it.

A new study adds its line to `STAGES`.
"""

from collections.abc import Callable, Container

from flows.run.analysis import Analysis
from flows.run.stages import (
    budget,
    condition,
    crews,
    decisions,
    histories,
    paybacks,
    plant,
    rcm,
    schedule,
    systems,
    worklists,
)

Stage = Callable[[Analysis], None]

STAGES: tuple[Stage, ...] = (
    histories.derive_lives,
    schedule.tie_schedule,
    plant.measure_plant,
    histories.fit_lives_and_trends,
    histories.model_failures,
    condition.learn_from_readings,
    systems.apply_roles,
    systems.solve_systems,
    rcm.rank_components,
    decisions.advise_on_replacement,
    decisions.write_action_list,
    schedule.review_lines,
    rcm.compare_costs,
    systems.plan_maintenance,
    crews.size_crews,
    decisions.forecast_failures,
    budget.plan_budget,
    paybacks.find_paybacks,
    condition.forecast_remaining_life,
    worklists.draw_up_lists,
    decisions.list_what_changed,
)


def advance(analysis: Analysis, through: Stage = STAGES[-1], without: Container[Stage] = ()) -> Analysis:
    """Does the stages that are still to do, up to and including this one, but for those to do `without`."""
    for stage in STAGES[analysis.stages_done : STAGES.index(through) + 1]:
        if stage not in without:
            stage(analysis)
        analysis.stages_done += 1
    return analysis
