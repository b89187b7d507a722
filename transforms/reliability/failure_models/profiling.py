"""A component's profile in each scenario, once its failure model is known."""

import math
from dataclasses import replace

import numpy as np

from models.failure.model import FailureModel
from models.life.distribution import Life
from transforms.reliability.components.profiles import Profile, is_same_shape
from transforms.reliability.components.records import ComponentRecord
from transforms.reliability.failure_models.practices import PractisedWork
from transforms.reliability.failure_models.stated import handbook_model
from transforms.reliability.gaps import with_gaps
from transforms.reliability.pricing import price_policy
from transforms.reliability.settings import TrustSettings
from warehouse.tables.common import BASE_SCENARIO


def modelled_profiles(
    record: ComponentRecord, model: FailureModel | None, today: PractisedWork, trust: TrustSettings
) -> list[Profile]:
    """Today's practice is the same in every scenario, but for an interval that one states."""
    profiles, implied, practice = [], None, today.practice
    if math.isfinite(practice.achieved):
        implied = practice.achieved
    elif model and (rate := practice.off_schedule_rate or record.evidence.replacements_per_hour):
        implied = _implied_interval(model, rate)
    for scenario in sorted({*record.scenarios, BASE_SCENARIO}):
        profile = record.profile(scenario)
        life, is_base = profile.plain_life, scenario == BASE_SCENARIO
        own = model if is_base else None
        if life and not is_base:
            own = _scenario_model(record, profile, life, model, trust)
        keeps_shape = is_base or is_same_shape(life, record.basis.life)
        profile = replace(profile, model=own, base_practice=practice, keeps_shape=keeps_shape)
        if is_base:
            profile = replace(profile, books=today.books, survivors=today.survivors)
        is_observed = profile.current_policy == "observed"
        profiles.append(replace(profile, implied_interval_hours=implied) if is_observed else profile)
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


def _implied_interval(model: FailureModel, replacements_per_hour: float) -> float:
    """The interval that would give this rate of planned replacements, for the textbook's comparison."""
    intervals = np.geomspace(1, 1e-5, 160) / replacements_per_hour
    rates = np.log(np.maximum.accumulate(model.rates(intervals).renewals) / replacements_per_hour + 1e-300)
    return float(np.exp(np.interp(0.0, rates, np.log(intervals))))


def with_todays_figures(profiles: list[Profile]) -> list[Profile]:
    """With the MTBF and availability of today's practice, and how it stands to the books."""
    price = price_policy([each for each in profiles if each.model])
    rates = price.failure_rate.tolist(), price.planned_rate.tolist(), price.failures[0]
    figures = zip(
        price.mtbf_hours.tolist(), price.availability.tolist(), zip(*rates, strict=True), strict=True
    )

    def with_figures(profile: Profile) -> Profile:
        *own, rates = next(figures)
        mtbf, availability = (each if math.isfinite(each) else None for each in own)
        return with_gaps(replace(profile, mtbf_hours=mtbf, availability=availability), *rates)

    return [with_figures(each) if each.model else each for each in profiles]
