"""One export's stored lines to typed rows. Every data row is either kept or rejected with its reason."""

import re
from dataclasses import dataclass, replace

import polars as pl

from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, conform, frame_of
from transforms.errors import UnsettledInputError
from transforms.inputs.formats.decoding import RawExport
from transforms.inputs.formats.json_records import no_records
from transforms.inputs.formats.limits import check_row_size
from transforms.inputs.layout.dependent_rows import (
    Dependents,
    attach_dependents,
    fold_dependents,
    share_among_parts,
)
from transforms.inputs.layout.empty_rows import skip_empty_rows
from transforms.inputs.layout.events import event_codes, finish_at_end_events
from transforms.inputs.layout.grouped_columns import fill_groups
from transforms.inputs.layout.heading_doubts import heading_findings
from transforms.inputs.layout.json_shapes import holds_no_records, with_usual_shape
from transforms.inputs.layout.line_findings import line_findings, site_findings
from transforms.inputs.layout.notes import note_lines
from transforms.inputs.layout.order_rows import one_row_for_each_job
from transforms.inputs.layout.part_lists import one_row_for_each_part, separate_part_lines
from transforms.inputs.layout.records import Records, split_records
from transforms.inputs.layout.sheets import chosen_sheet, outline, sheets_of_export
from transforms.inputs.layout.states import stops_of_states, unbroken_failure_findings
from transforms.inputs.layout.table import Layout
from transforms.inputs.precedent import Precedent
from transforms.inputs.quantities import name_rejected_quantity, sources_by_quantity
from transforms.inputs.roles.unread import unread_findings
from transforms.inputs.sources.source import LOG_KINDS, Source
from transforms.inputs.survivors import refuse_shared_figures, sources_by_outcome
from transforms.inputs.values.ages import (
    apply_censoring_words,
    apply_open_bounds,
    blank_open_bounds,
    outcome_cells,
)
from transforms.inputs.values.attributes import read_attributes
from transforms.inputs.values.conventions import Conventions
from transforms.inputs.values.conversion import Conversion
from transforms.inputs.values.intervals import read_interval_units
from transforms.inputs.values.number_columns import convert_numbers
from transforms.inputs.values.rejected import rejected_rows
from transforms.inputs.values.row_units import apply_row_units
from transforms.inputs.values.side_columns import apply_cancellations, apply_failure_mark, date_planned_work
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
    conventions: str = ""

    def tables(self, source: Source) -> Tables:
        rows = {source.table: self.kept, REJECTED_ROWS: self.rejected, SHEETS: self.sheets}
        return rows | findings_table(self.findings)


def read_export(file: str, raw: RawExport, source: Source, precedent: Precedent | None = None) -> Reading:
    """Read one export into kept rows, rejected rows and findings.

    Raises ConfigurationError where the source does not suit the file, InputError where none could.
    """
    precedent = precedent or Precedent()
    if holds_no_records(file, raw, source, precedent):
        if source.snapshot or source.kind not in LOG_KINDS:
            raise no_records(file)
        return Reading(frame_of(source.table), frame_of(REJECTED_ROWS), [], frame_of(SHEETS))
    raw, of_shape = with_usual_shape(file, raw, source, precedent)
    if source.survivor_columns:
        # Each pass leaves the other's columns unread.
        both = [
            each
            for table in (source.columns, source.survivor_columns)
            for named in table.values()
            for each in named
        ]
        source = source.model_copy(update={"set_aside": [*source.set_aside, *both]})
        failures, survivors = (_read_table(file, raw, each, precedent) for each in sources_by_outcome(source))
        refuse_shared_figures(file, failures.kept, survivors.kept, source)
        reading = _stack_passes([failures, survivors])
    elif source.quantities:
        reading = _stack_passes(_read_each_quantity(file, raw, source, precedent))
    else:
        reading = _read_table(file, raw, source, precedent)
    return replace(reading, findings=of_shape + reading.findings)


def _read_each_quantity(file: str, raw: RawExport, source: Source, precedent: Precedent) -> list[Reading]:
    passes = []
    for quantity, own in sources_by_quantity(source).items():
        each = _read_table(file, raw, own, precedent)
        passes.append(replace(each, rejected=name_rejected_quantity(each.rejected, quantity)))
        # One column's decimal mark settles the next one's.
        precedent = replace(precedent, conventions=precedent.conventions | set(each.conventions.split()))
    return passes


def _stack_passes(passes: list[Reading]) -> Reading:
    """Join the passes over a table whose rows each hold several records."""
    kept = pl.concat(each.kept for each in passes).sort("line", maintain_order=True)
    rejected = pl.concat(each.rejected for each in passes).unique(["line", "reason"], maintain_order=True)
    findings = [found for each in passes for found in each.findings if found.code != "empty_rows"]
    data_rows = pl.when(pl.col("status") == "read").then(pl.lit(kept.height + rejected.height, pl.Int64))
    return Reading(
        kept,
        rejected.sort("line", maintain_order=True),
        list(dict.fromkeys(findings)),
        passes[0].sheets.with_columns(data_rows=data_rows),
        " ".join(sorted({word for each in passes for word in each.conventions.split()})),
    )


