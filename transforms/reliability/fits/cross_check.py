"""Holding the batched solver to lifelines, on a few fits of every run."""

import hashlib
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import polars as pl

from models.life.batch import Batch
from models.life.distribution import Life
from models.life.lifelines_fit import fit_with_lifelines
from models.life.sample import Sample
from transforms.common.findings import Finding

_FITS_CHECKED = 6
# Both must be passed: lifelines stops early where the likelihood is flat.
_RELATIVE_TOLERANCE = 1e-3
_STANDARD_ERRORS = 0.02


CrossCheck = Callable[[], list[Finding]]


class _CheckedFit(NamedTuple):
    component: str
    measure: str
    life: Life
    location_variance: float
    log_spread_variance: float
    sample: Sample


def prepare_cross_check(fits: pl.DataFrame, batch: Batch) -> CrossCheck | None:
    """`fits` carry their `sample` in the batch. Which ones are checked depends on their names alone."""
    batched = fits.filter(pl.col("engine") == "batched")
    names = batched.select(pl.concat_str("component", "measure", "distribution")).to_series()
    order = sorted(
        range(len(names)), key=[hashlib.sha256(name.encode()).digest() for name in names].__getitem__
    )
    checked = [
        _CheckedFit(
            fit["component"],
            fit["measure"],
            Life.of(fit["distribution"], **fit),
            fit["location_variance"],
            fit["log_spread_variance"],
            batch[fit["sample"]],
        )
        for fit in batched[order[:_FITS_CHECKED]].iter_rows(named=True)
    ]
    return partial(_find_disagreements, checked) if checked else None


def _find_disagreements(fits: Sequence[_CheckedFit]) -> list[Finding]:
    findings = []
    for fit in fits:
        ours, theirs = fit.life, fit_with_lifelines(fit.life.family, fit.sample)
        which = f"{ours.family.value} fit of its {fit.measure} data"
        if theirs is None:
            message = f"lifelines did not converge on the {which}, so the batched solver's is unchecked."
            findings.append(Finding("info", "engine_unchecked", fit.component, message))
            continue
        gaps = abs(float(theirs.location - ours.location)), abs(math.log(theirs.spread / ours.spread))
        if any(
            gap > max(_RELATIVE_TOLERANCE, _STANDARD_ERRORS * math.sqrt(variance))
            for gap, variance in zip(gaps, (fit.location_variance, fit.log_spread_variance), strict=True)
        ):
            message = (
                f"The batched solver and lifelines differ by {max(gaps):.1%} on the {which}. "
                'Set [fit] engine = "lifelines" to compare all results, and report this.'
            )
            findings.append(Finding("warning", "engine_disagreement", fit.component, message))
    return findings
