"""The few points that the terminal and the report both open with, after the advised changes."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

import polars as pl
from scipy.special import bdtrc

from transforms.common.findings import sentences
from transforms.common.frames import Row, Tables, frame_of
from transforms.common.wording import about, age, chance, counted, rounded, share
from transforms.reliability.components.profiles import Profiles
from transforms.worklists.mending import records_to_mend
from transforms.worklists.position_names import list_positions
from warehouse.registry import Table
from warehouse.tables.decisions import ACTION_LIST, COST_RATIOS
from warehouse.tables.failure_models import FAILURE_MODELS
from warehouse.tables.forecasts import POSITION_FORECASTS
from warehouse.tables.lifetimes import POSITIONS
from warehouse.tables.plant import PLANT_ASSETS
from warehouse.tables.rcm import PARETO
from warehouse.tables.record_flaws import RECORD_FLAWS
from warehouse.tables.worklists import (
    ASSUMED_COST_RATIO,
    BRIEFING,
    CHANGE_EFFECTS,
    DUE_LIST,
    MISSING_INPUTS,
    SPARES,
    WATCH_LIST,
)

BRIEFING_SOURCES = (
    *(ACTION_LIST, FAILURE_MODELS, PARETO, POSITIONS, POSITION_FORECASTS, PLANT_ASSETS),
    *(DUE_LIST, WATCH_LIST, MISSING_INPUTS, SPARES, CHANGE_EFFECTS, RECORD_FLAWS),
)
_NAMED, _MOST_OF_A_KIND, _SOON_DAYS = 3, 2, 30
_ROWS, _MOST_CHANGES = 7, 5
_FEW_FAILURES, _FEW_ASSETS = 10, 10
_STANDS_OUT, _LUCK = 1.3, 0.05
# So many failures at one position are those of a machine, and not of one part.
_MACHINE_FAILURES = 20
VERDICTS = {
    "unknown": "Not measured",
    "better": "It worked",
    "worse": "Failures rose after it",
    "unclear": "No effect is clear yet",
}

Results = Mapping[Table, pl.DataFrame]


class BriefingPoint(NamedTuple):
    topic: str
    subject: str
    headline: str
    detail: str | None


def first_screen(advised: int, *, has_studies: bool = False) -> tuple[int, int]:
    """How many advised changes, and how many of these points, can be read in a minute."""
    changes = min(advised, _MOST_CHANGES)
    return changes, 1 if has_studies else _ROWS - changes


def write_briefing(results: Results, profiles: Profiles, as_of: datetime | None, currency: str) -> Tables:
    ratio, assets = pl.col("break_even_cost_ratio"), results[PLANT_ASSETS]
    points = [
        *_due_points(results[DUE_LIST], assets, as_of),
        *_change_points(results[CHANGE_EFFECTS], currency),
        *_renewal_points(results, ratio <= ASSUMED_COST_RATIO),
        *_watch_points(results[WATCH_LIST], results[POSITION_FORECASTS], assets),
        *_peer_points(results[WATCH_LIST], assets),
        *_trend_points(results[ACTION_LIST], profiles),
        *(BriefingPoint("records", *each) for each in records_to_mend(results[RECORD_FLAWS])),
        *_early_failures(results[FAILURE_MODELS], profiles),
        *_unnamed_parts(results[POSITIONS], profiles),
        *_spares_points(results[SPARES]),
        *_pareto_points(results[PARETO]),
        *_renewal_points(results, ratio.is_between(ASSUMED_COST_RATIO, max(COST_RATIOS), closed="right")),
        *_missing_input_points(results[MISSING_INPUTS]),
        *_no_renewal(results[ACTION_LIST]),
    ]
    return {
        BRIEFING: frame_of(BRIEFING, ({"rank": at} | each._asdict() for at, each in enumerate(points, 1)))
    }


def _label_with_kind(name: str, kind: str = "component") -> str:
    """Says what kind of thing a name is, where it is a bare code."""
    return f"{kind.capitalize()} {name}" if kind == "asset" or len(name) <= 3 else name


def _list_first_names(names: list[str], total: int) -> str:
    listed = [*names, f"{total - len(names):,} more"] if total > len(names) else names
    return " and ".join(filter(None, (", ".join(listed[:-1]), listed[-1])))


def _list_components(rows: pl.DataFrame) -> str:
    return _list_first_names([f"'{name}'" for name in rows["component"].head(_NAMED)], rows.height)


def _subject(rows: pl.DataFrame) -> str:
    return _label_with_kind(rows["component"][0]) if rows.height == 1 else counted(rows.height, "component")


def _due_points(jobs: pl.DataFrame, assets: pl.DataFrame, as_of: datetime | None) -> Iterator[BriefingPoint]:
    """The point about jobs that fall due.

    An interval that is only inferred is nobody's rule, so passing it is no headline. Nor is a job on an asset
    that is evidently gone, unless safety turns on it.
    """
    if as_of is None:
        return
    jobs = jobs.filter(pl.col("interval_source") != "inferred", pl.col("is_safety") | ~pl.col("is_silent"))
    soon = jobs.filter(pl.col("due_at") <= as_of + timedelta(days=_SOON_DAYS))
    if soon.is_empty():
        return
    late, within = int(soon["is_overdue"].sum()), f"due within {_SOON_DAYS} days"
    more = f", then {soon.height - late:,} {within}" if soon.height > late else ""
    headline = (
        f"Schedule {counted(late, 'overdue job')}{more}"
        if late
        else f"Schedule {counted(soon.height, 'job')} {within}"
    )
    order = "In order of risk" if late else "In order of date"
    yield BriefingPoint("due", "Due list", headline, f"{order}: {list_positions(soon, assets)}.")


def _change_points(effects: pl.DataFrame, currency: str) -> Iterator[BriefingPoint]:
    measured = effects.filter(pl.col("verdict") != "unknown").sort(
        "changed_at", descending=True, maintain_order=True
    )
    for row in measured.head(_MOST_OF_A_KIND).to_dicts():
        saving = row["verdict"] == "better" and (row["saving_per_year"] or 0) > 0
        worth = (
            f", saving about {rounded(row['saving_per_year'])} {currency}".rstrip() + " a year"
            if saving
            else ""
        )
        yield BriefingPoint(
            "change",
            _label_with_kind(row["change"], "change"),
            f"{VERDICTS[row['verdict']]}{worth}",
            row["reason"],
        )


def _renewal_points(results: Results, is_wanted: pl.Expr) -> Iterator[BriefingPoint]:
    advice = results[ACTION_LIST].filter(action="input_missing").select("component", "advice")
    paying = results[MISSING_INPUTS].filter(is_wanted).join(advice, on="component").sort("rank")
    for row in paying.head(_MOST_OF_A_KIND).to_dicts():
        yield BriefingPoint("renewal", _label_with_kind(row["component"]), row["advice"], row["reason"])


def _beats_chance(row: Row) -> bool:
    """Whether earlier lists caught clearly more failures than as many positions picked at random would."""
    failures, listed = row["past_failures"], row["past_listed_share"]
    caught = row["past_caught_share"] * failures
    return bool(
        caught > _STANDS_OUT * listed * failures and bdtrc(round(caught) - 1, failures, listed) < _LUCK
    )


def track_record(row: Row) -> str | None:
    """The watch list's track record in words, from any of its rows."""
    if not row["past_failures"]:
        return None
    listed, caught = row["past_listed_share"], row["past_caught_share"]
    return (
        f"On earlier dates, such a list of {share(listed)} of the positions would have caught "
        f"{share(caught)} of "
        f"the {counted(row['past_failures'], 'failure')} that followed"
        f"{'' if _beats_chance(row) else ', which is little or no better than chance'}."
    )


