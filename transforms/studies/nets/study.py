"""Simulating a user's own net into result tables."""

from collections.abc import Iterable, Iterator

import numpy as np

from models.petri.errors import NetError
from models.petri.net import Net
from models.petri.plan import Plan
from models.petri.replication import Moments, Summary, combined, parts_of
from transforms.common.executors import Executor
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Row, Tables, finish_table, frame_of
from transforms.errors import StudyError
from transforms.studies.nets.delays import delay_settings
from transforms.studies.nets.reading import read_net
from transforms.studies.nets.settings import NetSettings
from warehouse.registry import Table
from warehouse.tables.nets import NET_CONDITIONS, NET_CURVES, NET_PLACES, NET_REWARDS, NET_TRANSITIONS, NETS


def study_net(name: str, settings: NetSettings, data: bytes | str | None, executor: Executor) -> Tables:
    from models.petri.study import NetJob, run_net

    net, findings = read_net(name, settings, data)
    plan = Plan(settings.horizon, settings.replications, f"net {name}", most_tokens=settings.max_tokens)
    try:
        summary = combined(
            executor(run_net, [NetJob(net, plan, part) for part in parts_of(plan.replications)])
        )
    except NetError as error:
        raise StudyError(str(error)) from None
    about = {"file": settings.file, "places": len(net.places), "transitions": len(net.transitions)}
    rows = {NETS: [about | {"horizon_hours": plan.horizon_hours, "replications": plan.replications}]}
    tables = label_tables(rows | _rows(net, plan, summary), net=name)
    return tables | findings_table([*findings, *_findings(name, net, summary)])


def estimates(at: int | tuple[int, ...], **results: Moments) -> Row:
    """One entry of each result, and its standard error, under the tables' names."""
    return {
        name + suffix: float(values[at])
        for name, moments in results.items()
        for suffix, values in (("", moments.mean), ("_se", moments.standard_error))
    }


def curve_rows(plan: Plan, index: int, availability: Moments, reliability: Moments) -> Iterator[Row]:
    for point, hours in enumerate(plan.curve_hours.tolist()):
        yield {"time_hours": hours} | estimates(
            (index, point), availability=availability, reliability=reliability
        )


def label_tables(rows: dict[Table, list[Row]], **label: str) -> Tables:
    return {
        table: finish_table(table, frame_of(table, (label | row for row in each)))
        for table, each in rows.items()
    }


def _rows(net: Net, plan: Plan, summary: Summary) -> dict[Table, list[Row]]:
    def result_rows(column: str, names: Iterable[str], *results: str) -> list[Row]:
        chosen = {result: summary[result] for result in results}
        return [{column: name} | estimates(index, **chosen) for index, name in enumerate(names)]

    horizon = plan.horizon_hours
    places = result_rows("place", net.places, "mean_tokens", "final_tokens")
    transitions = result_rows("transition", (each.name for each in net.transitions), "firings_per_hour")
    for row, transition in zip(transitions, net.transitions, strict=True):
        row["timing"] = delay_settings(transition.delay)["distribution"] if transition.delay else "immediate"
        row["firings"] = row["firings_per_hour"] * horizon
    curves = summary["availability_curves"], summary["reliability_curves"]
    return {
        NET_PLACES: [row | {"initial_tokens": net.places[row["place"]]} for row in places],
        NET_TRANSITIONS: transitions,
        NET_REWARDS: [
            row | {"per_hour": row["total"] / horizon, "per_hour_se": row["total_se"] / horizon}
            for row in result_rows("reward", net.rewards, "total")
        ],
        NET_CONDITIONS: result_rows("condition", net.conditions, "availability", "reliability"),
        NET_CURVES: [
            row | {"condition": condition}
            for index, condition in enumerate(net.conditions)
            for row in curve_rows(plan, index, *curves)
        ],
    }


def _findings(name: str, net: Net, summary: Summary) -> Iterator[Finding]:
    first = np.array(list(net.places.values()))
    mean, final = (summary[result].mean - first for result in ("mean_tokens", "final_tokens"))
    # Steady growth ends at twice its mean; a marking that has settled ends at its mean.
    growing = [
        place for place, grows in zip(net.places, (final > 20) & (final > 1.4 * mean), strict=True) if grows
    ]
    if growing:
        message = (
            f"Tokens are still piling up in {_name_list(growing)} at the end, so the mean marking depends "
            "on the horizon. Unless the place is a counter, more flows in than can flow out."
        )
        yield Finding("warning", "growing_marking", name, message)
    rates = summary["firings_per_hour"].mean
    if idle := [each.name for each, rate in zip(net.transitions, rates, strict=True) if not rate]:
        message = (
            f"{_name_list(idle)} never fired. If that is a surprise, check the arcs, guards and priorities."
        )
        yield Finding("warning", "never_fired", name, message)


def _name_list(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
