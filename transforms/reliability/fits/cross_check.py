"""Holding the batched solver to lifelines, on a few fits of every run."""

import hashlib
import math

import polars as pl

from models.life.batch import Batch
from models.life.distribution import Life
from models.life.lifelines_fit import fit_with_lifelines
from transforms.common.findings import Finding

_FITS_CHECKED = 6
# Both must be passed: lifelines stops early where the likelihood is flat.
_RELATIVE_TOLERANCE = 1e-3
_STANDARD_ERRORS = 0.02


def disagreements(fits: pl.DataFrame, batch: Batch) -> list[Finding]:
    """`fits` carry their `sample` in the batch. Which ones are checked depends on their names alone."""
    batched = fits.filter(pl.col("engine") == "batched")
    names = batched.select(pl.concat_str("component", "measure", "distribution")).to_series()
    order = sorted(
        range(len(names)), key=[hashlib.sha256(name.encode()).digest() for name in names].__getitem__
    )
    findings = []
    for fit in batched[order[:_FITS_CHECKED]].iter_rows(named=True):
        ours = Life.of(fit["distribution"], **fit)
        theirs = fit_with_lifelines(ours.family, batch[fit["sample"]])
        which = f"{fit['distribution']} fit of its {fit['measure']} data"
        if theirs is None:
            message = f"lifelines did not converge on the {which}, so the batched solver's is unchecked."
            findings.append(Finding("info", "engine_unchecked", fit["component"], message))
            continue
        gaps = {
            "location_variance": abs(float(theirs.location - ours.location)),
            "log_spread_variance": abs(math.log(theirs.spread / ours.spread)),
        }
        if any(
            gap > max(_RELATIVE_TOLERANCE, _STANDARD_ERRORS * math.sqrt(fit[name]))
            for name, gap in gaps.items()
        ):
            message = (
                f"The batched solver and lifelines differ by {max(gaps.values()):.1%} on the {which}. "
                'Set [fit] engine = "lifelines" to compare all results, and report this.'
            )
            findings.append(Finding("warning", "engine_disagreement", fit["component"], message))
    return findings
