"""Columns that qualify another: the unit of each duration, a flag that cancels, and a planned date."""

import polars as pl

from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.units import time_unit
from transforms.inputs.sources.words import YES_OR_NO, code_key
from transforms.inputs.values.cells import as_shown, blanks_as_null
from transforms.inputs.values.conversion import Conversion
from transforms.inputs.values.time_columns import settled_times
from transforms.inputs.values.times import join_date_and_time, read_times
from transforms.inputs.values.zones import in_utc


def append_units(records: Records, layout: Layout, source: Source) -> None:
    """Writes each row's unit after its figure, as in `90 MIN`, where the reader of numbers finds it."""
    for name, position in layout.unit_columns.items():
        units = blanks_as_null(records.cells[position], keeps_na=False)
        # A preset's "Unit" may head the plant's units instead.
        if name not in source.unit_columns and not any(map(time_unit, units.drop_nulls().unique())):
            continue
        for at in layout.positions.get(name, []):
            figures = records.cells[at]
            is_bare = (figures.str.contains(r"^[^:]*[1-9][\d.,]*(?:e0)?$") & units.is_not_null()).fill_null(
                False
            )
            records.cells[at] = (figures + " " + units).zip_with(is_bare, figures)


def apply_cancellations(conversion: Conversion) -> None:
    """An order whose flag is set is cancelled, whatever its status says."""
    layout, values = conversion.layout, conversion.values
    if layout.cancelled_by is None:
        return
    cells = blanks_as_null(as_shown(conversion.records.cells[layout.cancelled_by]), keeps_na=False)
    meanings = {code: YES_OR_NO.get(code_key(code)) for code in cells.drop_nulls().unique()}
    flags = cells.replace_strict(meanings, default=None, return_dtype=pl.String)
    is_unread = flags.is_null() & cells.is_not_null()
    heading = layout.headings[layout.cancelled_by]
    conversion.reject(is_unread, f"{heading} '" + cells.filter(is_unread) + "' is neither yes nor no")
    is_cancelled = (flags == "true").fill_null(False)
    values["status"] = values.get("status", cells.clear(len(cells))).set(is_cancelled, "cancelled")
    if count := is_cancelled.sum():
        conversion.note("info", "cancelled_by_flag", f"'{heading}' cancels {count:,} order(s).")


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
