"""How common each flaw of the records is, in the plant and in each of its components.

Each component's evidence is found at a few rates of the flaw. Habits of record keeping are shared, so the
rates are then weighed together: some share of the components has the flaw, at about one rate.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from models.arrays import Array
from models.failure.candidates import RICHER_KINDS, Background, RenewalModel, UnlikeAssets
from models.failure.inference import ROUGHLY, Target, find_mode
from models.failure.likelihood import HistoryLikelihood
from models.failure.plant_priors import PlantPriors, as_far_as_shown

_SHARES_AFFECTED = np.array([0.1, 0.5, 1.0])
_WORTH_A_LOOK = 0.15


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
    likelihood: HistoryLikelihood, given: Background, priors: PlantPriors
) -> dict[str, FlawEstimate]:
    """Each flaw in turn, with the others as far as `likelihood` knows them. Every component has failed."""
    assert likelihood.flaws
    spans, rates = likelihood.spans, likelihood.flaws
    may_show = {
        "unlogged": rates.booked.missed > 0,
        "mistyped": rates.booked.jobs > 0,
        "gone": spans.total(spans.quiet_years) > 0,
    }
    common = [each for each in RICHER_KINDS if priors.is_common(each)]

    def weigh(flaw: _Flaw, kinds: list[RenewalModel]) -> FlawEstimate:
        tried = np.array([0.0, *flaw.rates])
        evidence = np.full((spans.components, len(tried)), -np.inf)
        for kind in kinds:
            if len(chosen := np.flatnonzero(may_show[flaw.name] & priors.admits(kind, spans, given))):
                rows = chosen.repeat(len(tried))
                own = spans.of_components(rows)
                flawed = rates[rows].with_rate(flaw.name, np.tile(tried, len(chosen)))
                of_flawed = HistoryLikelihood(own, is_compiled=likelihood.is_compiled, flaws=flawed)
                mode = find_mode(Target(kind, of_flawed, given[rows], plant=priors), tolerance=ROUGHLY)
                found = (
                    mode.log_evidence + flawed.log_chance_of_the_rest(own) + np.log(priors.weight_of(kind))
                )
                evidence[chosen] = np.logaddexp(evidence[chosen], found.reshape(len(chosen), -1))
        evidence[~np.isfinite(evidence).all(axis=1)] = 0
        return _weigh_rates(flaw, evidence[:, 1:] - evidence[:, :1])

    estimates = {}
    for flaw in _FLAWS:
        # One rate and one kind are enough to show that most plants lack the flaw.
        found = weigh(flaw._replace(rates=flaw.rates[1:2]), [RenewalModel()])
        if found.probability.max() > _WORTH_A_LOOK:
            found = weigh(flaw, [RenewalModel(), *common, *flaw.rivals])
        estimates[flaw.name], rates = found, rates.with_rate(flaw.name, found.rate[:-1])
    return estimates


def _weigh_rates(flaw: _Flaw, log_odds: Array) -> FlawEstimate:
    """From the Bayes factors (component, rate) against no such flaw."""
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