def _read_table(file: str, raw: RawExport, source: Source, precedent: Precedent) -> Reading:
    sheets = sheets_of_export(file, raw, source)
    sheet, findings = chosen_sheet(file, sheets, source)
    findings += sheet.findings
    lines, layout = sheet.lines, sheet.layout(file, source)
    records = split_records(lines, layout)
    for line, size in (
        records.irregular.select("line", pl.col("text").str.len_bytes()).top_k(1, by="text").rows()
    ):
        check_row_size(file, line, size)
    dependents = attach_dependents(file, lines, records, layout, source)
    is_filled, of_groups = fill_groups(file, records, layout, source)
    records, of_empty = skip_empty_rows(file, records, layout, source)
    sites = None if layout.site is None else records.cells[layout.site]
    codes = event_codes(records, layout, source)
    findings += separate_part_lines(file, records, layout, source)
    blank_open_bounds(records, layout)
    converted_layout, age_unit = (
        read_interval_units(file, records, layout, source)
        if "interval" in source.mappable
        else apply_row_units(records, layout, source)
    )
    conversion = Conversion(
        file, source, converted_layout, records, conventions=Conventions(precedent.conventions)
    )
    attributes, attribute_findings = read_attributes(file, records, layout, source)
    outcomes = outcome_cells(records, layout)
    _convert(conversion, dependents)
    values = conversion.values
    values |= attributes | age_unit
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
        findings += site_findings(file, sites, values, layout)
    is_kept = ~records.line.is_in(pl.concat([rejected["line"], pl.Series(notes, dtype=pl.Int64)]).implode())
    values["line"] = records.line
    if not is_kept.all():
        # One column at a time, so that the table is never held twice.
        values = {name: values.pop(name).filter(is_kept) for name in list(values)}
    if codes is not None:
        values["finished_at"], unfinished = finish_at_end_events(file, values, codes.filter(is_kept), source)
        findings += unfinished
    findings += (
        dependents.findings
        + of_groups
        + of_empty
        + heading_findings(file, layout, source)
        + conversion.findings
    )
    findings += line_findings(file, records, layout, notes) + unread_findings(file, lines, layout, source)
    kept = conform(source.table, pl.DataFrame(values).with_columns(file=pl.lit(file)))
    rejected = rejected.filter(~pl.col("line").is_in(notes))
    if source.kind == "work_orders":
        kept = fold_dependents(kept, dependents.links)
        if "work_order_id" in layout.positions:
            kept, of_rows = one_row_for_each_job(file, kept, lines, source)
            findings += of_rows
        kept, of_stops = _settle_stops(file, share_among_parts(kept, dependents.links), rejected, source)
        findings += of_stops
    return Reading(
        kept,
        conform(REJECTED_ROWS, rejected.with_columns(file=pl.lit(file), sheet=pl.lit(sheet.name))),
        findings,
        conform(SHEETS, outline(file, sheets, sheet, layout, source, int(is_kept.sum()) + rejected.height)),
        " ".join(sorted(conversion.conventions.shown)),
    )


def _settle_stops(
    file: str, orders: pl.DataFrame, rejected: pl.DataFrame, source: Source
) -> tuple[pl.DataFrame, list[Finding]]:
    findings = unbroken_failure_findings(file, orders) if source.state_log is None else []
    if source.state_log:
        orders, findings = stops_of_states(file, orders, rejected)
    orders, of_parts = one_row_for_each_part(file, orders, source)
    return orders, findings + of_parts


def _convert(conversion: Conversion, dependents: Dependents) -> None:
    convert_times(conversion)
    convert_numbers(conversion)
    conversion.convert_words()
    apply_open_bounds(conversion)
    conversion.fill_defaults()
    apply_failure_mark(conversion)
    if dependents.stray_tasks:
        is_stray = conversion.records.line.is_in(dependents.stray_tasks)
        conversion.values["work_type"] = conversion.values["work_type"].set(is_stray, "other")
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


def _occurred_at(values: dict[str, pl.Series]) -> pl.Series:
    if "occurred_at" in values and not values["occurred_at"].has_nulls():
        return values["occurred_at"]
    candidates = [pl.col(name) for name in ("occurred_at", "started_at", "finished_at") if name in values]
    if "finished_at" in values and "downtime_hours" in values:
        hours = pl.col("downtime_hours")
        microseconds = pl.when(hours.is_between(0, LONGEST_DOWNTIME_HOURS)).then(hours * 3.6e9).round()
        candidates.insert(-1, pl.col("finished_at") - microseconds.cast(pl.Int64).cast(pl.Duration("us")))
    return pl.DataFrame(values).lazy().select(pl.coalesce(candidates)).collect().to_series()