def _watch_points(
    listed: pl.DataFrame, forecasts: pl.DataFrame, assets: pl.DataFrame
) -> Iterator[BriefingPoint]:
    """The point about the watch list.

    Nothing where the likeliest to fail are hardly likelier than the rest, or earlier lists did no better.
    """
    if (likely := listed.filter("is_likely_to_fail")).is_empty():
        return
    first = likely.row(0, named=True)
    if first["past_failures"] and not _beats_chance(first):
        return
    everyone = forecasts[f"failure_probability_{first['horizon_days']}_days"].drop_nulls().to_numpy()
    if first["failure_probability"] < _STANDS_OUT * everyone.mean():
        return
    ends = likely["failure_probability"].gather([-1, 0])
    chances = " to ".join(dict.fromkeys(map(chance, ends)))
    detail = f"The chance of failing within {first['horizon_days']} days is {chances}."
    yield BriefingPoint(
        "watch",
        "Likeliest to fail",
        f"Watch {list_positions(likely, assets)}",
        sentences(detail, track_record(first)),
    )


def _peer_points(listed: pl.DataFrame, assets: pl.DataFrame) -> Iterator[BriefingPoint]:
    worse = listed.filter("is_worse_than_peers").sort(pl.col("peer_failures") - pl.col("failures"), "rank")
    if worse.height:
        failures, expected = worse["failures"].sum(), float(worse["peer_failures"].cum_sum()[-1])
        they, their = ("It", "its") if worse.height == 1 else ("They", "their")
        detail = (
            f"{they} failed {failures:,} times, where {their} peers' rate gives {about(expected)}. "
            "That is more than chance explains."
        )
        yield BriefingPoint(
            "peers", "Worse than peers", f"Find what sets apart {list_positions(worse, assets)}", detail
        )


