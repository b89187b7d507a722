"""The positions likeliest to fail, and those that fail far more than their peers."""

import math

import numpy as np
import polars as pl

from models.arrays import Flags
from models.planning.peers import compare_with_peers
from models.planning.replay import likeliest, replay_watch_list
from models.planning.timelines import Timelines
from transforms.common.findings import sentences
from transforms.common.frames import Row, Tables, finish_table
from transforms.common.wording import about, age, chance, counted
from transforms.lifetimes.keys import POSITION_KEY
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.worklists.settings import WatchListSettings
from transforms.worklists.timelines import from_years, timelines_of
from warehouse.tables.forecasts import FORECAST_DAYS
from warehouse.tables.worklists import WATCH_LIST

_USUAL_SHARE, _SHORTEST, _LONGEST = 0.05, 5, 100
# Over a horizon in which the listed positions are nearly sure to fail, their chances tell them apart no more.
_HIGHEST_MEAN_CHANCE = 0.75
_PERIODS, _FEWEST_TO_JUDGE = 8, 10
_STANDS_OUT = 1.2
_STOPS_OF_A_STRAY, _MANY_STRAYS, _SHARE_OF_A_REAL_RECORD = 2, 10, 0.1


def watch_list(
    profiles: Profiles,
    positions: pl.DataFrame,
    stops: pl.DataFrame,
    registered: pl.Series,
    forecasts: pl.DataFrame,
    settings: WatchListSettings,
    remaining: pl.DataFrame,
) -> Tables:
    if forecasts.is_empty():
        return {}
    lines = timelines_of(positions, stops)
    usual = max(round(_USUAL_SHARE * forecasts.height), min(_SHORTEST, math.ceil(forecasts.height / 3)))
    length = settings.length or min(usual, _LONGEST)
    days = _horizon_days(forecasts, length, lines)
    ahead = forecasts.select(
        *POSITION_KEY, "age_hours", "is_age_known", failure_probability=f"failure_probability_{days}_days"
    )
    rows = positions.join(ahead, on=POSITION_KEY, how="left", nulls_equal=True, maintain_order="left")
    read = remaining.filter(pl.col("basis") != "age").select(*POSITION_KEY, "remaining_hours")
    rows = rows.join(read, on=POSITION_KEY, how="left", nulls_equal=True, maintain_order="left")
    is_likely = np.zeros(rows.height, bool)
    is_likely[likeliest(numbers(rows, "failure_probability", if_null=0), length)] = True
    listed = (
        rows.with_columns(
            *_compare_with_peers(lines, _find_stray_ids(positions, registered)),
            is_likely_to_fail=is_likely,
            typical_probability=pl.median("failure_probability").over("component"),
            peers=pl.len().over("component") - 1,
        )
        .filter(
            pl.col("is_likely_to_fail") | pl.col("is_worse_than_peers"),
            pl.col("is_in_service") & (pl.col("silent_hours").fill_null(0) == 0),
        )
        .with_columns(horizon_days=days, last_failed_at=from_years(pl.col("last_failed").fill_nan(None)))
        .sort(-pl.col("failure_probability"), "p_value", *POSITION_KEY, nulls_last=True)
        .with_row_index("rank", 1)
    )
    if listed.is_empty():
        return {}
    reasons = [_reason(row, profiles.get(row["component"])) for row in listed.iter_rows(named=True)]
    record = replay_watch_list(lines, days / 365, int(is_likely.sum()))
    if record.failures >= _FEWEST_TO_JUDGE and record.listed:
        listed = listed.with_columns(
            past_failures=record.failures,
            past_caught_share=record.caught / record.failures,
            past_listed_share=record.listed / record.positions,
        )
    return {WATCH_LIST: finish_table(WATCH_LIST, listed.with_columns(reason=pl.Series(reasons)))}


def _horizon_days(forecasts: pl.DataFrame, length: int, lines: Timelines) -> int:
    """The longest horizon that tells positions apart, and that the history has room to replay."""
    longest = (lines.end.max() - lines.start.min()) * 365 / 2
    for days in sorted(FORECAST_DAYS, reverse=True):
        highest = np.sort(numbers(forecasts, f"failure_probability_{days}_days", if_null=0))[-length:]
        if days <= longest and highest.mean() <= _HIGHEST_MEAN_CHANCE:
            return days
    return min(FORECAST_DAYS)


def _find_stray_ids(positions: pl.DataFrame, registered: pl.Series) -> Flags:
    """The positions of assets that are in no register and are seen too seldom to be known to be there.

    Many of those are mistyped ids or visitors. Where they are most of a component, the bar rises with the
    record of its real assets, for which the asset that has the median stop stands.
    """
    stops, is_unlisted = pl.col("stops"), pl.col("is_unlisted")
    is_rare = is_unlisted & (stops <= _STOPS_OF_A_STRAY)
    ordered = stops.sort()
    typical = ordered.filter(2 * ordered.cum_sum() >= stops.sum()).first().over("component")
    is_swamped = is_rare.mean().over("component") > 0.5
    is_stray = is_rare | (is_unlisted & is_swamped & (stops < _SHARE_OF_A_REAL_RECORD * typical))
    return (
        positions.with_columns(
            stops=(pl.col("failures") + pl.col("replacements")).sum().over("asset_id"),
            is_unlisted=~pl.col("asset_id").is_in(registered.implode()),
        )
        .select(is_stray & (is_rare.sum().over("component") >= _MANY_STRAYS))
        .to_series()
        .to_numpy()
    )


def _compare_with_peers(lines: Timelines, is_stray: Flags) -> list[pl.Series]:
    """Compares each position's failures with those of its peers.

    Time in which an asset may not yet have been there would make its peers look bad.
    """
    edges = np.linspace(lines.start.min(), lines.end.max() + 1e-6, _PERIODS + 1)
    exposure = lines.exposure_by_period(edges, np.minimum(lines.known_from, lines.end))
    failures = lines.failures_by_period(edges)
    peers = compare_with_peers(failures * ~is_stray[:, None], exposure * ~is_stray[:, None], lines.component)
    return [
        pl.Series("peer_failures", peers.expected),
        pl.Series("p_value", peers.p_value),
        pl.Series("is_worse_than_peers", peers.is_worse),
        pl.Series("last_failed", lines.last_failed),
    ]


def _reason(row: Row, profile: Profile | None) -> str:
    record = "It has not failed yet."
    if row["last_failed_at"]:
        is_above = row["failures"] > _STANDS_OUT * row["peer_failures"]
        peers = f", where its peers' rate gives {about(row['peer_failures'])}" if is_above else ""
        beyond = ": more than chance explains" if row["is_worse_than_peers"] else ""
        record = f"{counted(row['failures'], 'failure')}{peers}{beyond}."
    if not row["is_likely_to_fail"] or profile is None:
        return record
    aged = f"{'' if row['is_age_known'] else 'at least '}{age(profile.clock, row['age_hours'])}"
    since = (
        "new or overhauled" if profile.model and profile.model.is_periodic else "its last renewal or repair"
    )
    against: str | None
    if row["failure_probability"] > _STANDS_OUT * row["typical_probability"]:
        against = f"A typical peer's chance is {chance(row['typical_probability'])}."
    else:
        against = "Its peers are about as likely to fail." if row["peers"] else None
    left = row["remaining_hours"]
    read = None if left is None else f"Its readings or codes give it about {age(profile.clock, left)} more."
    return sentences(record, f"It has run {aged} since {since}.", read, against) or ""
