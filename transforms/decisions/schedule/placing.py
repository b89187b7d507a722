"""The step that ties each line of the schedule to its orders and positions, before any model is built."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from datetime import datetime

import polars as pl

from models.failure.clock import HOURS_PER_YEAR
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, as_text, conform
from transforms.common.wording import counted, hours, listing
from transforms.decisions.schedule.cycles import PmCycle
from transforms.decisions.schedule.lines import Place, PlantSchedule, ScheduleLine, VisitRecord
from transforms.decisions.schedule.task_text import TaskText, read_task_texts
from transforms.decisions.schedule.visits import count_visits, orders_of_assets, tie_orders
from transforms.inputs.text.parsing import Parser
from transforms.inputs.text.vocabulary_file import VocabularyFile
from transforms.plant.layout import PlantLayout
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.inputs import COMPONENT_SHEET

_TASK_OF_ORDERS = {"replacement": "replace", "inspection": "inspect"}
_SAME_INTERVAL = 0.02


def place_schedule(
    sheet: pl.DataFrame,
    layout: PlantLayout,
    positions: pl.DataFrame,
    clocks: pl.DataFrame,
    vocabulary: Sequence[VocabularyFile],
    end: datetime | None,
) -> tuple[PlantSchedule, Tables]:
    rows, findings = _active_rows(sheet)
    parser, places = Parser(vocabulary), _list_places(positions, clocks)
    names = read_task_texts([*rows["description"], *rows["part"], *(each.part for each in places)], parser)
    texts = [
        names[description]._replace(
            task=task or names[description].task,
            parts=(names[part].parts or ((part, None),)) if part else names[description].parts,
        )
        for description, part, task in rows.select("description", "part", "task").iter_rows()
    ]
    orders = tie_orders(orders_of_assets(layout.orders, rows, end), rows, texts, parser)
    of_asset: dict[str, list[Place]] = {}
    of_component: dict[str, list[Place]] = {}
    for each in places:
        of_asset.setdefault(each.asset_id, []).append(each)
        of_component.setdefault(each.component, []).append(each)
    raised = _summarise_raised(orders)
    lines = []
    for number, (line, text) in enumerate(zip(_read_lines(rows, layout, end), texts, strict=True)):
        usual_type, renewed = raised.get(number, (None, []))
        seen = _TASK_OF_ORDERS.get(usual_type or "")
        task = line.task or (seen if seen == "replace" else text.task or seen)
        served = _find_served(line, text, task, renewed, of_asset.get(line.asset_id, []), names)
        lines.append(replace(line, task=task, places=served))
    records = count_visits(orders, _list_scopes(lines, rows["number"].dtype), end)
    lines = [replace(line, record=records.get(at, VisitRecord())) for at, line in enumerate(lines)]
    schedule = PlantSchedule(lines, of_component)
    return schedule, findings_table([*findings, *_doubt_lines(schedule)])


def _active_rows(sheet: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
    active = sheet.filter(pl.col("is_active").fill_null(True))
    rows = active.unique(pl.exclude("file", "line"), keep="first", maintain_order=True)
    left_out = {
        "are inactive": sheet.filter(~pl.col("is_active")),
        "repeat an earlier row": active.join(rows, on=["file", "line"], how="anti"),
    }
    findings = [
        Finding(
            "info",
            "pm_lines_left_out",
            "pm_schedule",
            f"Rows that {why} are not reviewed: {listing(own['pm_id'])}.",
        )
        for why, own in left_out.items()
        if own.height
    ]
    return rows.with_row_index("number"), findings


def _list_places(positions: pl.DataFrame, clocks: pl.DataFrame) -> list[Place]:
    pace = pl.col("operating_hours_per_year").fill_null(HOURS_PER_YEAR)
    frame = (
        as_text(positions.filter("is_in_service"))
        .join(clocks, on="component", maintain_order="left")
        .with_columns(pace=pace, mean_pace=pace.mean().over("component").round(6))
    )
    return [Place(*row) for row in frame.select(Place._fields).iter_rows()]


def _read_lines(rows: pl.DataFrame, layout: PlantLayout, end: datetime | None) -> Iterator[ScheduleLine]:
    in_service = (pl.col("retired_at") > (end or datetime.min)).fill_null(True)
    assets = as_text(layout.assets.select("asset_id", "asset_class", is_in_service=in_service))
    known = rows.join(assets, on="asset_id", how="left", maintain_order="left")
    known = known.with_columns(pl.col("is_in_service", "is_statutory").fill_null(False))
    named = [each.name for each in fields(ScheduleLine) if each.name in known.columns]
    cycles = map(PmCycle.of_size, known["interval"], known["interval_unit"])
    for cycle, cells in zip(cycles, known.select(named).iter_rows(named=True), strict=True):
        yield ScheduleLine(cycle=cycle, **cells)


def _summarise_raised(orders: pl.DataFrame) -> dict[int, tuple[str | None, list[str | None]]]:
    """The commonest type of each line's orders, and the parts that its replacements mostly renewed."""
    is_renewal = pl.col("work_type") == "replacement"
    tied = orders.drop_nulls("number").with_columns(times=is_renewal.sum().over("number", "part"))
    is_usual = is_renewal & (2 * pl.col("times") > pl.max("times"))
    found = tied.group_by("number").agg(
        pl.col("work_type").mode().max(), pl.col("part").filter(is_usual).unique()
    )
    return {number: (usual, parts) for number, usual, parts in found.iter_rows()}