def _trend_points(actions: pl.DataFrame, profiles: Profiles) -> Iterator[BriefingPoint]:
    names = [
        each.component for each in profiles.base if each.model and each.model.verdicts.trend == "worsening"
    ]
    rising = actions.filter(pl.col("component").is_in(names), action="investigate_trend")
    if rising.height:
        rising = rising.sort(-pl.col("failures"), "component")
        detail = f"No known age of the parts explains the rise in {_list_components(rising)}."
        yield BriefingPoint("trend", _subject(rising), rising["advice"][0], detail)


def _early_failures(models: pl.DataFrame, profiles: Profiles) -> Iterator[BriefingPoint]:
    is_clear = (pl.col("weight") > 0.9) & (pl.col("early_share_lower") > 0.05)
    for row in (
        models.filter(is_clear).sort(-pl.col("early_share") * pl.col("failures"), "component").to_dicts()
    ):
        profile = profiles.get(row["component"])
        if profile and profile.model and not profile.model.verdicts.is_poor_fit:
            detail = (
                f"About {share(row['early_share'])} of them do, after about "
                f"{age(profile.clock, row['early_life_hours'])}. Check how the work is done, tested "
                f"and closed."
            )
            yield BriefingPoint(
                "early_failures",
                _label_with_kind(row["component"]),
                "Find out why repairs and new parts fail early",
                detail,
            )
            return


def _unnamed_parts(positions: pl.DataFrame, profiles: Profiles) -> Iterator[BriefingPoint]:
    if positions["part"].count():
        return
    rejected = [each for each in profiles.base if each.model and each.model.verdicts.is_rejected]
    busy = [each for each in rejected if each.failures > _MACHINE_FAILURES * each.positions > 0]
    if worst := max(busy, key=lambda each: each.failures, default=None):
        detail = (
            f"Its {worst.failures:,} failures on {counted(worst.positions, 'asset')} name no part, so all "
            "count as one life, which no interval fits. Map a part column, or have the parts read "
            "from the orders' descriptions, with read_text."
        )
        yield BriefingPoint("parts", _label_with_kind(worst.component), "Split its failures by part", detail)


def _spares_points(spares: pl.DataFrame) -> Iterator[BriefingPoint]:
    stocked = spares.filter(pl.col("stock_level") > 0).sort(-pl.col("lead_time_demand"), "component")
    if stocked.height:
        levels = [
            f"{level:,} of '{name}'" for name, level in stocked["component", "stock_level"][:_NAMED].rows()
        ]
        detail = f"Then {share(stocked['service_level'][0])} of failures find a spare on the shelf."
        yield BriefingPoint("spares", "Spares", f"Stock {_list_first_names(levels, stocked.height)}", detail)


def _pareto_points(pareto: pl.DataFrame) -> Iterator[BriefingPoint]:
    """The first ranking whose leader has well over an even share. Among many assets, one would by chance."""
    measures = {"cost": "the cost of failures", "downtime_hours": "the downtime", "failures": "the failures"}
    leaders = pareto.filter(
        pl.col("basis") != "model",
        pl.col("share") * pl.col("items") > _STANDS_OUT,
        (pl.col("level") != "asset") | (pl.col("items") <= _FEW_ASSETS),
        rank=1,
    )
    for level, column in (("component", "component"), ("asset", "asset_id")):
        for measure, words in measures.items():
            for row in leaders.filter(level=level, measure=measure).to_dicts():
                headline = f"Look here first: it has {share(row['share'])} of {words}"
                yield BriefingPoint(
                    "pareto",
                    _label_with_kind(row[column], level),
                    headline,
                    f"That is the most of {counted(row['items'], level)}.",
                )
                return


def _missing_input_points(missing: pl.DataFrame) -> Iterator[BriefingPoint]:
    if missing.height:
        first = missing.row(0, named=True)
        detail = (
            f"Most turns on {_list_first_names(first['missing'].split(', '), 0)} for '{first['component']}'. "
            "`meantime components` writes the sheet, in order of what is at stake."
        )
        headline = f"Fill in the components sheet for {counted(missing.height, 'component')}"
        yield BriefingPoint("inputs", "Missing inputs", headline, detail)


def _no_renewal(actions: pl.DataFrame) -> Iterator[BriefingPoint]:
    kept = actions.filter(
        pl.col("failures") >= _FEW_FAILURES, proposed_action="keep", proposed_task="run_to_failure"
    )
    if kept.height:
        kept = kept.sort(-pl.col("failures"), "component")
        detail = f"The history shows no replacement interval that would pay for {_list_components(kept)}."
        yield BriefingPoint("no_renewal", _subject(kept), "Set no replacement interval", detail)
