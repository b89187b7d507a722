"""One export's stored lines to typed rows. Every data row is either kept or rejected with its reason."""

import re
from dataclasses import dataclass

import polars as pl

from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, conform
from transforms.errors import UnsettledInputError
from transforms.inputs.formats.decoding import RawExport
from transforms.inputs.formats.limits import check_row_size
from transforms.inputs.layout.events import event_codes, finish_at_end_events
from transforms.inputs.layout.grouped_columns import fill_groups
from transforms.inputs.layout.heading_doubts import heading_findings
from transforms.inputs.layout.notes import note_lines
from transforms.inputs.layout.order_rows import one_row_for_each_job
from transforms.inputs.layout.records import Records, split_records
from transforms.inputs.layout.sheets import chosen_sheet, outline, sheets_of_export
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import first_few
from transforms.inputs.values.ages import age_unit, apply_censoring_words, outcome_cells
from transforms.inputs.values.attributes import read_attributes
from transforms.inputs.values.conversion import Conversion
from transforms.inputs.values.number_columns import convert_numbers
from transforms.inputs.values.rejected import rejected_rows
from transforms.inputs.values.side_columns import append_units, apply_cancellations, date_planned_work
from transforms.inputs.values.time_columns import convert_times
from transforms.inputs.values.validation import LONGEST_DOWNTIME_HOURS
from warehouse.tables.audit import REJECTED_ROWS, SHEETS


@dataclass(frozen=True)
class Reading:
    """`kept` has the columns of the source's table, `rejected` and `sheets` those of their audit tables."""

    kept: pl.DataFrame
    rejected: pl.DataFrame
    findings: list[Finding]
    sheets: pl.DataFrame

    def tables(self, source: Source) -> Tables:
        rows = {source.table: self.kept, REJECTED_ROWS: self.rejected, SHEETS: self.sheets}
        return rows | findings_table(self.findings)


def read_export(file: str, raw: RawExport, source: Source) -> Reading:
    """Read one export into kept rows, rejected rows and findings.

    Raises ConfigurationError where the source does not suit the file, InputError where none could.
    """
    sheets = sheets_of_export(file, raw, source)
    sheet, findings = chosen_sheet(file, sheets, source)
    findings += sheet.findings
    lines, layout = sheet.lines, sheet.layout(file, source)
    records = split_records(lines, layout)
    for line, size in (
        records.irregular.select("line", pl.col("text").str.len_bytes()).top_k(1, by="text").rows()
    ):
        check_row_size(file, line, size)
    is_filled, of_groups = fill_groups(file, records, layout, source)
    sites = None if layout.site is None else records.cells[layout.site]
    codes = event_codes(records, layout, source)
    conversion = Conversion(file, source, layout, records)
    attributes, attribute_findings = read_attributes(file, records, layout, source)
    outcomes = outcome_cells(records, layout)
    _convert(conversion)
    values = conversion.values
    values |= attributes | age_unit(records, layout, source)
    findings += attribute_findings
    apply_censoring_words(outcomes, conversion)
    if "occurred_at" in source.mappable:
        values["occurred_at"] = _occurred_at(values)
    rejected = rejected_rows(lines, records, conversion)
    notes = note_lines(
        lines, records.line, rejected, layout, source, is_grouped=is_filled or bool(records.titles)
    )
    if raw.lacks_line_end and lines.height not in notes:
        _refuse_if_cut_short(file, lines, records, layout)
    if sites is not None:
        findings += _site_findings(file, sites, values, layout)
    is_kept = ~records.line.is_in(pl.concat([rejected["line"], pl.Series(notes, dtype=pl.Int64)]).implode())
    values["line"] = records.line
    if not is_kept.all():
        # One column at a time, so that the table is never held twice.
        values = {name: values.pop(name).filter(is_kept) for name in list(values)}
    if codes is not None:
        values["finished_at"], unfinished = finish_at_end_events(file, values, codes.filter(is_kept), source)
        findings += unfinished
    findings += of_groups + heading_findings(file, layout, source) + conversion.findings
    findings += _line_findings(file, records, [layout.first_row] * bool(layout.units_row) + notes)
    kept = conform(source.table, pl.DataFrame(values).with_columns(file=pl.lit(file)))
    if "work_order_id" in layout.positions:
        kept, of_rows = one_row_for_each_job(file, kept, lines, source)
        findings += of_rows
    rejected = rejected.filter(~pl.col("line").is_in(notes))
    return Reading(
        kept,
        conform(REJECTED_ROWS, rejected.with_columns(file=pl.lit(file), sheet=pl.lit(sheet.name))),
        findings,
        conform(SHEETS, outline(file, sheets, sheet, layout, source, int(is_kept.sum()) + rejected.height)),
    )


