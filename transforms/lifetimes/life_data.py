"""Ready-made life data as rows of `core.lifetimes`: lives as they are, recurrent events as their gaps."""

import math

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, conform, merged
from warehouse.tables.lifetimes import LIFETIMES

# Among the rows of `core.lifetimes`: no event of a position ended it, and it names no asset or has a line.
IS_LISTED = pl.col("ended_by").is_null() & (
    pl.col("asset_id").is_null() | pl.col("closing_order").is_not_null()
)

_SAMPLE = ("component", "measure")
_UNIT = (*_SAMPLE, "asset_id")
# Separate lives must be less likely than this to look like rising ages, before they are taken for them.
_LOG_CHANCE = math.log(0.05)
_FEWEST_FAILURES_TO_DOUBT = 5


def listed_lives(life_data: pl.DataFrame) -> Tables:
    verdicts = _test_for_cumulative_ages(life_data)
    rows = life_data.join(verdicts, on=_SAMPLE, how="left", maintain_order="left").with_columns(
        closing_order=pl.format("{}:{}", "file", "line"),
        is_cumulative=pl.coalesce("is_cumulative", "seems_cumulative", False)
        & (pl.col("measure") != "repair"),
    )
    lives = rows.filter(~pl.col("is_cumulative")).with_columns(age_hours="duration", entry_hours="entry")
    spans = pl.concat([lives, _gaps_between_events(rows.filter("is_cumulative"))], how="diagonal")
    age, last_good = pl.col("age_hours"), pl.col("last_good")
    spans = spans.with_columns(
        last_good_hours=pl.when(pl.col("failed") & (last_good < age)).then(
            pl.max_horizontal(last_good, "entry_hours")
        )
    )
    has_length = age > pl.col("entry_hours")
    return merged(
        {LIFETIMES: conform(LIFETIMES, spans.filter(has_length))},
        _reading_findings(verdicts),
        _simultaneous_failures(spans.filter(~has_length, "failed")),
        _no_survivors(lives),
    )


def _test_for_cumulative_ages(life_data: pl.DataFrame) -> pl.DataFrame:
    """The samples whose ages could be cumulative, with whether a significance test says that they are.

    A unit's n separate lives stand in order with chance 1 / n!, and its one suspension is the longest with
    chance 1 / n. The order says nothing where a whole file of several units is sorted by age.
    """
    age, failed = pl.col("duration"), pl.col("failed")
    rows = life_data.filter(
        pl.col("is_cumulative").is_null(), pl.col("asset_id").is_not_null(), pl.col("measure") == "life"
    )
    is_in_order = (age.diff() >= 0).all() | (age.diff() <= 0).all()
    units = (
        rows.with_columns(is_sorted=(is_in_order & (pl.col("asset_id").n_unique() > 1)).over(_SAMPLE))
        .group_by(_UNIT)
        .agg(
            pl.len(),
            pl.col("is_sorted").first(),
            is_in_order=is_in_order,
            ends_once=((~failed).sum() == 1) & (age.filter(~failed).max() == age.max()),
            has_early_end=(~failed & (age < age.max())).any(),
            is_single=(pl.col("count") == 1).all(),
            log_orders=(pl.int_range(age.n_unique()) + 1).log().sum(),
        )
        .filter(pl.col("len") > 1)
    )
    is_ordered = pl.col("is_in_order").all() & ~(pl.col("is_sorted") & pl.col("has_early_end")).any()
    by_order = pl.when(is_ordered & ~pl.col("is_sorted").any()).then(-pl.col("log_orders").sum())
    by_ends = pl.when(pl.col("ends_once").all()).then(-pl.col("len").log().sum())
    return (
        units.group_by(_SAMPLE)
        .agg(
            could_be=pl.col("is_single").all() & (is_ordered | pl.col("ends_once").all()),
            seems_cumulative=pl.min_horizontal(by_order, by_ends, 0.0) < _LOG_CHANCE,
        )
        .filter("could_be")
        .drop("could_be")
    )


def _gaps_between_events(events: pl.DataFrame) -> pl.DataFrame:
    """Each span from a unit's event to its next. Rows that name no unit are those of one unit."""
    before = pl.col("duration").shift(fill_value=0.0).over(_UNIT)
    return (
        events.with_columns(pl.col("asset_id").fill_null(pl.col("component")))
        .sort(*_UNIT, "duration", ~pl.col("failed"), "closing_order")
        .with_columns(
            cumulative_age_hours="duration",
            # Rounded so that equal gaps stay equal after the subtraction.
            age_hours=(pl.col("duration") - before).round(9),
            entry_hours=(pl.col("entry") - before).clip(lower_bound=0).round(9),
            last_good=(pl.col("last_good") - before).round(9),
        )
    )


def _reading_findings(verdicts: pl.DataFrame) -> Tables:
    taken = (
        "Each unit's ages rise from row to row, so they are read as its age at each repair, and the gaps "
        "between them are the lives. If each row is a life of its own, set `defaults = { is_cumulative = "
        "false }` in its source; `true` confirms this reading."
    )
    doubted = (
        "Some units have several rows, which are read as separate lives. If they give the unit's age at "
        "each repair, set `defaults = { is_cumulative = true }` in its source; `false` confirms this reading."
    )
    message = pl.when("seems_cumulative").then(pl.lit(taken)).otherwise(pl.lit(doubted))
    return finding_per_row(verdicts, "warning", "cumulative_ages", "component", message)


def _simultaneous_failures(failures: pl.DataFrame) -> Tables:
    counts = failures.group_by("component").agg(pl.len(), pl.min("closing_order"))
    message = pl.format(
        "{} failure(s), such as {}, came at the same age as the unit's last event, and count as one with it.",
        "len",
        "closing_order",
    )
    return finding_per_row(counts, "warning", "zero_length_life", "component", message)


def _no_survivors(lives: pl.DataFrame) -> Tables:
    complete = (
        lives.filter(pl.col("measure") == "life")
        .group_by("component")
        .agg(pl.sum("count"), pl.all("failed"))
        .filter("failed", pl.col("count") >= _FEWEST_FAILURES_TO_DOUBT)
    )
    message = pl.format(
        "All {} of its listed lives are failures. If other units are still running, or were taken out "
        "before failing, add them as suspensions: without those survivors the life comes out too short.",
        "count",
    )
    return finding_per_row(complete, "warning", "no_survivors", "component", message)
