"""Profiles at other prices. Their failure models do not depend on those, and are kept."""

from dataclasses import replace

import polars as pl

from transforms.common.frames import Tables
from transforms.reliability.components.costs import CostSettings, resolve_costs
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.reliability.components.sheet import read_sheet
from transforms.reliability.components.table import component_tables
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.components import COMPONENTS, COST_RATES

PRICES = ("failure_cost", "pm_cost", *COST_RATES)


def reprice_profiles(profiles: Profiles, sheet: pl.DataFrame, costs: CostSettings) -> tuple[Profiles, Tables]:
    """With `results.components` written again."""
    cells, _ = read_sheet(sheet)
    base = {name: cells.get(name, {}).get(BASE_SCENARIO, {}) for name in profiles.components}

    def reprice(profile: Profile) -> Profile:
        own = base[profile.component] | cells.get(profile.component, {}).get(profile.scenario, {})
        found = resolve_costs(own, profile.evidence, costs, is_life_observed=False)
        kept = (*PRICES, "failure_cost_source", "pm_cost_source", "cost_note")
        return replace(profile, **{name: found[name] for name in kept})

    repriced = profiles.amended(reprice)
    return repriced, {COMPONENTS: component_tables(repriced, base, costs)[COMPONENTS]}
