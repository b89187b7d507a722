"""The check, in every run, that the roots of the tree hold what the ledger does."""

import math

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, as_text, frame_of
from transforms.inputs.window import HAPPENED
from transforms.plant.calendar import Calendar
from warehouse.tables.plant import ASSET_ACTIVITY, ASSET_ANCESTORS, LEDGER_CHECKS, PLANT_ASSETS

_MEASURES = ("cost", "labour_hours", "orders")
# Sums of millions of figures differ in their last digits with the order of adding.
_RELATIVE_ERROR, _ABSOLUTE_ERROR = 1e-11, 1e-3


def check_against_ledger(star: Tables, ledger: pl.DataFrame, calendar: Calendar) -> Tables:
    """Rolls the months up as a user would, and compares the roots' totals with the orders' own."""
    in_ledger = (
        ledger.lazy()
        .filter(HAPPENED, calendar.covers(pl.col("occurred_at")))
        .select(pl.sum("cost", "labour_hours"), orders=pl.sum("share"))
        .collect()
    )
    roots = star[PLANT_ASSETS].filter(depth=0).select(ancestor_id="asset_id")
    at_roots = (
        as_text(star[ASSET_ACTIVITY].group_by("asset_id").agg(pl.sum(*_MEASURES)))
        .join(star[ASSET_ANCESTORS], on="asset_id")
        .join(roots, on="ancestor_id")
    )
    totals = {name: (in_ledger[name].item(), math.fsum(at_roots[name])) for name in _MEASURES}
    checks = frame_of(
        LEDGER_CHECKS,
        (
            {
                "measure": name,
                "in_ledger": round(booked, 2),
                "at_roots": round(rolled_up, 2),
                "is_equal": math.isclose(booked, rolled_up, rel_tol=_RELATIVE_ERROR, abs_tol=_ABSOLUTE_ERROR),
            }
            for name, (booked, rolled_up) in totals.items()
        ),
    )
    message = pl.format(
        "The orders total {} and the tree's roots {}, so the KPIs are withheld. This is a fault in "
        "Meantime; please report it.",
        "in_ledger",
        "at_roots",
    )
    faults = finding_per_row(checks.filter(is_equal=False), "error", "ledger_mismatch", "measure", message)
    return {LEDGER_CHECKS: checks} | faults
