"""Columns that qualify an order: a flag that cancels, a mark of a breakdown, and a planned date."""

import polars as pl

from transforms.inputs.sources.words import YES_OR_NO, code_key, first_few
from transforms.inputs.values.cells import as_shown, blanks_as_null
from transforms.inputs.values.conversion import Conversion
from transforms.inputs.values.time_columns import settled_times
from transforms.inputs.values.times import join_date_and_time, read_times
from transforms.inputs.values.zones import in_utc


def _read_flags(conversion: Conversion, position: int, *, is_strict: bool = True) -> pl.Series:
    cells = blanks_as_null(as_shown(conversion.records.cells[position]), keeps_na=False)
    meanings = {code: YES_OR_NO.get(code_key(code)) for code in cells.drop_nulls().unique()}
    flags = cells.replace_strict(meanings, default=None, return_dtype=pl.String)
    if is_strict:
        is_unread = flags.is_null() & cells.is_not_null()
        heading = conversion.layout.headings[position]
        conversion.reject(is_unread, f"{heading} '" + cells.filter(is_unread) + "' is neither yes nor no")
    return (flags == "true").fill_null(False)


def apply_cancellations(conversion: Conversion) -> None:
    """An order whose flag is set is cancelled, whatever its status says."""
    layout, values = conversion.layout, conversion.values
    if layout.cancelled_by is None:
        return
    is_cancelled = _read_flags(conversion, layout.cancelled_by)
    unknown = pl.repeat(None, len(is_cancelled), dtype=pl.String, eager=True)
    values["status"] = values.get("status", unknown).set(is_cancelled, "cancelled")
    if count := is_cancelled.sum():
        heading = layout.headings[layout.cancelled_by]
        conversion.note("info", "cancelled_by_flag", f"'{heading}' cancels {count:,} order(s).")


def apply_failure_mark(conversion: Conversion) -> None:
    """An order that is marked as a breakdown is a failure, whatever its type says."""
    layout, values = conversion.layout, conversion.values
    position = layout.suspects.get("failure_mark", layout.failure_mark)
    if position is None:
        return
    is_read, heading = layout.failure_mark is not None, layout.headings[position]
    is_marked = _read_flags(conversion, position, is_strict=is_read)
    lines = conversion.records.line.filter(is_marked & values["work_type"].ne_missing("failure"))
    what = f"'{heading}' marks {len(lines):,} order(s) of other types as breakdowns: line {first_few(lines)}."
    if is_read and len(lines):
        values["work_type"] = values["work_type"].set(is_marked, "failure")
        conversion.note("info", "breakdown_mark", f"{what} They count as failures.")
    elif len(lines):
        fix = f'To count them as failures, set `failure_mark = "{heading}"`; else set it to `""`.'
        conversion.note("warning", "breakdown_mark", f"{what} {fix}")


def date_planned_work(conversion: Conversion) -> None:
    """Where repeats keep the first request's date, planned work occurs on its scheduled or closing day."""
    layout, source, values = conversion.layout, conversion.source, conversion.values
    if not (source.cmms and source.cmms.planned_at) or "occurred_at" in source.columns:
        return
    dates = [values[name] for name in ("finished_at",) if name in values]
    if layout.planned_at is not None:
        cells = blanks_as_null(as_shown(conversion.records.cells[layout.planned_at]), keeps_na=False)
        both, is_utc = read_times(join_date_and_time([cells]), source.timezone)
        planned = settled_times(conversion, both)
        if source.timezone:
            planned = in_utc({"": planned}, {"": is_utc}, source.timezone)[0][""]
        dates.append(planned.alias("planned_at"))
    if dates and "occurred_at" in values:
        earliest = pl.DataFrame({str(at): each for at, each in enumerate(dates)}).min_horizontal()
        is_moved = ((values["work_type"] != "failure") & earliest.is_not_null()).fill_null(False)
        values["occurred_at"] = earliest.zip_with(is_moved, values["occurred_at"])
