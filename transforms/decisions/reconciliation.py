"""`results.reconciliation`: the figures that savings are measured from, beside the recent books."""

import math
from collections.abc import Collection, Iterator
from datetime import timedelta

import polars as pl

from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Tables, as_categories, as_text, finish_table, frame_of
from transforms.decisions.recommendation import Recommendation
from transforms.lifetimes.severity import IS_MINOR
from transforms.reliability.components.books import Books, Gap
from transforms.reliability.components.profiles import Profile, known
from transforms.reliability.gaps import AGREES, is_close, is_within_chance
from warehouse.tables.reconciliation import RECONCILIATION

_YEAR = timedelta(days=365)
_KINDS = ("major", "minor", "planned")
_CHANCE = Gap("chance", "The gap is within chance.")
_MINOR_TREND = Gap("trend", "Minor repairs are modelled at their mean rate, and have lately come at another.")
_WHAT_TO_CHECK = (
    "No saving is counted for it. Look for orders that are missing or booked under another type, and check "
    "its positions and its row in the sheet."
)
_GRAVEST_FIRST = RECONCILIATION["cause"].allowed[::-1]


def reconcile(advice: Collection[Recommendation], stops: pl.DataFrame) -> Tables:
    served = [(each, books) for each in advice if (books := each.profile.books) and each.profile.positions]
    served = [(each, books) for each, books in served if books.years > 0]
    if not served:
        return {RECONCILIATION: frame_of(RECONCILIATION)}
    counts = _count_jobs({each.profile.component: books for each, books in served}, stops)
    rows = frame_of(
        RECONCILIATION,
        (row for each, books in served for row in _rows(each, books, counts.get(each.profile.component, {}))),
    )
    findings = (
        Finding(
            "warning",
            "unreconciled",
            each.profile.component,
            sentences(*(gap.reason for gap in books.unexplained), _WHAT_TO_CHECK) or "",
        )
        for each, books in served
        if books.unexplained
    )
    return {RECONCILIATION: finish_table(RECONCILIATION, rows), **findings_table(findings)}


def _count_jobs(books: dict[str, Books], stops: pl.DataFrame) -> dict[str, dict[str, float]]:
    """Each component's recent stops of each kind, those of its last year, and their cost."""
    periods = pl.DataFrame(
        [(name, each.start, each.start + (each.years - 1) * _YEAR) for name, each in books.items()],
        {"component": pl.String, "start": pl.Datetime("us"), "year_ago": pl.Datetime("us")},
        orient="row",
    )
    is_failure, is_latest = pl.col("work_type") == "failure", pl.col("stopped_at") >= pl.col("year_ago")
    kinds = dict(zip(_KINDS, (is_failure & ~IS_MINOR, IS_MINOR, ~is_failure), strict=True))
    sums = (
        stops.lazy()
        .filter(pl.col("stopped_at") >= min(each.start for each in books.values()))
        .join(as_categories(periods, "component").lazy(), on="component")
        .filter(pl.col("stopped_at") >= pl.col("start"))
        .group_by("component")
        .agg(
            **{name: holds.sum() for name, holds in kinds.items()},
            **{f"latest_{name}": (holds & is_latest).sum() for name, holds in kinds.items()},
            # In whole thousandths, so that the sum does not depend on the order of the rows.
            booked=pl.when(pl.col("cost").null_count() == 0).then((pl.col("cost") * 1e3).round().sum() / 1e3),
        )
    )
    return {row.pop("component"): row for row in as_text(sums.collect()).iter_rows(named=True)}


def _measures(profile: Profile, major: float, minor: float, planned: float) -> dict[str, float]:
    prices = known(profile.failure_cost), profile.minor_repair_cost, known(profile.pm_cost)
    cost = sum(count * price for count, price in zip((major, minor, planned), prices, strict=True) if count)
    return {"failures": major + minor, "replacements": planned, "cost": cost}


def _rows(advice: Recommendation, books: Books, counts: dict[str, float]) -> Iterator[dict[str, object]]:
    profile, appraisal = advice.profile, advice.appraisal
    actual = _measures(profile, *(counts.get(kind, 0) / books.years for kind in _KINDS))
    latest = _measures(profile, *(counts.get(f"latest_{kind}", 0) for kind in _KINDS))
    minor, jobs = (
        profile.minor_rate * profile.fleet_hours,
        profile.practice.jobs_per_hour * profile.fleet_hours,
    )
    modelled = _measures(
        profile,
        appraisal.failures_per_year if appraisal else math.nan,
        minor,
        appraisal.planned_per_year if appraisal else jobs,
    )
    if not (appraisal or counts.get("major")):
        modelled["cost"] = _measures(profile, 0, minor, jobs)["cost"]
    gaps = {"failures": books.failure_gap, "replacements": books.replacement_gap}
    is_minor_off = minor and not is_within_chance(int(counts.get("minor", 0)), minor * books.years)
    if is_minor_off and not books.unexplained:
        gaps["failures"] = _MINOR_TREND
    own = sorted(filter(None, gaps.values()), key=lambda gap: _GRAVEST_FIRST.index(gap.cause))
    gaps["cost"] = own[0] if own else None
    for measure, gap in gaps.items():
        gap = _settle(profile, gap, actual[measure], modelled[measure], measure)
        booked = counts.get("booked") if measure == "cost" else None
        yield {
            "component": profile.component,
            "measure": measure,
            "actual_per_year": actual[measure],
            "modelled_per_year": modelled[measure],
            "last_year": latest[measure] if books.years >= 1 else None,
            "booked_per_year": booked and booked / books.years,
            "years": books.years,
            "cause": gap.cause,
            "reason": gap.reason,
        }


def _settle(profile: Profile, gap: Gap | None, actual: float, modelled: float, measure: str) -> Gap:
    """The gap as the table's own two figures show it."""
    if math.isnan(modelled + actual):
        lacks = "failure_cost and pm_cost" if measure == "cost" and profile.model else "a life model"
        needs = lacks if profile.clock.has_calendar else "use_per_year"
        return Gap("not_modelled", f"This figure needs {needs}.")
    if gap and gap.cause == "unexplained":
        return gap
    if is_close(actual, modelled):
        return AGREES
    if gap is None:
        return Gap("not_modelled", "It has no life model, so only its planned work is known.")
    return _CHANCE if gap == AGREES else gap
