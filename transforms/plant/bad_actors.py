"""Places and units, ranked by how far their failures exceed those of the rest of their class."""

import polars as pl
from scipy import special

from transforms.common.frames import conform
from transforms.lifetimes.clock import hours_between
from warehouse.tables.plant import BAD_ACTORS


def rank_bad_actors(sightings: pl.DataFrame, assets: pl.DataFrame) -> pl.DataFrame:
    """A unit that an order names has stood in its place since the order before.

    The time before a place's first order counts only from a known installation, and that after its last
    never does, since the orders do not say which unit stood there.
    """
    seen = sightings.join(
        assets.select("asset_id", "asset_class", "installed_at", "observed_from", "running_share"),
        on="asset_id",
        maintain_order="left",
    ).filter(pl.col("occurred_at") >= pl.col("observed_from"))
    ran_again = pl.max_horizontal("occurred_at", pl.when("is_removal").then("finished_at"))
    since = pl.coalesce(
        ran_again.shift().over("asset_id", "slot"),
        pl.when(pl.col("installed_at") >= pl.col("observed_from")).then("installed_at"),
    )
    hours = hours_between(since, "occurred_at").clip(lower_bound=0) * pl.col("running_share")
    is_failure = pl.col("work_type") == "failure"
    # Several failure orders at one moment, for several parts, are one failure.
    is_new_failure = is_failure & pl.struct("asset_id", "slot", "occurred_at", is_failure).is_first_distinct()
    stints = seen.with_columns(fitted_hours=hours).with_columns(
        failures=is_new_failure & pl.col("fitted_hours").is_not_null()
    )
    ranked = [_rank(stints, "place", "asset_id", "serial_id"), _rank(stints, "unit", "serial_id", "asset_id")]
    return conform(BAD_ACTORS, pl.concat(ranked))


def _rank(stints: pl.DataFrame, kind: str, subject: str, partner: str) -> pl.DataFrame:
    """Of its class's failures, a subject's count is binomial, with its share of the hours as the chance."""
    failures, hours = pl.col("failures"), pl.col("fitted_hours")
    totals = (
        stints.group_by(subject=subject)
        .agg(
            pl.col("asset_class").last(ignore_nulls=True),
            failures.sum(),
            hours.sum(),
            cost=pl.when(pl.col("cost").count() > 0).then(pl.sum("cost")),
            partners=pl.n_unique(partner),
        )
        .sort("subject")
        .with_columns(
            all_failures=failures.sum().over("asset_class"), all_hours=hours.sum().over("asset_class")
        )
    )
    count, in_class = (totals[name].cast(pl.Int64).to_numpy() for name in ("failures", "all_failures"))
    chance = special.bdtrc(count - 1, in_class, (totals["fitted_hours"] / totals["all_hours"]).to_numpy())
    other_hours = pl.col("all_hours") - hours
    is_comparable = (hours > 0) & (other_hours > 0)
    return (
        totals.with_columns(
            kind=pl.lit(kind),
            expected_failures=pl.when(is_comparable).then(
                hours * (pl.col("all_failures") - failures) / other_hours
            ),
            p_value=pl.when(is_comparable).then(pl.Series(chance)),
        )
        .sort("p_value", "failures", "subject", descending=[False, True, False], nulls_last=True)
        .with_row_index("rank", offset=1)
    )
