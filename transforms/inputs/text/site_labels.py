"""A site's labels sheet, tidied."""

import polars as pl

from transforms.common.findings import Finding, finding_per_row, findings_table
from transforms.common.formulas import UNESCAPING
from transforms.common.frames import Tables
from transforms.inputs.combining.spelling import fold_name
from transforms.inputs.text.normalising import description_key
from warehouse.tables.labels import FIELDS, LABEL_ACCURACY

NONE = "none"
SEPARATOR = ";"


def _cell(name: str) -> pl.Expr:
    """One spelling for each value, without the apostrophe that keeps a spreadsheet from running it."""
    cell = pl.col(name).str.strip_chars().str.replace(*UNESCAPING).replace("", None)
    return pl.when(fold_name(cell) == NONE).then(pl.lit(NONE)).otherwise(cell.first().over(fold_name(cell)))


def tidy_labels(sheet: pl.DataFrame) -> tuple[pl.DataFrame, Tables]:
    """One row per `key` of a description, part and location, in the sheet's order. Of repeats, the last."""
    rows = (
        sheet.with_columns(pl.col("part", "location").str.split(SEPARATOR))
        .explode("part")
        .explode("location")
    )
    rows = rows.with_columns(
        *(_cell(name).alias(name) for name in FIELDS), key=description_key(pl.col("description"))
    )
    rows = rows.filter(pl.col("key") != "", pl.any_horizontal(pl.col(FIELDS).is_not_null()))
    distinct = rows.unique(["key", *FIELDS], keep="last", maintain_order=True)
    item = pl.struct("key", "part", "location")
    message = pl.format("'{}' is labelled in several ways; line {} is used.", "description", "line")
    conflicts = distinct.filter(item.is_duplicated() & item.is_last_distinct())
    return (
        distinct.filter(item.is_last_distinct()).select("key", "description", *FIELDS),
        finding_per_row(conflicts, "warning", "conflicting_labels", "file", message),
    )


def with_accuracy_finding(accuracy: pl.DataFrame) -> Tables:
    scores = [
        f"{share:.0%} for the {field.replace('_', ' ')} ({labels:,} labels)"
        for field, labels, share in accuracy.drop_nulls("accuracy")["field", "labels", "accuracy"].rows()
    ]
    message = (
        f"With your labels, the cross-validated accuracy is {', '.join(scores)}."
        if scores
        else "Your labels are obeyed and carried over to like text, but are too few to cross-validate."
    )
    found = [Finding("info", "label_accuracy", "labels", message)] if accuracy.height else []
    return {LABEL_ACCURACY: accuracy} | findings_table(found)
