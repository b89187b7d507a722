"""The subjects of each component's regression, and the terms that their attributes give it."""

import polars as pl

from transforms.common.frames import as_text
from transforms.lifetimes.life_data import IS_LISTED

TERM = ("component", "attribute", "level")
_FAILURES_PER_TERM = 3
_MOST_TERMS = 60


def lives_with_subjects(lifetimes: pl.DataFrame, components: pl.Series) -> pl.DataFrame:
    """A life's subject is what its attributes are filed under: its asset, or its line of life data."""
    return (
        lifetimes.lazy()
        .filter(pl.col("measure") == "life", pl.col("component").is_in(components.implode()))
        .select(
            "component",
            "asset_id",
            "age_hours",
            "entry_hours",
            "last_good_hours",
            "failed",
            "count",
            listed_as=pl.when(IS_LISTED).then("closing_order"),
        )
        .collect()
    )


def subjects_of(lives: pl.DataFrame) -> pl.DataFrame:
    """One row per component and subject, with the `rows` of its lives."""
    count = pl.col("count")
    return (
        lives.with_row_index("rows")
        .group_by("component", "asset_id", "listed_as")
        .agg("rows", failures=(count * pl.col("failed")).sum(), copies=count.max())
        .pipe(as_text)
        .with_columns(
            subject=pl.coalesce("listed_as", "asset_id"), cluster=pl.coalesce("asset_id", "listed_as")
        )
        .sort("component", "cluster", "subject")
        .with_columns(units=pl.col("copies") / pl.len().over("component", "cluster"))
    )


def terms_of(subjects: pl.DataFrame, attributes: pl.DataFrame) -> pl.DataFrame:
    """One row per level or number that varies within a component, with its `status` and any `reason`.

    Attributes are admitted while the failures last: site first, then those with the fewest terms.
    """
    value, units, failures = pl.col("value"), pl.col("units"), pl.col("failures")
    attribute = ("component", "attribute")
    totals = subjects.group_by("component").agg(all_failures=failures.sum())
    terms = (
        subjects.drop("rows")
        .join(attributes, on="subject", maintain_order="left")
        .group_by(TERM)
        .agg(
            units.sum().round(),
            failures.sum(),
            reference_value=pl.when(value.count() > 0).then(
                (value * units).cum_sum().last() / units.cum_sum().last()
            ),
            step=value.max() - value.min(),
        )
        .filter((pl.col("level").count().over(attribute) > 1) | (pl.col("step") > 0))
        .sort(*attribute, failures == 0, -units, "level")
        .with_columns(reference_level=pl.col("level").first().over(attribute))
        .with_columns(
            status=pl.when(failures == 0)
            .then(pl.lit("too_few_failures"))
            .when(pl.col("level") == pl.col("reference_level"))
            .then(pl.lit("reference"))
            .otherwise(pl.lit("ok")),
            reason=pl.when(failures == 0).then(
                pl.lit("None of these units has failed, so their life has no upper bound.")
            ),
        )
    )
    admitted = (
        terms.group_by(attribute)
        .agg(needed=(pl.col("status") == "ok").sum(), units=units.sum())
        .join(totals, on="component")
        .with_columns(room=(pl.col("all_failures") // _FAILURES_PER_TERM - 1).clip(0, _MOST_TERMS))
        .sort(
            "component",
            pl.col("needed") > pl.col("room"),
            pl.col("attribute") != "site",
            "needed",
            "attribute",
        )
        .with_columns(is_admitted=pl.col("needed").cum_sum().over("component") <= pl.col("room"))
        .with_row_index("order")
    )
    refused = admitted.filter(~pl.col("is_admitted")).select(
        *attribute,
        "units",
        failures="all_failures",
        status=pl.lit("too_few_failures"),
        reason=pl.format(
            f"It would add {{}} term(s). A regression takes one for every {_FAILURES_PER_TERM} failures "
            f"after the first {_FAILURES_PER_TERM}, and {_MOST_TERMS} at most. Group its levels, or name "
            "fewer attributes.",
            "needed",
        ),
    )
    kept = terms.join(admitted.filter("is_admitted").select(*attribute, "order"), on=attribute)
    return pl.concat([kept.sort("order", "level"), refused], how="diagonal").drop("order")
