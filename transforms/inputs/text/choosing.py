"""The descriptions most worth labelling, as a sheet filled in with their present readings.

Descriptions are clustered by k-means, weighted by how many orders have them and how unsure their reading is.
The one nearest each centre is chosen, so each label stands for many like it and no two say the same.
"""

import warnings

import numpy as np
import polars as pl
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from transforms.common.frames import as_text
from transforms.inputs.text.features import Features
from transforms.inputs.text.normalising import description_key, normalise_description
from transforms.inputs.text.reader import TextReader
from transforms.inputs.text.site_labels import NONE, SEPARATOR
from warehouse.tables.labels import FIELDS

_MOST_CANDIDATES = 20_000
# Even a sure reading may not be in the site's own names.
_LEAST_DOUBT = 0.5


def prefilled_labels(order_labels: pl.DataFrame, count: int, reader: TextReader) -> pl.DataFrame:
    """One row for each of at most `count` descriptions that have no label yet, the commonest first."""
    unlabelled = order_labels.filter(
        ~description_key(pl.col("description")).is_in(reader.labels["key"].implode())
    )
    candidates = (
        unlabelled.group_by("description")
        .agg(
            orders=pl.struct("file", "line").n_unique(),
            doubt=1 - pl.col("part_confidence").fill_null(0).mean(),
        )
        .sort("orders", "description", descending=[True, False])
        .group_by(text=normalise_description(pl.col("description")), maintain_order=True)
        .agg(pl.first("description", "doubt"), pl.sum("orders"))
        .filter(pl.col("text").str.contains(r"[^\W\d]"))
        .sample(fraction=1, shuffle=True, seed=0)
        .sort("orders", descending=True, maintain_order=True)
        .head(max(_MOST_CANDIDATES, count))
    )
    chosen = candidates if candidates.height <= count else candidates[_central(candidates, count, reader)]
    items = as_text(unlabelled.join(chosen, on="description", how="semi", maintain_order="left"))
    sheet = chosen.join(_cells(items), on="description").sort(
        "orders", "description", descending=[True, False]
    )
    return sheet.select("description", *FIELDS, "orders")


def _central(candidates: pl.DataFrame, count: int, reader: TextReader) -> list[int]:
    texts = [reader.parser.parse(text) for text in candidates["text"]]
    matrix = Features(texts, [text.items[0] for text in texts], reader.parser.vocabulary).matrix("part")
    matrix = matrix[:, np.unique(matrix.indices)]
    weights = (candidates["orders"] * (_LEAST_DOUBT + candidates["doubt"])).to_numpy()
    with warnings.catch_warnings():
        # Texts that read alike can leave fewer clusters than were asked for.
        warnings.simplefilter("ignore", ConvergenceWarning)
        clusters = KMeans(count, n_init=1, max_iter=20, random_state=0)
        distances = clusters.fit_transform(matrix, sample_weight=weights).min(axis=1)
    ranked = pl.DataFrame({"cluster": clusters.labels_, "distance": distances.round(9)}).with_row_index()
    nearest_first = ranked.sort("distance", "index").with_columns(
        is_spare=~pl.col("cluster").is_first_distinct()
    )
    return nearest_first.sort("is_spare", maintain_order=True)["index"].head(count).to_list()


def _cells(items: pl.DataFrame) -> pl.DataFrame:
    """The readings of each description's first order. A cell is empty where nothing sure can be said."""
    order = pl.struct("file", "line")
    first = items.filter(order == order.first().over("description"))
    filled = first.with_columns(pl.col(FIELDS).fill_null(pl.when("is_understood").then(pl.lit(NONE))))

    def join_distinct(name: str) -> pl.Expr:
        return pl.col(name).unique(maintain_order=True).str.join(f"{SEPARATOR} ").replace("", None)

    is_every_pair = pl.struct("part", "location").n_unique() == pl.n_unique("part") * pl.n_unique("location")
    return filled.group_by("description").agg(
        join_distinct("part"),
        pl.when(is_every_pair).then(join_distinct("location")),
        *(pl.when(pl.n_unique(name) == 1).then(pl.first(name)) for name in ("action", "failure_mode")),
    )