def _convert(conversion: Conversion) -> None:
    append_units(conversion.records, conversion.layout, conversion.source)
    convert_times(conversion)
    convert_numbers(conversion)
    conversion.convert_words()
    conversion.fill_defaults()
    apply_cancellations(conversion)
    date_planned_work(conversion)


def _refuse_if_cut_short(file: str, lines: pl.DataFrame, records: Records, layout: Layout) -> None:
    """Half a register would replace the whole one, so a last row that breaks off stops the load."""
    last_line, last = lines.height, records.irregular.filter(line=lines.height).drop("line").rows()
    if records.short == [last_line]:
        last = [(lines["text"][-1], "short", False)]
    for text, fault, is_open in last:
        is_short = fault and len(layout.dialect.split(text)) < layout.width
        is_remark = layout.dialect.delimiter not in text and not re.fullmatch(r"\S*\d\S*", text)
        if (is_short or is_open) and not is_remark:
            raise UnsettledInputError(
                f"{file} is cut short in the middle of line {last_line}. If it is still being copied, run "
                "again when it is complete. If it is whole, end that line with a line break."
            )


def _site_findings(
    file: str, sites: pl.Series, values: dict[str, pl.Series], layout: Layout
) -> list[Finding]:
    """Findings for asset ids and order numbers that recur across sites, and so may be different things."""
    findings = []
    for name in ("asset_id", "work_order_id"):
        if name not in layout.positions or layout.site is None or layout.site in layout.positions[name]:
            continue
        pairs = pl.DataFrame({"id": values[name], "site": sites}).drop_nulls().unique()
        if shared := pairs.filter(pl.col("id").is_duplicated())["id"].unique().sort().to_list():
            fix = f'`columns.{name} = ["{layout.headings[layout.site]}", "{layout.heading_of(name)}"]`'
            message = (
                f"{file}: {name} {first_few(shared, 3)} occurs at several sites, and counts as one. To keep "
                f"them apart, set {fix}."
            )
            findings.append(Finding("warning", "id_at_several_sites", file, message))
    return findings


def _occurred_at(values: dict[str, pl.Series]) -> pl.Series:
    if "occurred_at" in values and not values["occurred_at"].has_nulls():
        return values["occurred_at"]
    candidates = [pl.col(name) for name in ("occurred_at", "started_at", "finished_at") if name in values]
    if "finished_at" in values and "downtime_hours" in values:
        hours = pl.col("downtime_hours")
        microseconds = pl.when(hours.is_between(0, LONGEST_DOWNTIME_HOURS)).then(hours * 3.6e9).round()
        candidates.insert(-1, pl.col("finished_at") - microseconds.cast(pl.Int64).cast(pl.Duration("us")))
    return pl.DataFrame(values).lazy().select(pl.coalesce(candidates)).collect().to_series()


def _line_findings(file: str, records: Records, notes: list[int]) -> list[Finding]:
    findings, skipped = [], set(notes)
    if notes:
        message = (
            f"{file}: taken for totals, titles, units or comments, and not for data: line {first_few(notes)}."
        )
        findings.append(Finding("info", "skipped_lines", file, message))
    if records.titles:
        message = (
            f"{file}: read as titles that hold for the rows beneath them: line {first_few(records.titles)}."
        )
        findings.append(Finding("info", "group_titles", file, message))
    if short := [line for line in records.short if line not in skipped]:
        message = (
            f"{file}: rows that leave off their last cells are read with those empty: "
            f"line {first_few(short)}."
        )
        findings.append(Finding("info", "short_rows", file, message))
    if stray := records.irregular.filter("has_stray_quote")["line"].to_list():
        message = f"{file}: a quote that is never closed was read as text on line {first_few(stray)}."
        findings.append(Finding("info", "stray_quote", file, message))
    return findings
