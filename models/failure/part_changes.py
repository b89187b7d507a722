"""A change of part or supplier, as a change point in the date on which each part was fitted.

The scan weighs every date at once, over a grid of Weibull lives whose level integrates out.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from models.arrays import Array, floats
from models.failure.clock import HOURS_PER_YEAR
from models.failure.prior import USUAL_SHAPES, log_normal_between
from models.failure.spans import Spans

# The standard deviations of ln(life) and ln(shape) between the old parts and the new.
LIFE_CHANGE, SHAPE_CHANGE = 0.8, 0.25
_CELLS = 48
_SHAPES = np.geomspace(0.6, 7.0, 8)
_LOG_RATIOS = np.array([-1.6, -1.15, -0.8, -0.52, -0.3, -0.12, 0.12, 0.3, 0.52, 0.8, 1.15, 1.6])
# Priors of those ratios. A slight change is no change, and if it counted, no history could speak against one.
_AS_FITTED = np.gradient(_LOG_RATIOS) * np.exp(-((_LOG_RATIOS / LIFE_CHANGE) ** 2) / 2)
_MATERIAL = _AS_FITTED * np.expm1(-((_LOG_RATIOS / 0.45) ** 2)) ** 2


@dataclass(frozen=True)
class ChangeScan:
    """`old_share` is each span's chance of holding a part from before the change. The rest is by component.

    `date` has rows for the median and the 5% and 95% points. `log_odds` is the Bayes factor of a change, and
    `log_search` corrects the evidence of a fit to `old_share`, since the data chose the date
    and only a material change counts.
    """

    old_share: Array
    date: Array
    log_odds: Array
    log_search: Array


def scan_for_changes(spans: Spans) -> ChangeScan:
    """A change gets no credit where the time since renewal sorts the lives clearly better than the date does.

    That is a new fleet settling down, or one that is only patched.
    """
    scan = _scan(spans)
    if len(rows := np.flatnonzero(scan.log_odds > 0)):
        own = spans.of_components(rows)
        since = 1 + own.since_renewal / HOURS_PER_YEAR + 0 * own.start_date
        by_age = _scan(replace(own, start_date=since, end_date=since + own.age / HOURS_PER_YEAR))
        lost = scan.log_odds[rows] * np.clip((by_age.log_odds - scan.log_odds[rows] - 1) / 3, 0, 1)
        scan.log_odds[rows] -= lost
        scan.log_search[rows] -= lost
    return scan


def _scan(spans: Spans) -> ChangeScan:
    is_dated = ~np.isnan(spans.start_date)
    if not is_dated.any():
        never = np.full(spans.components, -np.inf)
        return ChangeScan(np.zeros(len(is_dated)), np.full((3, spans.components), np.nan), never, never)
    first = 1e4 - spans.largest(np.where(is_dated, 1e4 - spans.start_date, 0))
    last = np.maximum(spans.largest(np.nan_to_num(spans.end_date)), first + 1e-3)
    # Cells keep their places in the calendar from night to night.
    step = 2.0 ** np.ceil(np.log2((last - first) / (_CELLS - 1)))
    edges = (np.floor(first / step)[:, None] + np.arange(_CELLS)) * step[:, None]
    place = np.nan_to_num(spans.start_date - edges[spans.owner, 0]) // step[spans.owner]
    cell = spans.owner * _CELLS + np.clip(place, 0, _CELLS - 1).astype(int)
    grid = _Grid(spans, cell, is_dated & np.isnan(spans.asset_age))

    share = np.clip((edges - first[:, None]) / (last - first)[:, None], 0, 1)
    prior = (share * (1 - share)) ** 2 + 1e-300
    by_date = grid.by_date() + np.log(prior / prior.sum(axis=1, keepdims=True))
    changed = special.logsumexp(by_date, axis=1)
    reached = np.exp(by_date - changed[:, None]).cumsum(axis=1)
    old_share = np.clip(1 - reached, 0, 1)
    dates = [
        np.take_along_axis(edges, (reached >= at).argmax(axis=1)[:, None], 1)[:, 0]
        for at in (0.5, 0.05, 0.95)
    ]
    log_odds = np.where(first < 1e4, changed - grid.by_shares(np.zeros_like(share)), -np.inf)
    own = np.where(np.isnan(spans.asset_age), old_share.ravel()[cell], 1.0) * is_dated
    return ChangeScan(own, floats(dates), log_odds, np.clip(changed - grid.by_shares(old_share), -30, 1))


class _Grid:
    """Log evidence, up to a constant. Arrays are (component, cell, shape, old life over new)."""

    def __init__(self, spans: Spans, cell: np.ndarray, is_used: np.ndarray) -> None:
        def by_cell(values: Array) -> Array:
            return floats(np.bincount(cell, values * is_used, spans.components * _CELLS).reshape(-1, _CELLS))

        longest = spans.largest(spans.age)[spans.owner]
        with np.errstate(divide="ignore"):
            log_age, log_entry = np.log(spans.age / longest), np.log(spans.entry / longest)
        self._failures = by_cell(floats(spans.failed))[..., None, None]
        gained = [
            by_cell(spans.hazard_ratio * (np.exp(each * log_age) - np.exp(each * log_entry)))
            for each in _SHAPES
        ]
        self._gained = np.stack(gained, axis=-1)[..., None] + 1e-100
        self._count = self._failures.sum(axis=1, keepdims=True)
        centre, deviation = log_normal_between(*USUAL_SHAPES)
        log_ages = spans.total(is_used * spans.failed * log_age)[:, None, None, None]
        shapes = _SHAPES[:, None]
        self._rest = (self._count - 1) * np.log(shapes) + shapes * log_ages
        self._rest -= ((np.log(shapes) - centre) / deviation) ** 2 / 2
        self._log_hazard_ratio = -shapes * _LOG_RATIOS

    def _evidence(self, old_failures: Array, gained: Array, prior: Array) -> Array:
        values = (
            self._rest
            + np.log(prior / prior.sum())
            + old_failures * self._log_hazard_ratio
            - self._count * np.log(gained)
        )
        peak = values.max(axis=(2, 3), keepdims=True)
        return floats(np.log(np.exp(values - peak).sum(axis=(2, 3))) + peak[..., 0, 0])

    def by_date(self) -> Array:
        """With the change at the start of each cell."""
        failures, old = (each.cumsum(axis=1) - each for each in (self._failures, self._gained))
        new = self._gained[:, ::-1].cumsum(axis=1)[:, ::-1]
        return self._evidence(failures, new + np.maximum(old, 0) * np.exp(self._log_hazard_ratio), _MATERIAL)

    def by_shares(self, old_share: Array) -> Array:
        old = old_share[..., None, None]
        sums = old * self._failures, self._gained * np.exp(old * self._log_hazard_ratio)
        failures, gained = (each.sum(axis=1, keepdims=True) for each in sums)
        return self._evidence(failures, gained, _AS_FITTED)[:, 0]
