"""Failure models from lives, or from the histories of repairable units."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from meantime.component import ComponentInputs
from meantime.fitted_model import FittedModel
from models.life.sample import Sample

_FAMILIES = ("weibull", "lognormal")


def fit_lives(
    age: ArrayLike,
    failed: ArrayLike = True,
    *,
    entry: ArrayLike = 0.0,
    count: ArrayLike = 1,
    last_good: ArrayLike = np.nan,
    known_shape: float | None = None,
    families: Sequence[str] = _FAMILIES,
    confidence: float = 0.9,
) -> FittedModel:
    """Fit the lives of parts that are replaced when they fail, as a run fits a `lifetimes` source.

    With R the reliability and f the density, a failure at age t adds f(t) to the likelihood, a suspension
    R(t), and a failure between inspections R(last_good) − R(t). Each is divided by R(entry). The families
    and an early-failure mixture are then weighed by Bayesian model averaging. With fewer than three
    failures and no `known_shape`, a constant rate is assumed, and the fit says so.

    Args:
        age: Operating hours at failure or suspension. For a failure found at an inspection, the age then.
        failed: True, 1 or "F" for a failure; False, 0 or "S" for a suspension (right censoring).
        entry: The age at which observation began (left truncation).
        count: How many parts the row stands for.
        last_good: The age at which a failed part was last seen working (interval censoring), 0 if it never
            was, and None or NaN if it failed at `age` exactly.
        known_shape: A Weibull shape to take as known, so that only the scale is fitted (Weibayes).
        families: "weibull" and "lognormal", with "loglogistic" if wanted.
        confidence: The two-sided level of all bounds.

    Each of the first five is one value for all rows, or a list, array or column with one for each.

    Raises:
        ValueError: An argument is unusable, or nothing has failed. The message names the cause.

    Example:
        >>> fit = fit_lives([410, 620, 700, 880, 950, 1000], ["F", "F", "F", "F", "F", "S"])
        >>> fit.model, round(float(fit.life.shape), 2)
        ('weibull', 3.73)

    Reference:
        lifelines' `WeibullFitter` documents the same model, with λ for the scale and ρ for the shape.
    """
    rows = _rows(Sample.of(age, failed, entry, count, last_good)).with_columns(is_cumulative=False)
    inputs = ComponentInputs(rows, {}, {"fit": {"families": families, "confidence": confidence}})
    return FittedModel(inputs.with_cells(known_shape=known_shape))


def fit_history(
    age: ArrayLike,
    failed: ArrayLike = True,
    *,
    unit: ArrayLike = "unit",
    repair: Literal["as_new", "as_old", "imperfect"] | None = None,
    families: Sequence[str] = _FAMILIES,
    confidence: float = 0.9,
) -> FittedModel:
    """Fit the recurrent failures of repairable units, as a run fits a source of cumulative ages.

    After a repair at age t a unit goes on as if its age were q t (Kijima's type I virtual age). At q = 0
    repairs renew. At q = 1 they are minimal, and (t / scale)^shape failures are expected by age t: the
    power-law, or Crow-AMSAA, process. These, a first life unlike the later ones, and a gamma frailty
    between units are weighed by Bayesian model averaging.

    Args:
        age: The unit's operating hours since new, at each failure and at the end of its observation.
            After an overhaul that makes it as new, give it another name and count from 0 again.
        failed: True, 1 or "F" for a failure; False, 0 or "S" for the end of observation. A unit with no
            such row was watched until its last failure.
        unit: The name of each row's unit. By default all rows are of one.
        repair: What a repair does, where you know: "as_new", "as_old" or "imperfect".
        families: "weibull" and "lognormal", with "loglogistic" if wanted.
        confidence: The two-sided level of all bounds.

    Raises:
        ValueError: An argument is unusable, or nothing has failed. The message names the cause.

    Example:
        >>> fit_history([900, 1500, 1900, 2150, 2300, 2400], repair="as_old").model
        'minimal_repair'

    Reference:
        SurPyval's `GeneralizedRenewal` documents Kijima's models and the meaning of q.
    """
    rows = _rows(Sample.of(age, failed))
    rows = rows.with_columns(asset_id=_unit_names(unit, rows.height), is_cumulative=True)
    is_early_end = ~pl.col("failed") & (pl.col("duration") < pl.max("duration").over("asset_id"))
    for name, end in rows.filter(is_early_end)["asset_id", "duration"].head(1).rows():
        raise ValueError(
            f"The observation of '{name}' ends at {end:g}, but it has a later row. Give each unit a name in "
            "`unit`, and its whole age in `age`. For separate lives, use fit_lives."
        )
    inputs = ComponentInputs(rows, {}, {"fit": {"families": families, "confidence": confidence}})
    return FittedModel(inputs.with_cells(repair=repair))


def _rows(sample: Sample) -> pl.DataFrame:
    if sample.age.ndim != 1 or not sample.age.size:
        raise ValueError("age must be a flat list with at least one value.")
    if (is_unusable := (sample.count % 1 != 0) | (sample.count < 1) | (sample.count > 2**53)).any():
        at = int(is_unusable.argmax())
        raise ValueError(f"count must be a whole number above 0, but at index {at} it is {sample.count[at]}.")
    columns = {name: getattr(sample, name) for name in ("entry", "failed", "count", "last_good")}
    return pl.DataFrame({"duration": sample.age, **columns}).fill_nan(None)


def _unit_names(unit: ArrayLike, rows: int) -> pl.Series:
    unmasked = np.ma.filled(unit.astype(object), "") if isinstance(unit, np.ma.MaskedArray) else unit
    given = np.asarray(unmasked, dtype=object)
    if given.ndim and given.shape != (rows,):
        raise ValueError(f"unit and age differ in length: {given.size} and {rows}.")
    names = pl.Series([str(each).strip() for each in np.broadcast_to(given, rows)])
    for at in names.is_in(["", "None", "nan", "<NA>"]).arg_true()[:1]:
        raise ValueError(f"Every row needs a unit, but the one at index {at} has none.")
    return names
