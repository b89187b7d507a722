"""One spelling for each name, whatever its case, spacing and padding with zeros in each export."""

import polars as pl

from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, as_text
from transforms.inputs.sources.words import first_few
from warehouse.registry import Table
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.inputs import ASSETS, WORK_ORDERS

# Zeros at the start of a number. Those after a decimal mark are no padding: 1.01 is not 1.1.
_PADDING = r"(^|[^0-9.,])0+([0-9])"


def fold_name(name: pl.Expr) -> pl.Expr:
    return name.str.to_lowercase().str.replace_all(r"\s+", "")


def _strip_zero_padding(name: pl.Expr) -> pl.Expr:
    return name.str.replace_all(_PADDING, "${1}${2}")


def fold_id(name: pl.Expr) -> pl.Expr:
    """As `fold_name`, and without the zeros that pad its numbers: 007 is 7, and P-01 is P-1."""
    return fold_name(_strip_zero_padding(name))


def order_keys(numbers: pl.Series) -> pl.Series:
    """One spelling for each order number. Numbers of one length are padded alike, and need no unpadding."""
    lengths = numbers.str.len_bytes()
    is_mixed = lengths.min() != lengths.max() and numbers.str.contains(_PADDING).any()
    key = _strip_zero_padding(pl.first()) if is_mixed else pl.first()
    return numbers.to_frame().lazy().select(key.str.to_lowercase()).collect(engine="streaming").to_series()


def _asset_key(register: pl.DataFrame) -> pl.Expr:
    """The key by which asset ids are matched.

    It ignores padding with zeros, unless one register holds both the padded and the unpadded id.
    """
    name = pl.col("name")
    ids = register.select("load_id", "source", name="asset_id")
    rivals = ids.filter(fold_name(name).n_unique().over("load_id", "source", fold_id(name)) > 1)
    is_rival = fold_id(name).is_in(rivals.select(fold_id(name)).to_series().implode())
    return pl.when(is_rival).then(fold_name(name)).otherwise(fold_id(name))


def _respellings(inputs: Tables, column: str, key: pl.Expr, *preferred: pl.Series) -> dict[str, str]:
    """The spelling to use for each name: a preferred one, else the register's or the orders' commonest."""
    order = {ASSETS: 0, WORK_ORDERS: 1}
    holders = sorted(_holders(inputs, column), key=lambda table: order.get(table, 2))
    counts = pl.concat(
        as_text(names.rename("name").drop_nulls().value_counts()).with_columns(rank=rank)
        for rank, names in enumerate([*preferred, *(inputs[table][column] for table in holders)])
    )
    changes = (
        counts.sort("rank", "count", "name", descending=[False, True, False])
        .select("name", chosen=pl.col("name").first().over(key))
        .filter(pl.col("name") != pl.col("chosen"))
    )
    return dict(changes.iter_rows())


def _holders(inputs: Tables, column: str) -> list[Table]:
    return [table for table in inputs if column in table.column_names]


def _replace_names(inputs: Tables, column: str, changes: dict[str, str]) -> Tables:
    return inputs | {
        table: inputs[table].with_columns(
            pl.col(column).cast(pl.String).replace(changes).cast(inputs[table][column].dtype)
        )
        for table in _holders(inputs, column)
        if changes
    }


def _respell_column(inputs: Tables, column: str, *preferred: pl.Series) -> Tables:
    return _replace_names(inputs, column, _respellings(inputs, column, fold_name(pl.col("name")), *preferred))


def _padding_findings(changes: dict[str, str]) -> Tables:
    padded = [
        f"'{name}' as '{chosen}'" for name, chosen in changes.items() if name.count("0") != chosen.count("0")
    ]
    message = (
        f"Ids that differ only in leading zeros are read as one asset: {first_few(padded, 3)}. If they are "
        "different assets, list both in the register."
    )
    return findings_table([Finding("info", "padded_ids", "assets", message)] if padded else [])


def _components_in_history(inputs: Tables) -> pl.Series:
    """The names that the history can give to components, for the sheets to be matched against."""
    orders, register = inputs[WORK_ORDERS], inputs[ASSETS]
    assets = pl.concat(
        as_text(frame.select("asset_id", "asset_class").unique()) for frame in (register, orders)
    )
    parts = as_text(orders.select("asset_id", "part").unique())
    pairs = assets.join(parts, on="asset_id").select(pl.concat_str("asset_class", "part", separator="/"))
    return pl.concat([pairs.to_series(), assets["asset_class"], parts["part"], assets["asset_id"]])


def unify_spelling(inputs: Tables) -> tuple[Tables, Tables]:
    """The inputs respelled, and the findings."""
    changes = _respellings(inputs, "asset_id", _asset_key(inputs[ASSETS]))
    inputs = _replace_names(inputs, "asset_id", changes)
    for column in ("asset_class", "part", "site", "failure_mode", "quantity"):
        inputs = _respell_column(inputs, column)
    inputs = _respell_column(inputs, "scenario", pl.Series([BASE_SCENARIO]))
    if not all(frame.is_empty() for frame in inputs.values() if "component" in frame.columns):
        inputs = _respell_column(inputs, "component", _components_in_history(inputs))
    return inputs, _padding_findings(changes)
