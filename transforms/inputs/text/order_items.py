"""Each order's items: its description's reading, overruled by its own columns."""

from collections.abc import Collection

import polars as pl

from transforms.common.frames import as_categories, as_text, category
from transforms.inputs.text.naming import usual_names, within_class
from transforms.inputs.text.parsing import Parser


def asset_classes(orders: pl.DataFrame, register: pl.DataFrame) -> pl.DataFrame:
    """Each asset's class as the lives take it, and "" where it has none."""
    latest = (
        as_text(orders.group_by("asset_id", "asset_class").agg(pl.max("occurred_at")))
        .sort("occurred_at", "asset_class")
        .group_by("asset_id")
        .agg(pl.col("asset_class").drop_nulls().last())
    )
    both = latest.join(register.select("asset_id", registered="asset_class"), on="asset_id", how="left")
    classes = both.select("asset_id", asset_class=pl.coalesce("registered", "asset_class", pl.lit("")))
    return as_categories(classes, "asset_id", "asset_class")


def with_lookup(rows: pl.DataFrame, keys: list[str], values: pl.DataFrame) -> pl.DataFrame:
    """The columns of a small frame with plain text, beside the rows that have its keys."""
    texts = [name for name, dtype in values.schema.items() if dtype == pl.String]
    return rows.join(
        as_categories(values, *texts), on=keys, how="left", nulls_equal=True, maintain_order="left"
    )


def _name_parts_within_class(rows: pl.DataFrame, site_names: Collection[str], parser: Parser) -> pl.DataFrame:
    """A part that the site's columns, sheets or labels also name takes their spelling."""
    pairs = as_text(rows.select("asset_class", "part", "part_basis").unique().drop_nulls())
    classes = usual_names(pairs["asset_class"], parser)
    spellings: dict[str, str] = {}
    for given in (set(pairs.filter(pl.col("part_basis") != "vocabulary")["part"]), site_names):
        usual = usual_names(given, parser)
        spellings |= {usual[name]: name for name in reversed(usual)} | {name.lower(): name for name in usual}
    names = []
    for asset_class, part, basis in pairs.rows():
        name = within_class(part, classes[asset_class], parser) if asset_class.strip() else part
        name = part if name and basis != "vocabulary" else name
        names.append(name and spellings.get(name.lower(), name))
    named = with_lookup(rows, pairs.columns, pairs.with_columns(name=pl.Series(names, dtype=pl.String)))
    is_asset = pl.col("part").is_not_null() & pl.col("name").is_null()
    return named.with_columns(
        part="name", subject=pl.when(is_asset).then(category("asset")).otherwise("subject")
    ).drop("name")


def _without_own_number(rows: pl.DataFrame) -> pl.DataFrame:
    """Drop a location that is the asset's own number, as the 3 of "pump 3 seal" is on "Pump 3"."""
    numbered = rows.with_row_index("at").filter(pl.col("location").cast(pl.String).str.contains("position"))
    number = pl.col("asset_id").cast(pl.String).str.extract(r"0*(\d+)\D?$")
    text = (
        pl.col("description")
        .str.to_lowercase()
        .str.replace_all(r"\bno\b|[\W_]", "")
        .str.replace_all(r"(\D)0+", "${1}")
    )
    letters = (
        pl.col("asset_class").cast(pl.String).str.to_lowercase().str.extract(r"(\w+)$"),
        pl.col("asset_id").cast(pl.String).str.to_lowercase().str.extract(r"([^\W\d]{3,})[\W\d]*$"),
    )
    mentions = [
        text.str.contains(pattern, literal=True)
        for each in letters
        for pattern in (each + number, number + each)
    ]
    location = pl.col("location").cast(pl.String)
    own = numbered.filter(
        location.str.ends_with("position " + number),
        ~text.str.contains(r"pos(ition)?\d"),
        pl.any_horizontal(mentions),
    ).select("at", rest=location.str.replace(r" ?position \d+$", "").replace("", None).cast(pl.Categorical))
    return rows.with_columns(rows["location"].scatter(own["at"], own["rest"]))


def _with_given_part(rows: pl.DataFrame, parser: Parser) -> pl.DataFrame:
    """With a part in its column, an order keeps the items about that part, else the first one's work."""
    pairs = as_text(rows.select("given_part", "part").unique().drop_nulls())
    usual = usual_names([*pairs["given_part"], *pairs["part"]], parser)
    is_same = [usual[given].split()[-1:] == usual[read].split()[-1:] for given, read in pairs.rows()]
    rows = with_lookup(rows, pairs.columns, pairs.with_columns(is_same=pl.Series(is_same, dtype=pl.Boolean)))
    is_free, same = pl.col("given_part").is_null(), pl.col("is_same").fill_null(False)
    is_about = is_free | same | pl.col("part").is_null()
    kept = rows.filter(is_about | ((pl.col("item") == 0) & ~same.any().over("row")))
    return kept.with_columns(
        location=pl.when(is_about).then("location"),
        subject=pl.when(is_free).then("subject").otherwise(category("something")),
    ).drop("is_same")


def order_items(
    orders: pl.DataFrame, readings: pl.DataFrame, site_names: Collection[str], parser: Parser
) -> pl.DataFrame:
    """One row per item of each order, in order. `orders` have a `row` number and their asset's class."""
    given = orders.rename({"part": "given_part", "failure_mode": "given_failure_mode"})
    rows = given.join(readings, on="description", how="left", maintain_order="left_right").with_columns(
        pl.col("item").fill_null(0),
        pl.col("is_tentative", "is_plural").fill_null(False),
        pl.col("subject").fill_null(category("nothing")),
        given_action=pl.when(pl.col("work_type") == "replacement").then(category("replace")),
    )
    rows = _without_own_number(_name_parts_within_class(rows, site_names, parser))
    if rows["given_part"].count():
        rows = _with_given_part(rows, parser)
    for name in ("part", "action", "failure_mode"):
        is_given = pl.col(f"given_{name}").is_not_null()
        rows = rows.with_columns(
            pl.coalesce(f"given_{name}", name).alias(name),
            pl.when(is_given).then(category("column")).otherwise(f"{name}_basis").alias(f"{name}_basis"),
            pl.when(is_given).then(1.0).otherwise(f"{name}_confidence").alias(f"{name}_confidence"),
        )
    is_faulty = pl.col("given_failure_mode").is_not_null()
    return rows.with_columns(
        condition=pl.when(is_faulty).then(category("faulty")).otherwise("condition")
    ).drop("^given_.*$")
