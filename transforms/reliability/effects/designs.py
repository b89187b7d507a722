"""Each component's design matrix, in batches of equal width."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from models.arrays import Array, Flags, Indices
from transforms.reliability.effects.terms import TERM

# A column that earlier ones explain to within this share of its size adds nothing.
_CONFOUNDED = 1e-9
_LIVES_PER_BATCH = 200_000


@dataclass(frozen=True)
class DesignBatch:
    """`x` has a row for each of `subjects`, and each of `terms` names its `sample` and `column`."""

    subjects: pl.DataFrame
    terms: pl.DataFrame
    x: Array
    sizes: Indices


def covariates(
    subjects: pl.DataFrame, attributes: pl.DataFrame, terms: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The subjects that can be fitted, and their non-zero covariates `x`, each with its `term`.

    A level with no failure has an endless life, at which its units add nothing to the likelihood, so they
    are left out. Subjects that lack an attribute share a term, which is not published. Numbers are centred
    and divided by their range.
    """
    terms = terms.with_row_index("term")
    used = terms.filter(status="ok").select("component", "attribute").unique(maintain_order=True)
    values = (
        subjects.select("component", "subject")
        .join(used.with_row_index("unknown", offset=terms.height), on="component")
        .join(attributes.with_columns(is_known=True), on=["subject", "attribute"], how="left")
        .join(terms, on=TERM, how="left", nulls_equal=True)
    )
    is_known, key = pl.col("is_known").is_not_null(), ["component", "subject"]
    subjects = subjects.join(used, on="component", how="semi", maintain_order="left")
    values = values.join(subjects.select(*key, own_failures="failures"), on=key).with_columns(
        term=pl.when(is_known).then("term").otherwise("unknown"),
        x=((pl.col("value") - pl.col("reference_value")) / pl.col("step")).fill_null(1.0),
    )
    endless = values.filter(pl.col("own_failures").sum().over("term") == 0)
    cells = values.join(endless, on=key, how="anti").filter(~is_known | (pl.col("status") == "ok"))
    return subjects.join(endless, on=key, how="anti", maintain_order="left"), cells.select(*key, "term", "x")


def design_batches(subjects: pl.DataFrame, cells: pl.DataFrame) -> Iterator[DesignBatch]:
    """Columns that earlier ones explain are left out, and so are missing from a batch's `terms`."""
    columns = cells.select("component", "term").unique().sort("term")
    independent = [
        batch.terms.filter(_is_independent(batch)[batch.terms["sample"], batch.terms["column"]])
        for batch in _by_width(subjects, cells, columns)
    ]
    if independent:
        yield from _by_width(subjects, cells, pl.concat(independent).select("component", "term").sort("term"))


def _by_width(subjects: pl.DataFrame, cells: pl.DataFrame, columns: pl.DataFrame) -> Iterator[DesignBatch]:
    columns = columns.with_columns(column=pl.int_range(1, pl.len() + 1).over("component"))
    lives = subjects.group_by("component").agg(
        lives=pl.col("rows").list.len().cast(pl.Int64).sum(), size=pl.len()
    )
    components = (
        columns.group_by("component")
        .agg(width=pl.len() + 1)
        .join(lives, on="component")
        .sort("width", "component")
        .with_columns(batch=pl.col("lives").cum_sum().over("width") // _LIVES_PER_BATCH)
    )
    for some in components.partition_by("width", "batch"):
        numbered = some.select("component").with_row_index("sample")
        own = subjects.join(numbered, on="component", maintain_order="left").with_row_index("place")
        terms = columns.join(numbered, on="component", maintain_order="left")
        filled = cells.join(terms, on=["component", "term"]).join(
            own.select("component", "subject", "place"), on=["component", "subject"]
        )
        x = np.zeros((own.height, some["width"][0]))
        x[:, 0] = 1
        x[filled["place"].to_numpy(), filled["column"].to_numpy()] = filled["x"].to_numpy()
        yield DesignBatch(own, terms, x, some["size"].to_numpy().astype(np.intp))


def _is_independent(batch: DesignBatch) -> Flags:
    """By sample and column: Gaussian elimination of xᵀx, passing over the pivots that vanish."""
    starts = np.cumsum(batch.sizes) - batch.sizes
    gram = np.stack([np.add.reduceat(batch.x * column[:, None], starts) for column in batch.x.T], axis=1)
    least = _CONFOUNDED * np.einsum("ijj->ij", gram)
    is_independent = np.zeros(least.shape, bool)
    for column in range(least.shape[1]):
        pivot, row = gram[:, column, column], gram[:, column]
        is_independent[:, column] = pivot > least[:, column]
        factor = row / np.where(is_independent[:, column], pivot, np.inf)[:, None]
        gram = gram - factor[:, :, None] * row[:, None, :]
    return is_independent
