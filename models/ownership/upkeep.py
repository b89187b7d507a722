"""How a class's yearly upkeep moves with age: level * exp(a * age) * age ** b, times each asset's own factor.

The curve is learnt within assets, by the Poisson quasi-likelihood given each asset's total. So neither the
years before the log nor the early sale of the worst assets can flatten it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from models.arrays import Array, Flags, Indices, floats

_JACKKNIFE_GROUPS = 20
_FEWEST_ASSETS_TO_LEAVE_OUT = 8
_FEWEST_SEEN_FROM_NEW = 5
_DRAWS = 400
# It only settles the curve where the ages seen cannot.
_RIDGE = 1e-6


@dataclass(frozen=True)
class AssetYears:
    """A row for each asset and year of its age that the log saw, wholly or in part.

    `age` is at the middle of the part seen, and `exposure` is its length, both in years of the usual use.
    """

    asset: Indices
    age: Array
    exposure: Array
    cost: Array
    is_first_year: Flags

    def __getitem__(self, rows: Flags) -> "AssetYears":
        return AssetYears(*(each[rows] for each in vars(self).values()))

    def by_asset(self, values: Array) -> Array:
        return floats(np.bincount(self.asset, values))


@dataclass(frozen=True)
class UpkeepCurve:
    """`terms` has ln(level), a and b along its last axis. Ages count in `oldest`, the oldest age seen."""

    terms: Array
    oldest: float

    def at(self, age: Array) -> Array:
        """Past the oldest age seen it may go on rising, but never falls."""
        seen, onward = (
            self.terms[..., :1] + self.terms[..., 1:] @ _features(each / self.oldest)
            for each in (np.minimum(age, self.oldest).ravel(), age.ravel())
        )
        log_cost = np.minimum(np.maximum(seen, onward), 100)
        return floats(np.exp(log_cost).reshape(*self.terms.shape[:-1], *age.shape))


@dataclass(frozen=True)
class Upkeep:
    """`draws` carry the doubt about `curve`. `basis` is `within_assets`, `across_assets` or `level`."""

    curve: UpkeepCurve
    draws: UpkeepCurve
    basis: str


def fit_upkeep(years: AssetYears, confidence: float) -> Upkeep:
    """Upkeep is level unless it rises beyond chance.

    A log too short to show a rise within assets may show it across them, and is believed if they agree.
    """
    within = _fit_with_doubt(years, "within_assets")
    tails = [(1 - confidence) / 2, (1 + confidence) / 2]
    least, most = np.quantile(_log_rise(within.draws, years), tails)
    if least > 0:
        return within
    if len(years.asset) == years.asset.max() + 1:
        most = np.inf  # No asset was seen in two years.
    across = _fit_with_doubt(years, "across_assets")
    least_across = np.quantile(_log_rise(across.draws, years), tails[0])
    return across if 0 < least_across < most else _fit_with_doubt(years, "level")


def own_factors(years: AssetYears, curve: UpkeepCurve) -> Array:
    """Each asset's upkeep over its class's, believed as far as Bühlmann and Straub's credibility allows."""
    expected = years.exposure * curve.at(years.age)
    weight = years.by_asset(expected)
    ratio = np.maximum(years.by_asset(years.cost), 0) / weight
    assets, spare_years = len(weight), len(expected) - len(weight)
    if assets < 2 or not spare_years:
        return np.ones(assets)
    noise = np.sum((years.cost - expected * ratio[years.asset]) ** 2 / expected) / spare_years
    spread = weight @ (ratio - np.average(ratio, weights=weight)) ** 2 - (assets - 1) * noise
    between = spread / (weight.sum() - weight @ weight / weight.sum())
    if between <= 0:
        return np.ones(assets)
    return floats(1 + (ratio - 1) * weight / (weight + noise / between))


def _features(age: Array) -> Array:
    return np.stack([age, np.log(age)])


def _log_rise(curve: UpkeepCurve, years: AssetYears) -> Array:
    """From the younger to the older of the years seen."""
    young, old = curve.at(np.quantile(years.age, [0.15, 0.85])).T
    return floats(np.log(old) - np.log(young))


def _fit_with_doubt(years: AssetYears, basis: str) -> Upkeep:
    """The jackknife leaves out assets, or years where assets are few, and Student's t allows for how few."""
    oldest = float(years.age.max())
    scaled = replace(years, age=years.age / oldest)
    terms = _fit_terms(scaled, basis, np.zeros(2))
    is_by_asset = years.asset.max() + 1 >= _FEWEST_ASSETS_TO_LEAVE_OUT
    group = (years.asset if is_by_asset else np.arange(len(years.age))) % _JACKKNIFE_GROUPS
    count = int(group.max()) + 1
    without = np.array([_fit_terms(scaled[group != each], basis, terms[1:]) for each in range(count)])
    random = np.random.default_rng(0)
    weights = random.standard_normal((_DRAWS // 2, count)) * np.sqrt((count - 1) / count)
    freedom = max(count - 3, 1)
    shifts = (
        weights @ (without - without.mean(0)) / np.sqrt(random.chisquare(freedom, (_DRAWS // 2, 1)) / freedom)
    )
    draws = np.clip(terms + np.concatenate([shifts, -shifts]), -30, 30)
    return Upkeep(UpkeepCurve(terms, oldest), UpkeepCurve(draws, oldest), basis)


def _fit_terms(years: AssetYears, basis: str, start: Array) -> Array:
    features, slopes = _features(years.age), np.zeros(2)
    if basis != "level" and years.cost.sum() > 0:
        strata = years.asset if basis == "within_assets" else np.zeros_like(years.asset)
        slopes = _fit_slopes(years, features, strata, start)
    expected = years.exposure * np.exp(slopes @ features)
    level = _level_of_a_new_asset(years, expected) if basis == "within_assets" else 0.0
    level = level if level > 0 else years.cost.sum() / expected.sum()
    return np.array([np.log(max(level, np.finfo(float).eps)), *slopes])


def _fit_slopes(years: AssetYears, features: Array, strata: Indices, start: Array) -> Array:
    # A year whose credits pass its costs says nothing of wear.
    share = np.maximum(years.cost, 0) / np.maximum(years.cost, 0).sum()
    totals = np.bincount(strata, share)

    def loss(slopes: Array) -> tuple[float, Array]:
        expected = years.exposure * np.exp(slopes @ features)
        sums = np.bincount(strata, expected)
        fitted = totals[strata] * expected / sums[strata]
        value = special.xlogy(totals, sums).sum() - slopes @ features @ share + _RIDGE * slopes @ slopes
        return value, features @ (fitted - share) + 2 * _RIDGE * slopes

    limits, options = [(-15, 15)] * 2, {"ftol": 1e-13, "gtol": 1e-9}
    return floats(optimize.minimize(loss, start, jac=True, bounds=limits, options=options).x)


def _level_of_a_new_asset(years: AssetYears, expected: Array) -> float:
    """Each asset counts alike, however early it was sold. Those older than the log are its survivors, and so
    count only where too few were seen from new.
    """
    weight = np.minimum(years.by_asset(years.exposure), 1)
    seen_from_new = weight * (years.by_asset(floats(years.is_first_year)) > 0)
    weight = seen_from_new if seen_from_new.sum() >= _FEWEST_SEEN_FROM_NEW else weight
    is_seen = weight > 0
    ratios = years.by_asset(years.cost)[is_seen] / years.by_asset(expected)[is_seen]
    return float(np.average(ratios, weights=weight[is_seen]))
