"""`core.attributes`: what is known of each asset, and of each line of life data, that may explain lives."""

import json

import polars as pl

from transforms.common.frames import conform
from transforms.inputs.combining.spelling import fold_name
from warehouse.tables.lifetimes import ATTRIBUTES

_VALUES = {"attributes": pl.String, "attribute": pl.String, "level": pl.String, "value": pl.Float64}


def attribute_rows(register: pl.DataFrame, life_data: pl.DataFrame) -> pl.DataFrame:
    """A line of life data that names a registered asset has its attributes, unless it gives its own."""
    of_assets = _one_row_per_attribute(register.select("site", "attributes", subject="asset_id"))
    lines = life_data.select("site", "attributes", "asset_id", subject=pl.format("{}:{}", "file", "line"))
    inherited = lines.select("subject", "asset_id").join(
        of_assets.rename({"subject": "asset_id"}), on="asset_id"
    )
    rows = pl.concat([of_assets, _one_row_per_attribute(lines), conform(ATTRIBUTES, inherited)])
    level, value = pl.col("level"), pl.col("value")
    as_level = pl.coalesce(level, value.cast(pl.String).str.strip_suffix(".0"))
    is_text = level.is_not_null().any().over("attribute")
    return (
        rows.unique(ATTRIBUTES.key, keep="first", maintain_order=True)
        # One file may hold only digits in a column where another has letters too.
        .with_columns(level=pl.when(is_text).then(as_level), value=pl.when(~is_text).then(value))
        .with_columns(level.mode().min().over("attribute", fold_name(level)))
        .sort(ATTRIBUTES.key)
    )


def _one_row_per_attribute(subjects: pl.DataFrame) -> pl.DataFrame:
    values = [
        (text, name, *((value, None) if isinstance(value, str) else (None, value)))
        for text in subjects["attributes"].drop_nulls().unique()
        for name, value in json.loads(text).items()
        if value is not None
    ]
    named = subjects.join(pl.DataFrame(values, _VALUES, orient="row"), on="attributes")
    sites = subjects.drop_nulls("site").with_columns(attribute=pl.lit("site"), level="site")
    return pl.concat(conform(ATTRIBUTES, rows) for rows in (named, sites))
