"""The evidence behind the advice that matters most: how each part fails, and what each interval costs."""

from collections.abc import Iterator
from dataclasses import replace

from flows.presentation.report.blocks import (
    Beside,
    Block,
    Heading,
    Note,
    bounds,
    column_with_bounds,
    grid,
    number,
    words,
)
from flows.presentation.report.charts import Chart
from flows.presentation.report.drawing import chart
from flows.presentation.report.life_plots import cost_plot, cumulative_failures_plot, probability_plot
from flows.presentation.report.reader import Excerpt, Reader, Row
from transforms.common.findings import sentences
from transforms.common.wording import chance, counted, share, uptime, whole
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.components import COMPONENTS
from warehouse.tables.decisions import ACTION_LIST, COST_CURVES, UNCERTAINTY
from warehouse.tables.failure_models import CUMULATIVE_FAILURES, FAILURE_MODELS
from warehouse.tables.fits import FITS, SURVIVAL_POINTS

BASES = {
    "history": None,
    "weibayes": "with a stated shape",
    "prior": "with stated ranges",
    "shrunk": "with related parts",
    "handbook": "handbook life",
    "constant_rate": "constant rate assumed",
    "none": "no life model",
}
_MOST_CHARTED, _MOST_LISTED, _MOST_POINTS = 6, 20, 1000
_FEW_FAILURES = 20
_BY_WEIGHT = "is_change_advised desc, saving_per_year desc, current_cost_per_year desc, failures desc"
_HAS_CHART = """
    run_to_failure_probability is not null
    or component in (select component from results.fits where measure = 'life' and is_selected)
    or component in (select component from results.cumulative_failures)
"""


def components_to_chart(reader: Reader) -> Excerpt:
    return reader.top(ACTION_LIST, _MOST_CHARTED, _BY_WEIGHT, _HAS_CHART)


def anchor(action: Row) -> str:
    return f"life-{action['rank']}"


def blocks(reader: Reader) -> Iterator[Block]:
    charted = components_to_chart(reader)
    if charted.rows:
        cut = f"Showing {len(charted.rows)} of {charted.total:,} components: those with the most at stake."
        yield Note(
            sentences(
                cut if charted.omission_note() else None,
                "Where the points follow the line, the life model fits.",
                "The cost curves are averaged over every model that the history allows."
                if charted.rows[0]["run_to_failure_probability"] is not None
                else None,
                "`meantime explain COMPONENT --html FILE` charts any component.",
            )
        )
    unpriced = []
    for action in charted.rows:
        name = action["component"]
        component = reader.one(COMPONENTS, component=name, scenario=BASE_SCENARIO)
        favoured = reader.one(FAILURE_MODELS, component=name, is_favoured=True)
        verdict = sentences(
            f"{action['advice']}.", favoured.get("reason"), *_doubts(reader.one(UNCERTAINTY, component=name))
        )
        plots = list(_cumulative_chart(reader, name)) or list(_probability_chart(reader, component))
        if costs := list(_cost_chart(reader, component, action)):
            yield from (Heading(name, anchor(action)), Note(verdict), Beside(plots + costs))
        else:
            unpriced += [
                replace(plot, title=f"{plot.title}: {name}", note=sentences(plot.note, verdict))
                for plot in plots
            ]
    if unpriced and len(unpriced) < len(charted.rows):
        yield Heading("With no cost curve")
    if unpriced:
        yield Beside(unpriced)
    yield from _life_table(reader)


def all_charts(reader: Reader, action: Row) -> list[Chart]:
    name = action["component"]
    component = reader.one(COMPONENTS, component=name, scenario=BASE_SCENARIO)
    return [
        *_cumulative_chart(reader, name),
        *_probability_chart(reader, component),
        *_cost_chart(reader, component, action),
    ]


def _doubts(belief: Row) -> Iterator[str]:
    if belief.get("wear_out_probability") is not None:
        yield f"The probability that it wears out is {chance(belief['wear_out_probability'])}."
    if belief:
        yield belief["reason"]


