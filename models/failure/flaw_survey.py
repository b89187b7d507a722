"""How common each flaw of the records is, in the plant and in each of its components.

Each component's evidence is found at a few rates of the flaw. Habits of record keeping are shared, so the
rates are then weighed together: some share of the components has the flaw, at about one rate.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from models.arrays import Array, Flags, floats
from models.failure.candidates import RICHER_KINDS, Background, RenewalModel, UnlikeAssets
from models.failure.inference import Target, find_mode, start_of
from models.failure.likelihood import HistoryLikelihood
from models.failure.plant_priors import PlantPriors, as_far_as_shown
from models.failure.readings import FlawRates
from models.failure.spans import Spans
from models.failure.timetables import BookedAges

_SHARES_AFFECTED = np.array([0.1, 0.5, 1.0])


class _Flaw(NamedTuple):
    """`name` is a field of `FlawRates`. `rivals` are the kinds of model that could pass for the flaw."""

    name: str
    prior: float
    rates: tuple[float, ...]
    rivals: tuple[RenewalModel, ...] = ()


_FLAWS = (
    _Flaw("unlogged", 0.4, (0.35, 0.7, 0.95)),
    _Flaw("mistyped", 0.1, (0.04, 0.1, 0.2, 0.35)),
    _Flaw("gone", 0.1, (0.01, 0.025, 0.06, 0.14), (UnlikeAssets.of(RenewalModel()),)),
)


@dataclass(frozen=True)
class FlawEstimate:
    """By component, with a last entry for any other component of the plant: the rate to allow for, and the
    probability that the flaw is there at all."""

    rate: Array
    probability: Array


def survey_flaws(
    spans: Spans, given: Background, priors: PlantPriors, known: FlawRates | None = None
) -> dict[str, FlawEstimate]:
    """Each flaw in turn, with the others as far as they are `known`. Every component needs a failure."""
    booked, count = BookedAges.of(spans), spans.components
    # Until it is judged, a little departure keeps one lost asset from passing for another flaw.
    rates = known or FlawRates(booked, np.zeros(count), np.zeros(count), np.full(count, 0.01))
    may_show = {
        "unlogged": booked.missed_share > 0,
        "mistyped": booked.jobs > 0,
        "gone": spans.total(spans.quiet_years) > 0,
    }
    found = {}
    for flaw in _FLAWS:
        found[flaw.name] = _weigh_rates(
            flaw, _log_odds(flaw, spans, given, priors, rates, may_show[flaw.name])
        )
        rates = replace(rates, **{flaw.name: found[flaw.name].rate[:-1]})  # type: ignore[arg-type]
    return found


def _log_odds(
    flaw: _Flaw, spans: Spans, given: Background, priors: PlantPriors, rates: FlawRates, may_show: Flags
) -> Array:
    """(component, rate): the Bayes factor against no such flaw."""
    tried = np.array([0.0, *flaw.rates])
    evidence = np.full((spans.components, len(tried)), -np.inf)
    common = [each for each in RICHER_KINDS if priors.weight_of(each) > priors.weight_of(RenewalModel()) / 2]
    for kind in (RenewalModel(), *common, *flaw.rivals):
        if len(chosen := np.flatnonzero(may_show & priors.admits(kind, spans, given))):
            rows = chosen.repeat(len(tried))
            own = spans.of_components(rows)
            flawed = replace(rates[rows], **{flaw.name: np.tile(tried, len(chosen))})  # type: ignore[arg-type]
            target = Target(kind, HistoryLikelihood(own, flaws=flawed), given[rows], plant=priors)
            found = find_mode(target, start_of(target)).log_evidence + flawed.log_chance_of_the_rest(own)
            found = found.reshape(len(chosen), -1) + np.log(priors.weight_of(kind))
            evidence[chosen] = np.logaddexp(evidence[chosen], found)
    evidence[~np.isfinite(evidence).all(axis=1)] = 0
    return floats(evidence[:, 1:] - evidence[:, :1])


def _weigh_rates(flaw: _Flaw, log_odds: Array) -> FlawEstimate:
    levels = np.arange(len(flaw.rates))
    near = np.exp(-((levels - levels[:, None]) ** 2))
    near /= near.sum(axis=1, keepdims=True)
    flawed = (_SHARES_AFFECTED[:, None, None] * near).reshape(-1, len(levels))
    # (hypothesis, rate), where the first of each is that there is no flaw.
    shares = np.vstack([np.zeros(len(levels)), flawed])
    shares = np.column_stack([np.maximum(1 - shares.sum(axis=1), 0), shares])
    prior = np.append(1 - flaw.prior, np.full(len(flawed), flaw.prior / len(flawed)))
    with np.errstate(divide="ignore"):
        joint = np.pad(log_odds, [(0, 1), (1, 0)])[:, None] + np.log(shares)
    plant = special.softmax(special.logsumexp(joint, axis=2).sum(axis=0) + np.log(prior))
    chance = np.einsum("h,chr->cr", plant, special.softmax(joint, axis=2))[:, 1:]
    probability = chance.sum(axis=1)
    rate = chance @ flaw.rates / np.maximum(probability, 1e-300)
    return FlawEstimate(as_far_as_shown(rate, probability), probability)
