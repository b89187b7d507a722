"""Descriptions to readings: by the vocabulary, then by what the labels teach, then by the labels themselves.

A reading depends on nothing but its description, the vocabulary and the labels, so it can be kept.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import polars as pl

from transforms.common.frames import category, frame_of
from transforms.inputs.text.items import Item
from transforms.inputs.text.mentions import SURE
from transforms.inputs.text.normalising import description_key, normalise_description
from transforms.inputs.text.parsing import ACTION_OF_WORK, Parsed, Parser
from transforms.inputs.text.site_labels import NONE
from transforms.inputs.text.vocabulary_file import VocabularyFile
from warehouse.registry import Table
from warehouse.tables.labels import FIELDS, LABEL_ACCURACY

if TYPE_CHECKING:
    from transforms.inputs.text.learning import FieldModel

# The columns are the description, `item`, those of `Item`, and each field's basis and confidence.
READINGS = Table("cache", "readings", "One row per item of each description that has been read.", (), ())

_TEXTS_PER_SLICE = 10_000
_AFTER_CORRECTION = 0.85
_ITEM_SCHEMA = {name: pl.Categorical() for name in Item._fields} | {
    "is_tentative": pl.Boolean(),
    "is_plural": pl.Boolean(),
    "part_confidence": pl.Float64(),
}


def _override_field(rows: pl.DataFrame, name: str, basis: str, confidence: pl.Expr) -> pl.DataFrame:
    """The field `name` takes the value of the column `given`, where that has one."""
    given = pl.col("given")
    says, value = given.is_not_null(), pl.when(given != NONE).then(given).cast(pl.Categorical)
    changes = {name: value, f"{name}_basis": category(basis), f"{name}_confidence": confidence}
    is_changed = value.ne_missing(pl.col(name))
    if name == "action":
        changes["work"] = pl.when(is_changed).then(value).otherwise("work")
        changes["is_tentative"] = pl.col("is_tentative") & (basis != "label")
    elif name == "failure_mode":
        changes["condition"] = pl.when(value.is_not_null()).then(category("faulty")).otherwise("condition")
    elif name == "part":
        is_asset = value.is_null() & ((basis == "label") | (pl.col("subject") == "asset"))
        changes["subject"] = pl.when(is_asset).then(category("asset")).otherwise(category("something"))
    return rows.with_columns(
        pl.when(says).then(change).otherwise(column).alias(column) for column, change in changes.items()
    )


class TextReader:
    """`labels` come from `tidy_labels`."""

    def __init__(self, files: Sequence[VocabularyFile], labels: pl.DataFrame) -> None:
        self.parser = Parser(files)
        self.files, self.labels = files, labels

    @cached_property
    def _models(self) -> dict[str, "FieldModel"]:
        if self.labels.is_empty():
            return {}
        from transforms.inputs.text.learning import FieldModel  # scikit-learn takes a second to import.

        firsts = self.labels.unique("key", keep="first", maintain_order=True).sort("key")
        texts = self.parser.parse_all(firsts["description"].to_list())
        return {
            name: FieldModel(name, texts, firsts[name].to_list(), self.parser)
            for name in FIELDS
            if firsts[name].count()
        }

    def accuracy(self) -> pl.DataFrame:
        firsts = self.labels.unique("key", keep="first", maintain_order=True)
        rows = (
            {
                "field": name,
                "labels": firsts[name].count(),
                "distinct_values": firsts[name].drop_nulls().n_unique(),
            }
            | {"accuracy": model.accuracy, "vocabulary_accuracy": model.vocabulary_accuracy}
            for name, model in self._models.items()
        )
        return frame_of(LABEL_ACCURACY, rows).sort("field")

    def read(self, descriptions: pl.Series) -> pl.DataFrame:
        """One row for each item of each of these distinct descriptions, numbered by `item` from 0."""
        texts = (
            descriptions.to_frame("description")
            .lazy()
            .with_columns(text=normalise_description(pl.col("description")))
        )
        given = texts.collect(engine="streaming")
        distinct = given["text"].unique(maintain_order=True)
        starts = range(0, max(len(distinct), 1), _TEXTS_PER_SLICE)
        items = pl.concat(self._read_slice(distinct.slice(start, _TEXTS_PER_SLICE)) for start in starts)
        return self._apply_labels(given.join(items, on="text", maintain_order="left_right").drop("text"))

    def _read_slice(self, texts: pl.Series) -> pl.DataFrame:
        parsed = [self.parser.parse(text) for text in texts.to_list()]
        items = [item for each in parsed for item in each.items]
        columns = zip(*items, strict=True) if items else [()] * len(Item._fields)
        rows = (
            pl.DataFrame(
                {"text": texts, "count": [len(each.items) for each in parsed]}
                | {"is_corrected": [each.is_corrected for each in parsed]},
                schema={"text": pl.String, "count": pl.UInt8, "is_corrected": pl.Boolean},
            )
            .with_columns(item=pl.int_ranges("count", dtype=pl.UInt8))
            .explode("item")
            .hstack(pl.DataFrame(dict(zip(Item._fields, columns, strict=True)), schema=_ITEM_SCHEMA))
            .with_columns(action=pl.col("work").cast(pl.String).replace(ACTION_OF_WORK).cast(pl.Categorical))
        )
        sureness = pl.when("is_corrected").then(_AFTER_CORRECTION).otherwise(1.0)
        for name in FIELDS:
            is_read, confidence = (
                pl.col(name).is_not_null(),
                pl.col("part_confidence") if name == "part" else SURE,
            )
            rows = rows.with_columns(
                pl.when(is_read).then(category("vocabulary")).alias(f"{name}_basis"),
                pl.when(is_read).then((sureness * confidence).round(2)).alias(f"{name}_confidence"),
            )
        return self._as_learned(rows.drop("count", "is_corrected"), parsed, items)

    def _as_learned(self, rows: pl.DataFrame, parsed: list[Parsed], items: list[Item]) -> pl.DataFrame:
        if not (items and self._models):
            return rows
        from transforms.inputs.text.features import Features

        # The labels teach what a text's first part is. Any further part is judged by its name alone.
        whole = [text for text in parsed for _ in text.items]
        is_first_part = [item.part == text.items[0].part for text, item in zip(whole, items, strict=True)]
        own = [
            text if is_first else self.parser.parse(item.part or "")
            for text, item, is_first in zip(whole, items, is_first_part, strict=True)
        ]
        of_text = Features(whole, items, self.parser.vocabulary)
        of_part = of_text if all(is_first_part) else Features(own, items, self.parser.vocabulary)
        for name, model in self._models.items():
            guesses = model.read(of_part if name == "part" else of_text)
            if name == "location":
                # One guess for the text would make one location of "left and right".
                guesses = [
                    None if text.items[1:] else each for text, each in zip(whole, guesses, strict=True)
                ]
            given = pl.Series("given", [each and each[0] for each in guesses], pl.String)
            confidence = pl.Series([each and each[1] for each in guesses], dtype=pl.Float64)
            rows = _override_field(rows.with_columns(given), name, "learned", pl.lit(confidence)).drop(
                "given"
            )
        return rows

    def _apply_labels(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The readings with the site's labels applied.

        Labels that name parts replace a description's items, and one that names none applies to them all.
        """
        if self.labels.is_empty():
            return rows
        keyed = rows.with_columns(key=description_key(pl.col("description")))
        is_labelled = pl.col("key").is_in(self.labels["key"].implode())
        labels = self.labels.select(
            "key", pl.col(FIELDS).name.suffix("_label"), place=pl.int_range(pl.len()).over("key")
        )
        names_part = pl.col("part_label").is_not_null()
        is_alike = [pl.col(name).cast(pl.String).eq_missing(pl.col(f"{name}_label")) for name in FIELDS[:2]]
        is_anywhere = is_alike[0] & pl.col("location_label").is_null()
        paired = (
            keyed.filter(is_labelled)
            .join(labels, on="key")
            .sort(*is_alike, "item", descending=[True, True, False])
            .filter(~names_part | is_anywhere | pl.struct("description", "place").is_first_distinct())
            .sort("description", "place", "item")
            .with_columns(
                item=pl.int_range(pl.len(), dtype=pl.UInt32).over("description").clip(0, 255).cast(pl.UInt8)
            )
        )
        for name in FIELDS:
            paired = _override_field(
                paired.with_columns(given=pl.col(f"{name}_label")), name, "label", pl.lit(1.0)
            )
        return pl.concat([keyed.filter(~is_labelled).select(rows.columns), paired.select(rows.columns)])
