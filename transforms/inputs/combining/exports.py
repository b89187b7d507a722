"""The rows of every export as one table of each kind, with each order counted once."""

import polars as pl

from transforms.common.findings import findings_table
from transforms.common.frames import Tables, conform, merged
from transforms.inputs.combining.changes import change_findings
from transforms.inputs.combining.copies import EXPORT
from transforms.inputs.combining.increments import add_up_increments, mark_increments
from transforms.inputs.combining.lost_units import without_lopsided_lives
from transforms.inputs.combining.numbered import one_copy_of_each_number
from transforms.inputs.combining.rejections import settle_rejections
from transforms.inputs.combining.repeats import last_of_each_key, last_of_each_reading
from transforms.inputs.combining.spelling import unify_spelling
from transforms.inputs.combining.unnumbered import one_copy_of_each_job
from transforms.inputs.combining.versions import LOGS
from warehouse.tables.audit import REJECTED_ROWS, SHEETS
from warehouse.tables.inputs import ASSETS, CONDITION_READINGS, INPUTS_BY_KIND, LIFE_DATA, METERS, WORK_ORDERS


def combine(read: Tables, files: pl.DataFrame, max_rejected_share: float) -> Tables:
    """Join the exports into one table of each kind.

    `read` has the tables of each reading in load order, with each row's `load_id` and `source` number.
    """
    inputs, spellings = unify_spelling({table: read[table] for table in INPUTS_BY_KIND.values()})
    orders, repeats = _distinct_orders(inputs.pop(WORK_ORDERS), read[SHEETS])
    inputs[WORK_ORDERS], rejections = settle_rejections(read[REJECTED_ROWS], orders, files)
    inputs[LIFE_DATA], lost = without_lopsided_lives(
        inputs[LIFE_DATA], rejections[REJECTED_ROWS], max_rejected_share
    )
    inputs[METERS], of_meters = mark_increments(inputs[METERS])
    keyed = [last_of_each_key(table, inputs.pop(table)) for table in (ASSETS, *LOGS) if table.key]
    keyed.append(last_of_each_reading(inputs.pop(CONDITION_READINGS)))
    changes = findings_table(change_findings(read[SHEETS], files))
    tables = merged(inputs, *keyed, rejections, {SHEETS: read[SHEETS]}, spellings, repeats, lost, changes)
    tables[METERS], of_gaps = add_up_increments(tables[METERS])
    tables = merged(tables, of_meters, of_gaps)
    return {table: conform(table, frame) for table, frame in tables.items()}


def _distinct_orders(orders: pl.DataFrame, sheets: pl.DataFrame) -> tuple[pl.DataFrame, Tables]:
    if orders.is_empty() or orders.select(EXPORT.first() == EXPORT.last()).item():
        return orders, {}
    orders, of_numbers = one_copy_of_each_number(orders, sheets)
    orders, of_jobs = one_copy_of_each_job(orders, sheets)
    return orders, merged(of_numbers, of_jobs)
