"""The rows of an export that cannot be used, each with its reasons and what could be read of it."""

import polars as pl

from transforms.inputs.layout.records import Records
from transforms.inputs.values.conversion import Conversion
from transforms.inputs.values.validation import FAULTS, rule_faults

_IDENTIFYING = ("work_order_id", "asset_id", "occurred_at", "component")


def rejected_rows(lines: pl.DataFrame, records: Records, conversion: Conversion) -> pl.DataFrame:
    """The columns of `audit.rejected_rows` that one sheet can tell."""
    rows = pl.DataFrame(conversion.values)
    misshapen = records.irregular.drop_nulls("fault")
    unread = pl.concat([pl.DataFrame(schema=FAULTS), *conversion.faults])
    is_misshapen = records.line.is_in(misshapen["line"].implode())
    is_exempt = is_misshapen.clone().scatter(unread["row"], True)
    shifted = pl.DataFrame({"row": is_misshapen.arg_true(), "reason": misshapen["fault"]})
    faults = pl.concat([shifted, unread, rule_faults(rows, is_exempt, conversion.source)])
    reasons = faults.group_by("row").agg("reason").sort("row")
    at = reasons["row"]
    line = records.line.gather(at)
    known = [name for name in _IDENTIFYING if name in rows.columns]
    rejected = reasons.select(
        *(rows[name].gather(at) for name in known),
        line=line,
        reason=pl.when(is_misshapen.gather(at))
        .then(pl.col("reason").list.first())
        .otherwise(pl.col("reason").list.join("; ")),
        first_line=lines["text"].gather(line - 1),
        count=rows["count"].gather(at) if "count" in rows.columns else pl.lit(1.0),
    )
    whole = rejected.join(records.irregular, on="line", how="left", maintain_order="left")
    text, count = pl.coalesce("text", "first_line"), pl.col("count")
    units = pl.when(count.abs() < 2**53).then(count.abs().ceil().cast(pl.Int64, strict=False))
    if "count" in conversion.layout.positions:
        # The cells of a misshapen row are not read, and any of its figures may be its count.
        has_figures = text.str.count_matches(r"\d+") > 1
        units = pl.when(pl.col("fault").is_null() | ~has_figures).then(units)
    return whole.select("line", "reason", text, *known, units=units)
