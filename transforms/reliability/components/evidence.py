"""What the history says about each component, summed in polars so that Python sees one row for each."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from transforms.lifetimes.life_data import IS_LISTED
from transforms.reliability.components.minor_repairs import MinorRepairs


@dataclass(frozen=True)
class Evidence:
    """`failures` and `exposure_hours` come from the work orders; `listed_*` from ready-made life data.

    Orders say that the part was replaced at `replaced_failures`, and only repaired at `repaired_failures`.
    `trend` is the trend test's status, and the three fields before it are those of `AgeClock`.
    Where there are `minor` repairs, all else that is said of failures is of the major ones.
    """

    positions: int = 0
    silent_positions: int = 0
    failures: int = 0
    replacements: int = 0
    alarm_replacements: int = 0
    exposure_hours: float = 0.0
    observed_hours: float = 0.0
    downtime_hours: float = 0.0
    servicing_hours: float = 0.0
    operating_hours_per_year: float | None = None
    is_calendar_clock: bool = False
    listed_failures: int = 0
    listed_hours: float = 0.0
    stops: int = 0
    timed_stops: int = 0
    mttr_hours: float | None = None
    pm_hours: float | None = None
    failure_cost: float | None = None
    pm_cost: float | None = None
    replaced_failures: int = 0
    repaired_failures: int = 0
    busiest: float = 1.0
    age_unit: str = "hours"
    units_per_hour: float | None = 1.0
    trend: str | None = None
    minor: MinorRepairs = field(default_factory=MinorRepairs)

    @property
    def all_failures(self) -> int:
        return self.failures + self.listed_failures

    @property
    def all_exposure_hours(self) -> float:
        return self.exposure_hours + self.listed_hours

    @property
    def mtbf_hours(self) -> float | None:
        return (self.all_exposure_hours / self.all_failures or None) if self.all_failures else None

    @property
    def availability(self) -> float | None:
        if not self.observed_hours or (self.stops and not self.downtime_hours):
            return None
        return max(0.0, 1 - (self.downtime_hours + self.servicing_hours) / self.observed_hours)

    def share_of_ends(self, count: int) -> float:
        """Of the lives that ended, in a failure or on an alarm."""
        return min(count / max(self.all_failures + self.alarm_replacements, 1), 1.0)

    @property
    def caught_share(self) -> float:
        return self.share_of_ends(self.alarm_replacements)

    @property
    def untimed_note(self) -> str | None:
        if self.timed_stops == self.stops:
            return None
        effect = "is unknown" if self.availability is None else "may be too high"
        untimed = self.stops - self.timed_stops
        return f"Observed availability {effect}: {untimed} of {self.stops} stops have no known length."

    @property
    def replacements_per_hour(self) -> float | None:
        """The rate of planned replacements, leaving out those that answered an alarm."""
        scheduled = self.replacements - self.alarm_replacements
        return scheduled / self.exposure_hours if scheduled > 0 and self.exposure_hours else None


def gather_evidence(
    lifetimes: pl.DataFrame,
    positions: pl.DataFrame,
    stops: pl.DataFrame,
    on_alarm: pl.DataFrame,
    others: Iterable[pl.DataFrame] = (),
    stated: Iterable[str] = (),
) -> dict[str, Evidence]:
    """`others` have more fields for components that the history names, or that are `stated`."""
    found: dict[str, dict[str, Any]] = {name: {} for name in stated}
    of_alarms = on_alarm.group_by("component").len("alarm_replacements")
    for summary in (_of_positions(positions), *_of_lifetimes(lifetimes), _of_stops(stops), of_alarms):
        for row in summary.iter_rows(named=True):
            found.setdefault(row.pop("component"), {}).update(row)
    for summary in others:
        for row in summary.iter_rows(named=True):
            found.get(row["component"], {}).update((k, v) for k, v in row.items() if hasattr(Evidence, k))
    return {component: Evidence(**values) for component, values in found.items()}


def steady_total(values: pl.Expr) -> pl.Expr:
    """A sum taken in sorted order, whose last digits depend on neither the row order nor the threads."""
    return values.drop_nulls().sort().cum_sum().last().fill_null(0.0)


def steady_mean(values: pl.Expr) -> pl.Expr:
    return pl.when(values.count() > 0).then(steady_total(values) / values.count())


def _of_positions(positions: pl.DataFrame) -> pl.DataFrame:
    pace = pl.col("operating_hours_per_year").filter(pl.col("is_in_service"), pl.col("clock") != "calendar")
    return positions.group_by("component").agg(
        pl.col("failures", "replacements").sum(),
        *(
            steady_total(pl.col(name))
            for name in ("exposure_hours", "observed_hours", "downtime_hours", "servicing_hours")
        ),
        positions=pl.col("is_in_service").sum(),
        silent_positions=(pl.col("is_in_service") & (pl.col("silent_hours") > 0)).sum(),
        operating_hours_per_year=steady_mean(pl.col("operating_hours_per_year").filter("is_in_service")),
        is_calendar_clock=(pl.col("clock") == "calendar").all(),
        busiest=(pace.max() / steady_mean(pace)).fill_nan(None).fill_null(1.0),
    )


def _of_lifetimes(lifetimes: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each component's totals of listed lives and of repairs.

    An interval-censored age counts at its midpoint, and a same-day repair as 0.

    Jobs that cross midnight count as a whole day, which on average makes up for those.
    """
    count, last_good = pl.col("count"), pl.col("last_good_hours")
    middle = pl.when(IS_LISTED).then((last_good + pl.col("age_hours")) / 2)
    age = pl.coalesce(middle, last_good, "age_hours")
    listed = (
        lifetimes.lazy()
        .filter(IS_LISTED, measure="life")
        .select("component", failures=count * pl.col("failed"), hours=count * (age - pl.col("entry_hours")))
        .group_by("component")
        .agg(listed_failures=pl.sum("failures"), listed_hours=steady_total(pl.col("hours")))
    )
    repairs = (
        lifetimes.lazy()
        .filter("failed", measure="repair")
        .select("component", count, hours=count * age)
        .group_by("component")
        .agg(mttr_hours=steady_total(pl.col("hours")) / count.sum())
    )
    return listed.collect(), repairs.collect()


def _of_stops(stops: pl.DataFrame) -> pl.DataFrame:
    is_failure = pl.col("work_type") == "failure"
    return stops.group_by("component").agg(
        stops=pl.len(),
        timed_stops=pl.col("stop_hours").count(),
        pm_hours=steady_mean(pl.col("stop_hours").filter(~is_failure)),
        failure_cost=steady_mean(pl.col("cost").filter(is_failure)),
        pm_cost=steady_mean(pl.col("cost").filter(~is_failure)),
        replaced_failures=(is_failure & (pl.col("action") == "replace")).sum(),
        repaired_failures=(is_failure & (pl.col("action") == "repair")).sum(),
    )
