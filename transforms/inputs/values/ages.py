"""What an export says about its ages besides the numbers: how they were censored."""

import polars as pl

from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.lexicon import listed
from transforms.inputs.values.cells import without
from transforms.inputs.values.conversion import Conversion


def blank_open_bounds(records: Records, layout: Layout) -> None:
    """Empties the bounds of intervals that are written as "inf" or the like."""
    for at in layout.positions_of("last_good", "duration") if "last_good" in layout.positions else ():
        cells = records.cells[at]
        records.cells[at] = without(cells, cells.str.to_lowercase().is_in(sorted(listed("open_ends"))))


def apply_open_bounds(conversion: Conversion) -> None:
    """An interval with no end is a survivor at its start. With no `failed`, any other is a failure."""
    values, is_empty = conversion.values, conversion.is_empty
    if "last_good" not in values or "duration" not in values:
        return
    is_open = is_empty["duration"] & values["last_good"].is_not_null()
    if "failed" in values:
        is_open &= ~values["failed"].fill_null(False)
        values["failed"], is_empty["failed"] = (
            values["failed"].set(is_open, False),
            is_empty["failed"] & ~is_open,
        )
    elif "failed" in conversion.source.defaults:
        values["failed"], is_empty["failed"] = ~is_open, ~is_open
    else:
        values["failed"], is_empty["failed"] = ~is_open, is_open & False
        values["last_good"] = values["last_good"].set(is_empty["last_good"], 0.0)
        if not is_open.any():
            message = (
                "no interval has an open end, so every row is read as a failure. If a column marks the "
                "survivors, map it to `failed`; if there are none, set `defaults.failed = true`."
            )
            conversion.note("warning", "assumed_failed", message)
    values["duration"] = values["last_good"].zip_with(is_open, values["duration"])
    values["last_good"], is_empty["duration"] = (
        without(values["last_good"], is_open),
        is_empty["duration"] & ~is_open,
    )


def outcome_cells(records: Records, layout: Layout) -> pl.Series | None:
    return records.cells[layout.positions["failed"][0]] if "failed" in layout.positions else None


def apply_censoring_words(outcomes: pl.Series | None, conversion: Conversion) -> None:
    """Apply the outcomes that name a kind of censoring.

    "left" means found failed and never seen working; "interval" needs a `last_good`.
    """
    if outcomes is None:
        return
    values = conversion.values
    word = outcomes.str.to_lowercase().str.extract(r"^\s*(left|interval)[\s_-]*(?:censored)?\s*$")
    is_left, is_interval = (
        ((word == name) & values["failed"]).fill_null(False) for name in ("left", "interval")
    )
    last_good = values.get("last_good", pl.repeat(None, len(outcomes), dtype=pl.Float64, eager=True))
    values["last_good"] = last_good.set(is_left, 0.0)
    reason = "an interval-censored failure needs last_good, the age at which it was last seen working"
    rows = (is_interval & last_good.is_null()).arg_true()
    conversion.faults.append(rows.to_frame("row").with_columns(reason=pl.lit(reason)))
