"""The significant components, by Pareto, reliability and FMECA together."""

import math
from collections.abc import Iterator

import polars as pl

from models.failure.clock import AgeClock
from models.rcm.calendar_steps import CalendarSteps
from transforms.common.frames import Row, Tables, finish_table, frame_of
from transforms.common.wording import period, quantity, share
from transforms.decisions.tasks.settings import RcmSettings
from transforms.reliability.components.profiles import Profiles
from transforms.studies.rcm.reliability import reliabilities
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.rcm import RCM_ITEMS

_IS_BASE = pl.col("scenario") == BASE_SCENARIO


def find_critical_items(
    components: pl.DataFrame,
    profiles: Profiles,
    pareto: pl.DataFrame,
    modes: pl.DataFrame,
    importance: pl.DataFrame,
    target_reliability: float,
    settings: RcmSettings,
) -> Tables:
    views = (
        components.filter(_IS_BASE)
        .join(reliabilities(profiles, settings.mission, target_reliability), on=["component", "scenario"])
        .select("component", "reliability", "target_age_hours")
    )
    for view in (_by_pareto(pareto), _by_system(importance), _by_fmeca(modes)):
        views = views.join(view, on="component", how="left")
    clocks = {each.component: each.clock for each in profiles.base}
    rows = [
        _row(item, clocks[item["component"]], target_reliability, settings)
        for item in views.iter_rows(named=True)
    ]
    return {RCM_ITEMS: finish_table(RCM_ITEMS, frame_of(RCM_ITEMS, rows))}


def _by_pareto(pareto: pl.DataFrame) -> pl.DataFrame:
    bad = pareto.filter(pl.col("level") == "component", pl.col("is_bad_actor"))
    return bad.group_by("component").agg(worst_by=pl.col("measure").str.strip_suffix("_hours").sort())


def _by_system(importance: pl.DataFrame) -> pl.DataFrame:
    weights = (
        importance.filter(_IS_BASE).group_by("component", "system").agg(pl.col("criticality").sort().sum())
    )
    return (
        weights.sort("criticality", "system", descending=[True, False])
        .unique("component", keep="first")
        .select("component", "system", system_importance=pl.col("criticality").clip(0, 1))
    )


def _by_fmeca(modes: pl.DataFrame) -> pl.DataFrame:
    index = pl.col("criticality_index")
    return (
        modes.group_by("component")
        .agg(
            critical_modes=pl.col("failure_mode").filter("is_critical").sort(),
            is_scored=~index.has_nulls(),
            criticality_index=pl.when(index.count() > 0).then(index.sort().sum().round(12)),
        )
        .with_columns(criticality_rank=index.rank("min", descending=True))
    )


def _row(item: Row, clock: AgeClock, target: float, settings: RcmSettings) -> Row:
    worst, critical = item["worst_by"], item["critical_modes"]
    grounds = {
        "pareto": [f"It is a bad actor by {', '.join(worst)}."] if worst else [],
        "reliability": list(_reliability_grounds(item, target, settings)),
        "fmeca": [f"Its critical modes: {'; '.join(critical)}."] if critical else [],
    }
    is_known = {"pareto": True, "reliability": item["reliability"] is not None, "fmeca": item["is_scored"]}
    views = [view for view, words in grounds.items() if words]
    said = [sentence for words in grounds.values() for sentence in words] or ["No view marks it."]
    lacking = {"reliability": "It has no life model in hours.", "fmeca": "Its modes are not all scored."}
    return {
        **{name: value for name, value in item.items() if name in RCM_ITEMS.column_names},
        **{f"is_{view}_critical": view in views or (False if is_known[view] else None) for view in grounds},
        "is_significant": bool(views),
        "views": ", ".join(views) or None,
        "target_step": _target_step(item, clock, settings),
        "reason": " ".join(said + [words for view, words in lacking.items() if not is_known[view]]),
    }


def _reliability_grounds(item: Row, target: float, settings: RcmSettings) -> Iterator[str]:
    if item["reliability"] is not None and item["reliability"] < target:
        yield (
            f"Its reliability over {quantity(settings.mission)} h is {share(item['reliability'])}, "
            f"below the target of {share(target)}."
        )
    if (item["system_importance"] or 0) >= settings.importance_share:
        yield f"It accounts for {share(item['system_importance'])} of system {item['system']} being down."


def _target_step(item: Row, clock: AgeClock, settings: RcmSettings) -> str | None:
    hours = clock.to_calendar(item["target_age_hours"] or 0.0)
    if not (clock.has_calendar and 0 < hours < math.inf):
        return None
    return period(CalendarSteps(settings.calendar_steps).around(hours)[0])