def _find_served(
    line: ScheduleLine,
    text: TaskText,
    task: str | None,
    renewed: list[str | None],
    places: list[Place],
    names: dict[str | None, TaskText],
) -> tuple[Place, ...]:
    """The part in its column, else those that its orders renew, or that its text names, else the asset."""
    whole = [each for each in places if each.part is None]
    named = [each for each in places if text.names(names[each.part])]
    exact = [each for each in named if any(names[each.part].parts[0][0] == part for part, _ in text.parts)]
    is_one_kind = len({each.component for each in named}) == 1
    choices = (
        [each for each in places if line.part and each.part == line.part],
        [each for each in places if task == "replace" and not line.part and each.part in renewed],
        exact,
        named if is_one_kind else [],
        whole if not line.part and (text.is_overhaul or not text.parts) else [],
    )
    return tuple(next(filter(None, choices), ()))


def _list_scopes(lines: list[ScheduleLine], number_type: pl.DataType) -> pl.DataFrame:
    rows = [
        (number, line.asset_id, part, line.task)
        for number, line in enumerate(lines)
        for part in [each.part for each in line.places] or [line.part]
    ]
    schema = {"number": number_type} | dict.fromkeys(("asset_id", "part", "task"), pl.String())
    return pl.DataFrame(rows, schema, orient="row")


def _doubt_lines(schedule: PlantSchedule) -> Iterator[Finding]:
    doubts = {
        "name an asset that is retired, or in neither the register nor the orders": [
            each for each in schedule.lines if not each.is_in_service
        ],
        "are statutory, and have no known task or part to bind. Give `task` and `part`": [
            each
            for each in schedule.lines
            if each.is_statutory and each.is_in_service and each.task in (None, "replace") and not each.places
        ],
    }
    for what, lines in doubts.items():
        if lines:
            message = (
                f"{counted(len(lines), 'line')}, such as {listing((x.pm_id for x in lines), 3)}, {what}."
            )
            yield Finding("warning", "pm_line_unmatched", "pm_schedule", message)
    for name, limit in schedule.legal_limits.items():
        legal = sum(each.line.is_statutory for each in schedule.renewals.get(name, {}).values())
        if math.isfinite(limit.age_hours) and legal < len(schedule.places[name]):
            message = (
                f"Only {legal:,} of its {len(schedule.places[name]):,} positions have a statutory line, "
                "but the advice holds all to it. To free the others, give these assets their own class."
            )
            yield Finding("warning", "partly_statutory", name, message)


def with_scheduled_intervals(sheet: pl.DataFrame, schedule: PlantSchedule) -> tuple[pl.DataFrame, Tables]:
    """The components sheet, with the schedule's interval in place of its own, and where the two differ."""
    intervals, stated = schedule.todays_intervals, pl.col("current_interval_hours")
    is_replaced = (pl.col("scenario") == BASE_SCENARIO) & pl.col("component").is_in(list(intervals))
    findings = [
        Finding(
            "warning",
            "sheet_conflict",
            name,
            f"The PM schedule replaces it at {hours(intervals[name])}, which is used, and the components "
            f"sheet at {hours(own)}. Empty current_interval_hours, or correct the schedule.",
        )
        for name, own in sheet.filter(is_replaced).select("component", stated).drop_nulls().rows()
        if not math.isclose(own, intervals[name], rel_tol=_SAME_INTERVAL)
    ]
    added = pl.DataFrame(
        list(intervals.items()), {"component": pl.String, "current_interval_hours": pl.Float64}, orient="row"
    ).with_columns(scenario=pl.lit(BASE_SCENARIO))
    cleared = sheet.with_columns(pl.when(~is_replaced).then(stated))
    return pl.concat([cleared, conform(COMPONENT_SHEET, added)]), findings_table(findings)
