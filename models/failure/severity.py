"""Whether a component's failures are of two kinds, minor repairs and major failures, by cost and action.

Two latent classes are fitted by expectation-maximisation. Each has its own typical cost and its own mix of
actions, and the logarithm of cost is normal in both, with one scatter. Any skewed spread of costs fits two
classes better than one, so a split also needs a second witness: the actions, the price of the part, or a gap.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices, floats

UNSTATED, REPAIRED, REPLACED = _ACTIONS = range(3)
# Costs are counted in cells of this width in their logarithm, so the work does not grow with the orders.
CELL_WIDTH = 0.25
LEAST_COST_RATIO = 5.0

_STEPS, _FEWEST_FAILURES, _FEWEST_OF_A_KIND = 25, 8, 3
_LEAST_GAIN = 4.0
_BY_CHANCE = 0.01
_GAP_RATIO = 10.0
# A long tail of cheap jobs is common in one kind of failure, so a cheap minority must stand further off.
_SCATTERS_TO_FEW_DEAR, _SCATTERS_TO_FEW_CHEAP = 4.5, 7.0
# A job at half the price of a planned change may have been a change itself.
_MAY_BE_A_CHANGE = np.log(0.5)


@dataclass(frozen=True)
class FailureCosts:
    """Row i counts the failures of `component[i]` with one action and one cell of cost, NaN if unpriced.

    `log_change_cost` is each component's cost of a planned change, and NaN if unknown.
    """

    component: Indices
    action: Indices
    log_cost: Array
    count: Array
    log_change_cost: Array

    def total(self, per_failure: Array | Flags | float) -> Array:
        return floats(np.bincount(self.component, self.count * per_failure, len(self.log_change_cost)))

    def by_action(self, per_failure: Array | Flags) -> Array:
        cells, size = self.component * len(_ACTIONS) + self.action, len(self.log_change_cost) * len(_ACTIONS)
        return floats(np.bincount(cells, self.count * per_failure, size)).reshape(-1, len(_ACTIONS))

    def only(self, rows: Flags) -> "FailureCosts":
        kept = self.component[rows], self.action[rows], self.log_cost[rows], self.count[rows]
        return FailureCosts(*kept, self.log_change_cost)


@dataclass(frozen=True)
class _Classes:
    """Each row's chance of being major, and each component's typical log costs and scatter about them."""

    major_chance: Array
    minor_cost: Array
    major_cost: Array
    scatter: Array
    log_likelihood: Array


# A class that empties turns its component to NaN, and so to no split.
@np.errstate(all="ignore")
def find_minor_repairs(failures: FailureCosts) -> Flags:
    """Whether each row is minor repairs. None is, in a component whose failures are of one kind.

    Failures with no cost go with most of the priced ones that have their action.
    """
    is_priced = ~np.isnan(failures.log_cost)
    priced = failures.only(is_priced)
    owner, log_cost = priced.component, priced.log_cost
    single = _improve_classes(priced, np.full(len(owner), 0.5), steps=1)
    dearest = np.full(len(single.scatter), -np.inf)
    np.maximum.at(dearest, owner, log_cost)
    best, is_minor = single.log_likelihood + _LEAST_GAIN, np.zeros(len(owner), bool)
    for threshold in (single.minor_cost, (single.minor_cost + dearest) / 2, dearest - 1):
        classes = _improve_classes(priced, floats(log_cost > threshold[owner]), _STEPS)
        is_better = (classes.log_likelihood > best) & _are_two_kinds(priced, classes)
        best = np.where(is_better, classes.log_likelihood, best)
        is_minor = np.where(is_better[owner], classes.major_chance < 0.5, is_minor)
    minor, major = priced.by_action(is_minor), priced.by_action(~is_minor)
    lead = np.where(minor == major, (minor - major).sum(axis=1, keepdims=True), minor - major)
    found = lead[failures.component, failures.action] > 0
    found[is_priced] = is_minor
    return np.asarray(found)


def _improve_classes(priced: FailureCosts, major_chance: Array, steps: int) -> _Classes:
    owner, log_cost, failures = priced.component, priced.log_cost, priced.total(1.0)
    for _ in range(steps):
        chances = np.array([1 - major_chance, major_chance])
        sizes = np.array([priced.total(each) for each in chances])
        means = np.array([priced.total(each * log_cost) for each in chances]) / sizes
        squares = (log_cost - means[:, owner]) ** 2
        variance = np.maximum(priced.total((chances * squares).sum(axis=0)) / failures, CELL_WIDTH**2)
        # Half a failure more of each action keeps one that a class has not yet shown possible.
        actions = np.array([priced.by_action(each) for each in chances]) + 0.5
        shares = actions * (sizes / failures / actions.sum(axis=2))[..., None]
        joint = np.log(shares[:, owner, priced.action]) - squares / (2 * variance[owner])
        major_chance = special.expit(joint[1] - joint[0])
    value = priced.total(np.logaddexp(*joint)) - failures * np.log(variance) / 2
    return _Classes(major_chance, means[0], means[1], np.sqrt(variance), value)


def _are_two_kinds(priced: FailureCosts, classes: _Classes) -> Flags:
    is_major = classes.major_chance >= 0.5
    minor, major = priced.by_action(~is_major), priced.by_action(is_major)
    minors, majors = minor.sum(axis=1), major.sum(axis=1)
    far, change = np.log(LEAST_COST_RATIO), priced.log_change_cost

    is_too_cheap = classes.minor_cost < change - far
    by_price = is_too_cheap & (classes.major_cost > change - far) & (minors > majors) & (majors > 0)
    is_repair = minor[:, REPAIRED] > minors / 2
    may_renew = (minor[:, REPLACED] > minors / 2) | (classes.minor_cost > change + _MAY_BE_A_CHANGE)
    by_pattern = _differ_in_action(minor, major) | _have_a_gap(priced, classes)
    by_pattern &= (np.minimum(minors, majors) >= _FEWEST_OF_A_KIND) & (is_too_cheap | is_repair | ~may_renew)
    is_far_apart = classes.major_cost - classes.minor_cost >= far
    return np.asarray(is_far_apart & (minors + majors >= _FEWEST_FAILURES) & (by_price | by_pattern))


def _differ_in_action(minor: Array, major: Array) -> Flags:
    """Whether major failures were replaced rather than repaired, and beyond chance more than minor ones."""
    replaced, majors = major[:, REPLACED], major.sum(axis=1)
    everyone, all_replaced = majors + minor.sum(axis=1), replaced + minor[:, REPLACED]
    # Fisher's exact test, by the hypergeometric chances of each count from this one up.
    is_beyond_chance = np.zeros(len(majors), bool)
    for at in np.flatnonzero(replaced > major[:, REPAIRED]):
        counts = np.arange(replaced[at], min(majors[at], all_replaced[at]) + 1)
        ways = _log_choices(all_replaced[at], counts) + _log_choices(
            everyone[at] - all_replaced[at], majors[at] - counts
        )
        is_beyond_chance[at] = np.exp(ways - _log_choices(everyone[at], majors[at])).sum() < _BY_CHANCE
    return is_beyond_chance


def _log_choices(among: float, chosen: Array) -> Array:
    return floats(-np.log1p(among) - special.betaln(among - chosen + 1, chosen + 1))


def _have_a_gap(priced: FailureCosts, classes: _Classes) -> Flags:
    """Whether the classes lie far apart, or costs between them are rarer than at either: two humps."""
    distance, owner = classes.major_cost - classes.minor_cost, priced.component
    place = (priced.log_cost - classes.minor_cost[owner]) / distance[owner]
    low, middle, high = (priced.total(np.abs(place - each) < 0.25) for each in (0, 0.5, 1))
    # The tail of one hump thins out all the way, while a second hump rises again.
    rises = priced.total((place > 0.5) & (place < 0.75)) < high / 2
    is_valley = special.betainc(np.minimum(low, high), middle + 1, 0.5) < _BY_CHANCE
    is_wide = distance > np.where(low > high, _SCATTERS_TO_FEW_DEAR, _SCATTERS_TO_FEW_CHEAP) * classes.scatter
    return np.asarray((is_valley | (is_wide & rises)) & (distance >= np.log(_GAP_RATIO)))
