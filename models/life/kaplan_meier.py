"""The product-limit estimate of reliability, with late entry; Turnbull's where failures lie in intervals."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices, floats
from models.life.batch import Batch
from models.life.bounds import two_sided_z
from models.life.turnbull import turnbull


@dataclass(frozen=True)
class SurvivalCurve:
    """Reliability just after each age with a failure, among units that reached `from_age`.

    The curves of a batch lie end to end, and `owner` gives each step's sample.
    """

    owner: Indices
    age: Array
    from_age: Array
    at_risk: Array
    failures: Array
    reliability: Array
    log_variance: Array

    def bounds(self, confidence: float) -> tuple[Array, Array]:
        """Greenwood's bounds on the log-log scale; NaN where the curve is zero, or is Turnbull's."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            power = np.exp(two_sided_z(confidence) * np.sqrt(self.log_variance) / -np.log(self.reliability))
        return self.reliability**power, self.reliability ** (1 / power)


def kaplan_meier(batch: Batch) -> SurvivalCurve:
    """The nonparametric maximum-likelihood curve of each sample, whose rows are in order of age."""
    curve = _product_limit(batch)
    if not batch.rows.has_intervals:
        return curve
    is_kept = ~batch.has_intervals[curve.owner]
    parts = [[values[is_kept] for values in vars(curve).values()]]
    for index in batch.has_intervals.nonzero()[0].tolist():
        steps = turnbull(batch[index])
        parts.append([np.full(len(steps.age), index), *steps, np.full(len(steps.age), np.nan)])
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return SurvivalCurve(*(column[order] for column in columns))


def _product_limit(batch: Batch) -> SurvivalCurve:
    """The Kaplan-Meier estimate.

    Where the risk set falls empty the curve restarts, conditional on that age.
    """
    rows = batch.rows
    is_new_age = np.concatenate([[True], rows.age[1:] != rows.age[:-1]])
    is_new_age[batch.starts] = True
    firsts = is_new_age.nonzero()[0]
    owner, ages = batch.owner[firsts], rows.age[firsts]
    exits, failures = (np.add.reduceat(each, firsts) for each in (rows.count, rows.count * rows.failed))
    at_risk = np.cumsum(batch.units)[owner] - (np.cumsum(exits) - exits)
    from_age = np.zeros(len(ages))
    if rows.entry.any():
        waiting, from_age = _late_entries(batch, owner, ages)
        at_risk -= waiting

    starts_stretch = np.concatenate([[True], (at_risk == exits)[:-1]])
    stretch, steps = np.cumsum(starts_stretch) - 1, failures.nonzero()[0]
    stretch, at_risk, failures = stretch[steps], at_risk[steps], failures[steps]
    steps_before = np.concatenate([[0], np.cumsum(np.bincount(stretch))])[stretch]

    def within_stretch(terms: Array) -> Array:
        totals = np.concatenate([[0.0], np.cumsum(terms)])
        return floats(totals[1:] - totals[steps_before])

    is_exhausted = at_risk == failures
    survivors = np.where(is_exhausted, at_risk, at_risk - failures)
    reliability = np.where(is_exhausted, 0.0, np.exp(within_stretch(np.log(survivors / at_risk))))
    log_variance = np.where(is_exhausted, np.nan, within_stretch(failures / (at_risk * survivors)))
    from_age = from_age[starts_stretch][stretch]
    return SurvivalCurve(owner[steps], ages[steps], from_age, at_risk, failures, reliability, log_variance)


def _late_entries(batch: Batch, owner: Indices, ages: Array) -> tuple[Array, Array]:
    """For each age, the units yet to enter, and the first entry since the age before it."""
    rows, is_late = batch.rows, batch.rows.entry > 0
    # Complex numbers sort by their real part first, so one search serves every sample.
    entries = batch.owner[is_late] + 1j * rows.entry[is_late]
    order = np.argsort(entries)
    entries, entered = entries[order], np.concatenate([[0.0], np.cumsum(rows.count[is_late][order])])
    upcoming = np.searchsorted(entries, owner + 1j * ages)
    waiting = np.cumsum(batch.total(rows.count * is_late))[owner] - entered[upcoming]
    from_age = np.append(entries.imag, 0.0)[np.roll(upcoming, 1)]
    from_age[np.searchsorted(owner, np.arange(len(batch)))] = np.minimum.reduceat(rows.entry, batch.starts)
    return floats(waiting), from_age
