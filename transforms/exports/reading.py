"""One export's stored lines to typed rows. Every data row is either kept or rejected with its reason."""

from dataclasses import dataclass

import polars as pl

from transforms.exports.conversion import Conversion
from transforms.exports.decoding import RawExport, lines_as_configured
from transforms.exports.layout import find_layout, heading_findings
from transforms.exports.notes import note_lines
from transforms.exports.records import Records, split_records
from transforms.exports.source import Source
from transforms.exports.validation import FAULTS, LONGEST_DOWNTIME_HOURS, rule_faults
from transforms.exports.words import listed
from transforms.findings import Finding
from transforms.frames import conform


@dataclass(frozen=True)
class Reading:
    """`kept` has the columns of the source's table; `rejected` has line, reason, text and work_order_id."""

    kept: pl.DataFrame
    rejected: pl.DataFrame
    findings: list[Finding]


def read_export(file: str, raw: RawExport, source: Source) -> Reading:
    """Raises ConfigurationError where the source does not suit the file, InputError where none could."""
    lines, findings = lines_as_configured(file, raw, source.encoding)
    layout = find_layout(file, lines["text"], source)
    records = split_records(lines, layout)
    conversion = Conversion(file, source, layout, records)
    conversion.run()
    values = conversion.values
    if "occurred_at" in source.mappable:
        values["occurred_at"] = _occurred_at(values)
    rejected = _rejected(lines, records, conversion)
    notes = note_lines(lines, records.line, rejected, layout, source)
    is_kept = ~records.line.is_in(pl.concat([rejected["line"], pl.Series(notes, dtype=pl.Int64)]).implode())
    values["line"] = records.line
    # One column at a time, so that the table is never held twice.
    kept = pl.DataFrame({name: values.pop(name).filter(is_kept) for name in list(values)})
    findings += heading_findings(file, layout, source) + conversion.findings
    return Reading(
        conform(source.table, kept.with_columns(file=pl.lit(file))),
        rejected.filter(~pl.col("line").is_in(notes)),
        findings + _line_findings(file, records, notes),
    )


def _occurred_at(values: dict[str, pl.Series]) -> pl.Series:
    if "occurred_at" in values and not values["occurred_at"].has_nulls():
        return values["occurred_at"]
    candidates = [pl.col(name) for name in ("occurred_at", "started_at", "finished_at") if name in values]
    if "finished_at" in values and "downtime_hours" in values:
        hours = pl.col("downtime_hours")
        microseconds = pl.when(hours.is_between(0, LONGEST_DOWNTIME_HOURS)).then(hours * 3.6e9).round()
        candidates.insert(-1, pl.col("finished_at") - microseconds.cast(pl.Int64).cast(pl.Duration("us")))
    return pl.DataFrame(values).lazy().select(pl.coalesce(candidates)).collect().to_series()


def _rejected(lines: pl.DataFrame, records: Records, conversion: Conversion) -> pl.DataFrame:
    rows = pl.DataFrame(conversion.values)
    misshapen = records.irregular.drop_nulls("fault")
    unread = pl.concat([pl.DataFrame(schema=FAULTS), *conversion.faults])
    is_misshapen = records.line.is_in(misshapen["line"].implode())
    is_exempt = is_misshapen.clone().scatter(unread["row"], True)
    shifted = pl.DataFrame({"row": is_misshapen.arg_true(), "reason": misshapen["fault"]})
    faults = pl.concat([shifted, unread, rule_faults(rows, is_exempt, conversion.source)])
    reasons = faults.group_by("row").agg("reason").sort("row")
    line = records.line.gather(reasons["row"])
    order_ids = conversion.values.get("work_order_id")
    rejected = reasons.select(
        line=line,
        reason=pl.when(is_misshapen.gather(reasons["row"]))
        .then(pl.col("reason").list.first())
        .otherwise(pl.col("reason").list.join("; ")),
        first_line=lines["text"].gather(line - 1),
        work_order_id=pl.lit(None, pl.String) if order_ids is None else order_ids.gather(reasons["row"]),
    )
    whole = rejected.join(records.irregular, on="line", how="left", maintain_order="left")
    return whole.select("line", "reason", pl.coalesce("text", "first_line"), "work_order_id")


def _line_findings(file: str, records: Records, notes: list[int]) -> list[Finding]:
    findings = []
    if notes:
        message = f"{file}: taken for totals, titles or comments, and not for data: line {listed(notes)}."
        findings.append(Finding("info", "skipped_lines", file, message))
    if stray := records.irregular.filter("has_stray_quote")["line"].to_list():
        message = f"{file}: a quote that is never closed was read as text on line {listed(stray)}."
        findings.append(Finding("info", "stray_quote", file, message))
    return findings
