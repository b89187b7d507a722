"""What a plant's components teach each other: its record keeping, its seasons and its kinds of life.

They are learnt from a sample of bounded size, which names choose, so that partitions play no part.
"""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.arrays import Array, floats
from models.failure.averaging import learn_plant_priors
from models.failure.candidates import RICHER_KINDS, Background
from models.failure.flaw_survey import survey_flaws
from models.failure.likelihood import HistoryLikelihood
from models.failure.plant_priors import learn_peak_shares
from models.failure.readings import FlawRates
from models.failure.spans import Spans
from models.failure.timetables import BookedAges
from models.life.distribution import Family
from transforms.common.executors import Executor
from transforms.reliability.components.records import ComponentRecord
from transforms.reliability.failure_models.flaw_terms import FlawShare, FlawTerms, PlantHabits
from transforms.reliability.failure_models.histories import Partition
from transforms.reliability.failure_models.weighing import Weighing, has_history
from transforms.reliability.fits.settings import FitSettings

_MOST_SPANS, _SPANS_EACH = 20_000, 200
# Fewer components than this keep the usual priors.
_FEWEST_TEACHERS = 12


class _PlantSample(NamedTuple):
    names: list[str]
    spans: Spans
    given: Background
    shape: Array


def learn_habits(
    partitions: Sequence[Partition], fit: FitSettings, is_compiled: bool, executor: Executor
) -> PlantHabits:
    shares = _shares_to_sample([record for each in partitions for record in each.records])
    jobs = [
        (each.only(shares), shares, fit)
        for each in partitions
        if any(record.name in shares for record in each.records)
    ]
    if not (parts := [each for each in executor(_sample_partition, jobs) if each]):
        return PlantHabits()
    names, spans = (
        [name for each in parts for name in each.names],
        Spans.stacked([each.spans for each in parts]),
    )
    given = Background(*map(np.concatenate, zip(*(vars(each.given).values() for each in parts), strict=True)))
    shape = np.concatenate([each.shape for each in parts])
    habits = PlantHabits(missed_share=BookedAges.usual_missed_share(spans))
    terms = FlawTerms(
        names, spans, shape, np.full(len(spans.component), np.nan), habits, weighs_every_change=True
    )
    survey = _Survey(given, [each for each in fit.families if each is not Family.WEIBULL], is_compiled)
    # Until it is judged, a little departure keeps one lost asset from passing for another flaw.
    terms = survey.with_flaws(terms, terms.rates.with_rate("gone", np.full(len(names), 0.01)))
    if fit.learn_priors and len(names) >= _FEWEST_TEACHERS:
        terms = survey.with_priors(terms)
        # A flaw and an odd kind of life can pass for each other, so both are judged again.
        is_flawed = any(each[None].probability > 0.5 for each in terms.habits.flaws.values())
        if is_flawed and any(map(terms.habits.priors.is_common, RICHER_KINDS)):
            terms = survey.with_priors(survey.with_flaws(terms, terms.rates))
    return terms.habits


class _Survey(NamedTuple):
    given: Background
    families: list[Family]
    is_compiled: bool

    def with_flaws(self, terms: FlawTerms, known: FlawRates) -> FlawTerms:
        likelihood = HistoryLikelihood(terms.booked_spans, is_compiled=self.is_compiled, flaws=known)
        flaws = {
            flaw: dict(zip([*terms.names, None], map(FlawShare, found.rate, found.probability), strict=True))
            for flaw, found in survey_flaws(likelihood, self.given, terms.habits.priors).items()
        }
        return replace(terms, habits=replace(terms.habits, flaws=flaws))

    def with_priors(self, terms: FlawTerms) -> FlawTerms:
        habits = replace(terms.habits, peak_shares=learn_peak_shares(terms.season_evidence.log_odds))
        terms = replace(terms, habits=habits)
        likelihood = HistoryLikelihood(terms.spans, is_compiled=self.is_compiled, flaws=terms.rates)
        given = replace(self.given, change_odds=terms.change_odds[:, None])
        priors = learn_plant_priors(likelihood, given, self.families, habits.priors)
        return replace(terms, habits=replace(habits, priors=priors))


def _shares_to_sample(records: list[ComponentRecord]) -> dict[str, float]:
    """The share of each sampled component's positions to take."""
    sizes = {
        each.name: seen.all_failures + seen.replacements + seen.positions
        for each in records
        if (seen := each.evidence).all_failures
    }
    most, room, shares = max(_SPANS_EACH, _MOST_SPANS / 4 / max(len(sizes), 1)), float(_MOST_SPANS), {}
    for name in sorted(sizes, key=lambda name: (zlib.crc32(name.encode()), name)):
        if room > 0:
            shares[name] = min(most / sizes[name], 1.0)
            room -= shares[name] * sizes[name]
    return shares


def _sample_partition(job: tuple[Partition, Mapping[str, float], FitSettings]) -> _PlantSample | None:
    partition, shares, fit = job
    records, (spans, _) = partition.records, partition.spans
    rank = np.arange(len(spans.component)) - np.searchsorted(spans.component, spans.component)
    # Steps of the golden ratio spread the sample evenly, and a new order hardly changes it.
    share = floats([shares.get(each.name, 0.0) for each in records])
    is_taken = rank * (np.sqrt(5) - 1) / 2 % 1 < share[spans.component]
    is_wanted = has_history(records, spans) & (spans.total(spans.failed & is_taken[spans.position]) > 0)
    if not is_wanted.any():
        return None
    whole, is_taken = Weighing.of(partition, records, is_wanted, fit), is_taken[is_wanted[spans.component]]
    some = replace(whole, watched=whole.watched.of_positions(is_taken), place=whole.place[is_taken])
    return _PlantSample(some.terms.names, some.terms.booked_spans, some.background, some.terms.shape)
