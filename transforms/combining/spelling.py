"""One spelling for each name, whatever its case and spacing in each export."""

from collections.abc import Iterable

import polars as pl

from transforms.frames import Tables, as_text
from warehouse.registry import Table
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.inputs import ASSETS, WORK_ORDERS


def folded(name: pl.Expr) -> pl.Expr:
    return name.str.to_lowercase().str.replace_all(r"\s+", "")


def _respellings(candidates: Iterable[pl.Series]) -> dict[str, str]:
    """Earlier candidates decide a name's spelling, and within one the commonest spelling does."""
    counts = pl.concat(
        as_text(names.rename("name").drop_nulls().value_counts()).with_columns(rank=rank)
        for rank, names in enumerate(candidates)
    )
    changes = (
        counts.sort("rank", "count", "name", descending=[False, True, False])
        .select("name", chosen=pl.col("name").first().over(folded(pl.col("name"))))
        .filter(pl.col("name") != pl.col("chosen"))
    )
    return dict(changes.iter_rows())


def _respelled(inputs: Tables, column: str, *preferred: pl.Series) -> Tables:
    order = {ASSETS: 0, WORK_ORDERS: 1}
    holders: list[Table] = sorted(
        (table for table in inputs if column in table.column_names), key=lambda table: order.get(table, 2)
    )
    changes = _respellings([*preferred, *(inputs[table][column] for table in holders)])
    if not changes:
        return inputs
    return inputs | {
        table: inputs[table].with_columns(
            pl.col(column).cast(pl.String).replace(changes).cast(inputs[table][column].dtype)
        )
        for table in holders
    }


def _components_in_history(inputs: Tables) -> pl.Series:
    """The names that the history can give to components, for the sheets to be matched against."""
    orders, register = inputs[WORK_ORDERS], inputs[ASSETS]
    assets = pl.concat(
        as_text(frame.select("asset_id", "asset_class").unique()) for frame in (register, orders)
    )
    parts = as_text(orders.select("asset_id", "part").unique())
    pairs = assets.join(parts, on="asset_id").select(pl.concat_str("asset_class", "part", separator="/"))
    return pl.concat([pairs.to_series(), assets["asset_class"], parts["part"], assets["asset_id"]])


def unify_spelling(inputs: Tables) -> Tables:
    for column in ("asset_id", "asset_class", "part", "site", "failure_mode"):
        inputs = _respelled(inputs, column)
    inputs = _respelled(inputs, "scenario", pl.Series([BASE_SCENARIO]))
    if all(frame.is_empty() for frame in inputs.values() if "component" in frame.columns):
        return inputs
    return _respelled(inputs, "component", _components_in_history(inputs))
