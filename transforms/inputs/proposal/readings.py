"""Recognise a meter: a number that rises with time on each asset."""

import polars as pl

from transforms.inputs.proposal.field import Field, share_true
from transforms.inputs.proposal.fit import TableFit
from transforms.inputs.proposal.vocabulary import LIKELY, POSSIBLE, USUAL

_FEWEST_STEPS = 6


def match_reading(fit: TableFit) -> None:
    """Finds the meter: a number that rises in most steps, since a meter may be reset or misread."""
    named, date = fit.first("reading"), fit.date
    if date is None or fit.strength("reading") >= USUAL:
        return
    if named and _rises(_steps(named, date, fit.assets), 1):
        fit.take("reading", [named], LIKELY, "it rises with the date on each asset")
        return
    fit.drop("reading")
    for field in fit.free:
        if not field.is_number or field.has_id_heading or field.filled_share < 0.9:
            continue
        if _rises(_steps(field, date, fit.assets), _FEWEST_STEPS) and not _is_serial(field, date):
            fit.take("reading", [field], POSSIBLE, "it rises with the date on each asset")
            return


def _is_serial(field: Field, date: Field) -> bool:
    """Whether a rising number is a serial number: it rises by ones, or across all assets alike."""
    rows = pl.DataFrame({"value": field.numbers, "at": date.times}).drop_nulls().sort("value")
    is_in_time_order = share_true(rows["at"] >= rows["at"].shift()) >= 0.98
    return field.is_unique and (is_in_time_order or share_true(rows["value"].diff() == 1) >= 0.5)


def _steps(field: Field, date: Field, assets: pl.Series) -> pl.Series:
    rows = pl.DataFrame({"asset": assets, "at": date.times, "value": field.numbers})
    rows = rows.drop_nulls(["at", "value"]).sort("at", "value")
    return rows.select(pl.col("value").diff().over("asset"))[:, 0].drop_nulls()


def _rises(steps: pl.Series, fewest: int) -> bool:
    return len(steps) >= fewest and share_true(steps >= 0) >= 0.9 and share_true(steps > 0) >= 0.5
