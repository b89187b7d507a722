"""An interval of its own for each site or group of assets whose parts clearly last longer or shorter."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Array, floats
from models.maintenance.price import weighted_mean
from transforms.common.frames import Tables, as_text, finish_table
from transforms.decisions.appraisal import is_priced
from transforms.decisions.cost_curves import CostCurve, price_curves
from transforms.lifetimes.keys import PositionKey
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.reliability.effects.positions import clear_effects
from transforms.reliability.settings import TrustSettings
from warehouse.tables.pm_review import GROUP_INTERVALS

# No group's interval is further than this factor from its component's.
_REACH, _TRIALS = 5.0, 161


class GroupInterval(NamedTuple):
    """`saving_per_year` is against the component's one interval."""

    component: str
    asset_group: str
    positions: int
    life_ratio: float
    interval_hours: float
    common_interval_hours: float
    saving_per_year: float
    probability_of_saving: float


OwnIntervals = dict[PositionKey, GroupInterval]


@dataclass(frozen=True)
class _Group:
    name: str
    keys: list[PositionKey]
    ratios: Array
    paces: Array

    def yearly_costs(self, curve: CostCurve, ages: Array) -> Array:
        """(draw, age). Positions whose lives are within a hundredth of each other are priced as one."""
        logs, owner = np.unique(np.log(self.ratios).round(2), return_inverse=True)
        hours = np.bincount(owner, self.paces)
        return floats(
            sum(own * curve.drawn_costs(ages, math.exp(log)) for log, own in zip(logs, hours, strict=True))
        )


def may_differ_by_group(profile: Profile) -> bool:
    """Its interval is settled by the evidence, and not by the law or against the advice."""
    decision = profile.decision
    return bool(
        decision
        and profile.model
        and decision.action in ("keep", "change_interval")
        and decision.status not in ("rejected", "overridden")
        and math.isfinite(decision.interval_hours)
        and not decision.objection
        and not profile.is_unreconciled
        and is_priced(profile)
    )


def find_group_intervals(
    profiles: Profiles,
    fleet: pl.DataFrame,
    attributes: pl.DataFrame,
    effects: pl.DataFrame,
    trust: TrustSettings,
) -> tuple[OwnIntervals, Tables]:
    settled = {each.component: each for each in profiles.base if may_differ_by_group(each)}
    terms = clear_effects(effects).drop_nulls("level").filter(pl.col("component").is_in(list(settled)))
    if terms.is_empty() or fleet.is_empty():
        return {}, {}
    groups = _gather_groups(fleet, attributes, terms.select("component", "attribute").unique())
    chosen = [settled[name] for name in groups]
    spans = []
    for each in chosen:
        assert each.decision
        ratios, common = (
            np.concatenate([x.ratios for x in groups[each.component]]),
            each.decision.interval_hours,
        )
        spans.append((common / _REACH / ratios.max(), common * _REACH / ratios.min()))
    own: OwnIntervals = {}
    for profile, curve in zip(chosen, price_curves(chosen, spans), strict=True):
        for group, found in _weigh_groups(profile, groups[profile.component], curve, trust):
            own |= dict.fromkeys(group.keys, found)
    rows = pl.DataFrame(sorted(set(own.values())), GroupInterval._fields, orient="row")
    return own, {GROUP_INTERVALS: finish_table(GROUP_INTERVALS, rows)} if own else {}


def _gather_groups(
    fleet: pl.DataFrame, attributes: pl.DataFrame, terms: pl.DataFrame
) -> dict[str, list[_Group]]:
    """A group's positions share their level of each attribute that has a clear effect."""
    positions = as_text(
        fleet.select("component", "asset_id", "part", "life_ratio", "hours_per_year", "is_gone")
    )
    names = (
        positions.select("component", "asset_id")
        .unique()
        .join(terms, on="component")
        .join(attributes, left_on=["asset_id", "attribute"], right_on=["subject", "attribute"])
        .group_by("component", "asset_id")
        .agg(name=pl.format("{} {}", "attribute", "level").sort().str.join(", "))
    )
    rows = (
        positions.filter(~pl.col("is_gone"), pl.col("hours_per_year") > 0)
        .join(names, on=["component", "asset_id"], maintain_order="left")
        .group_by("component", "name", maintain_order=True)
        .agg("asset_id", "part", "life_ratio", "hours_per_year")
    )
    groups: dict[str, list[_Group]] = {}
    for component, name, assets, parts, ratios, paces in rows.iter_rows():
        keys = list(map(PositionKey, assets, parts))
        groups.setdefault(component, []).append(_Group(name, keys, floats(ratios), floats(paces)))
    return groups


def _weigh_groups(
    profile: Profile, groups: list[_Group], curve: CostCurve, trust: TrustSettings
) -> Iterator[tuple[_Group, GroupInterval]]:
    """A group's own interval must pass the gates of any change, against what that group costs."""
    assert profile.decision and profile.model
    common, unit = profile.decision.interval_hours, profile.clock.in_units(1.0)
    trials = floats(
        [float(f"{each:.3g}") for each in common * unit * np.geomspace(1 / _REACH, _REACH, _TRIALS)]
    )
    # With no interval today, the oldest age seen is the only guard against a leap beyond the data.
    longest = min(profile.longest_interval_hours, max(profile.model.verdicts.oldest_age, common))
    ages = np.append(common, trials[trials / unit <= longest] / unit)
    for group in groups:
        costs = group.yearly_costs(curve, ages)
        means = weighted_mean(costs[None], curve.weights[None])[0]
        best = int(means.argmin())
        saving, chance = float(means[0] - means[best]), float((costs[:, best] < costs[:, 0]).mean())
        if saving >= trust.min_saving * means[0] and chance >= trust.min_probability:
            ratio = float(np.exp(np.log(group.ratios).mean()))
            figures = len(group.keys), ratio, float(ages[best]), common, saving, chance
            yield group, GroupInterval(profile.component, group.name, *figures)
