"""A component's profile in each scenario, once its failure model is known."""

import math
from dataclasses import replace

import numpy as np

from models.failure.model import FailureModel
from models.life.distribution import Life
from transforms.reliability.components.profiles import Profile, is_same_shape
from transforms.reliability.components.records import ComponentRecord
from transforms.reliability.failure_models.stated import handbook_model
from transforms.reliability.pricing import price_policy
from transforms.reliability.settings import TrustSettings
from warehouse.tables.common import BASE_SCENARIO


def modelled_profiles(
    record: ComponentRecord, model: FailureModel | None, planned_period: float, trust: TrustSettings
) -> list[Profile]:
    """Today's practice is the same in every scenario: it is read off the model that the plant has now."""
    profiles, rate = [], record.evidence.replacements_per_hour
    for scenario in sorted({*record.scenarios, BASE_SCENARIO}):
        profile = record.profile(scenario)
        life, is_base = profile.plain_life, scenario == BASE_SCENARIO
        own = model if is_base else None
        if life and not is_base:
            own = _scenario_model(record, profile, life, model, trust)
        implied = None
        if profile.current_policy == "observed" and rate and (todays := model or own):
            implied = _implied_interval(todays, rate, planned_period)
        keeps_shape = is_base or is_same_shape(life, record.basis.life)
        profiles.append(replace(profile, model=own, implied_interval_hours=implied, keeps_shape=keeps_shape))
    return profiles


def _scenario_model(
    record: ComponentRecord, profile: Profile, life: Life, base: FailureModel | None, trust: TrustSettings
) -> FailureModel:
    """A scenario that keeps the base's life keeps its model, and one that keeps its shape its verdicts."""
    base_life = record.basis.life
    if base and life == base_life:
        return base
    stated = handbook_model(profile, record.cells.get("repair"), trust)
    if base is None or base_life is None or not is_same_shape(life, base_life):
        return stated
    stretch = float(np.exp(life.location - base_life.location))
    verdicts = replace(base.verdicts, oldest_age=base.verdicts.oldest_age * stretch)
    return replace(stated, verdicts=verdicts, caught_share=base.caught_share)


def _implied_interval(model: FailureModel, replacements_per_hour: float, planned_period: float) -> float:
    """The interval that gives the observed rate of planned replacements.

    Where repairs reset nothing, it is simply the time from a renewal to the planned one after it.
    """
    if model.is_periodic and planned_period > 0:
        return planned_period
    intervals = np.geomspace(1, 1e-5, 160) / replacements_per_hour
    rates = np.log(np.maximum.accumulate(model.rates(intervals).renewals) / replacements_per_hour + 1e-300)
    return float(np.exp(np.interp(0.0, rates, np.log(intervals))))


def with_todays_figures(profiles: list[Profile]) -> list[Profile]:
    """With the MTBF and availability of today's practice."""
    price = price_policy([each for each in profiles if each.model])
    figures = iter(np.column_stack([price.mtbf_hours, price.availability]).tolist())

    def with_figures(profile: Profile) -> Profile:
        mtbf, availability = (each if math.isfinite(each) else None for each in next(figures))
        return replace(profile, mtbf_hours=mtbf, availability=availability)

    return [with_figures(each) if each.model else each for each in profiles]