def _cumulative_chart(reader: Reader, component: str) -> Iterator[Chart]:
    if points := reader.top(CUMULATIVE_FAILURES, _MOST_POINTS, component=component).rows:
        note = (
            "A curve that bends upward means that failures come faster with age; a straight line, that "
            "they do not."
        )
        model = reader.one(FAILURE_MODELS, component=component, is_favoured=True)
        yield chart("Mean cumulative failures", note, lambda: cumulative_failures_plot(points, model))


def _probability_chart(reader: Reader, component: Row) -> Iterator[Chart]:
    key = {"component": component["component"], "measure": "life"}
    if not (fit := reader.one(FITS, is_selected=True, **key)):
        return
    steps = reader.top(SURVIVAL_POINTS, _MOST_POINTS, **key).rows
    note = sentences(
        f"Fitted to {counted(fit['failures'], 'failure')} of known "
        f"age and {counted(fit['suspensions'], 'life', 'lives')} without one.",
        f"Showing {len(steps)} of {fit['failures']:,} failures."
        if sum(step["failures"] for step in steps) < fit["failures"]
        else None,
        "With so few failures this band is too narrow; the advice uses wider bounds."
        if fit["failures"] < _FEW_FAILURES
        else None,
        "Failures before observation began are taken from the fit."
        if any(step["from_age_hours"] for step in steps)
        else None,
    )
    yield chart("Probability plot", note, lambda: probability_plot(fit, steps, component))


def _cost_chart(reader: Reader, component: Row, action: Row) -> Iterator[Chart]:
    curve = reader.top(
        COST_CURVES, _MOST_POINTS, where="cost_per_year is not null", component=action["component"]
    ).rows
    if action["current_cost_per_year"] is None or len(curve) < 3 or curve[-1]["interval_hours"]:
        return
    best, availability = bounds(action, "best_interval_hours"), bounds(action, "availability", uptime)
    level, idle = share(action["confidence"]), action["run_to_failure_probability"]
    note = sentences(
        f"A failure costs {reader.money(component['failure_cost'])} and a planned replacement "
        f"{reader.money(component['pm_cost'])}.",
        best and f"The best interval lies from {best} {action.get('shown_unit', 'h')} ({level} bounds).",
        f"The probability that running to failure is best is {chance(idle)}."
        if idle and idle > 0.05
        else None,
        f"Availability after the change: {availability}."
        if availability and action["is_change_advised"]
        else None,
    )
    yearly_cost = reader.heading_with_currency("Cost a year")
    label = f"{yearly_cost}, {counted(max(component['positions'], 1), 'position')}"
    yield chart("Cost against interval", note, lambda: cost_plot(curve, action, label))


def _life_table(reader: Reader) -> Iterator[Block]:
    rows = reader.query(
        f"""
        select uncertainty.*, count(*) over () as matches
        from results.uncertainty join (
            select component, row_number() over (order by {_BY_WEIGHT}, rank) as place
            from results.action_list
        ) using (component)
        where mttf_hours is not null order by place limit {_MOST_LISTED}
        """
    )
    if rows:
        yield from grid(
            "How long the parts last",
            Excerpt.from_counted_rows([row | {"rests_on": BASES[row["basis"]]} for row in rows], UNCERTAINTY),
            words("Component", "component", note="rests_on"),
            number("Failures", "failures", whole),
            column_with_bounds("Weibull shape", "shape"),
            number("Chance it wears out", "wear_out_probability", chance),
            column_with_bounds("A tenth fail by (h)", "b10_hours"),
            column_with_bounds("Mean life (h)", "mttf_hours"),
            column_with_bounds("Availability", "availability", uptime),
            intro=f"Medians, with {share(rows[0]['confidence'])} bounds, which for a handbook life are "
            "assumed. A shape above 1 means wear-out, without which planned replacement cannot pay.",
        )
