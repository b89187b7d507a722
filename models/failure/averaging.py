"""Bayesian model averaging: each kind of model counts by its prior weight times its evidence."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices, floats
from models.failure.candidates import (
    Background,
    ChangedPart,
    FirstLife,
    RandomFailures,
    RenewalModel,
    UnlikeAssets,
    richer_kinds,
)
from models.failure.draws import ProcessDraws
from models.failure.inference import DRAWS as DRAWS
from models.failure.inference import (
    ROUGHLY,
    Mode,
    Target,
    equal_draws,
    even_shares,
    find_mode,
    importance_points,
    normal_draws,
    start_of,
)
from models.failure.likelihood import HistoryLikelihood
from models.failure.plant_priors import (
    MANY_TEACHERS,
    PlantPriors,
    count_learnt,
    learn_priors,
    learn_scale,
    log_scale_of,
)
from models.failure.process import FailureProcess
from models.failure.readings import FlawRates
from models.failure.residuals import Residuals
from models.failure.spans import Spans
from models.life.distribution import Family

# From here on the residuals would show whatever a richer model could.
MANY_FAILURES = 150
_OTHER_FAMILY_WEIGHT = 0.12
_WORTH_SAMPLING, _NEARLY_NORMAL = 0.08, 60
# A frailty is added to the richer kinds only where it adds this much log evidence to the Weibull.
_FRAILTY_SHOWN = 1.5
# Where the plant seldom patches its parts, less sign of it than this z leaves those kinds no weight.
_HINT = 1.0


@dataclass(frozen=True)
class Candidate:
    """One kind of model, fitted to the components in `rows`."""

    kind: RenewalModel
    rows: Indices
    target: Target
    mode: Mode

    @property
    def estimate(self) -> ProcessDraws:
        return ProcessDraws.of(self.target.process(self.mode.trial))


@dataclass(frozen=True)
class WeighedModel:
    """A candidate with its posterior: `points` and their `point_weight`, and its own `weight` among all."""

    kind: RenewalModel
    rows: Indices
    weight: Array
    log_likelihood: Array
    points: ProcessDraws
    point_weight: Array
    at_mode: FailureProcess | None = None

    @cached_property
    def by_shape(self) -> Indices:
        """The points in order of shape."""
        return self.points.parameter("spread").argsort(axis=1)


@dataclass(frozen=True)
class Average:
    """`estimate` is the posterior mode of `models[favoured]`, the kind of most weight."""

    models: list[WeighedModel]
    favoured: Indices
    estimate: ProcessDraws

    def draws(self, only: Family | None = None) -> ProcessDraws:
        """Draws over all kinds, or over those of one family where there are any.

        Each draw keeps its quantiles whichever kind it falls to, so a shift of weight moves little.
        """
        weight = np.zeros((len(self.favoured), len(self.models)))
        for index, model in enumerate(self.models):
            is_wanted = only is None or model.kind.has_life_of(only)
            weight[model.rows, index] = (model.weight + 1e-50) * (1.0 if is_wanted else 1e-200)
        reached = weight.cumsum(axis=1)[..., None]
        past_edge = even_shares(DRAWS, 1) - reached / reached[:, -1:]
        kind = (past_edge > 0).sum(axis=1)
        packed = np.empty((*kind.shape, self.estimate.packed.shape[-1]))
        for index, model in enumerate(self.models):
            component, draw = np.nonzero(kind == index)
            packed[component, draw] = model.points.packed[np.searchsorted(model.rows, component), draw]
        fade = np.minimum(2 * DRAWS * np.abs(past_edge).min(axis=1), 1)
        return ProcessDraws(packed).with_parameter("weight", fade)

    def weight_of(self, is_counted: list[bool]) -> Array:
        total = np.zeros(len(self.favoured))
        for model, counts in zip(self.models, is_counted, strict=True):
            total[model.rows] += counts * model.weight
        return floats(np.minimum(total, 1))


class _Contest:
    def __init__(
        self,
        likelihood: HistoryLikelihood,
        given: Background,
        shape: Array | None,
        priors: PlantPriors,
        tolerance: float = 0.05,
    ) -> None:
        self.likelihood, self.spans, self.given = likelihood, likelihood.spans, given
        self.priors, self._tolerance = priors, tolerance
        guess = (np.log(np.nan if shape is None else shape) - given.log_shape[:, 0]) / np.maximum(
            given.log_shape_deviation[:, 0], 1e-9
        )
        self._shape = np.where((self.spans.failures >= _NEARLY_NORMAL) & (np.abs(guess) < 3), guess, 0.0)
        self.candidates: list[Candidate] = []

    def enter(self, kind: RenewalModel, is_wanted: Flags) -> None:
        if len(rows := np.flatnonzero(is_wanted & self.priors.admits(kind, self.spans, self.given))):
            target = Target(kind, self.likelihood, self.given, plant=self.priors)[rows]
            mode = find_mode(target, start_of(target, self._shape[rows]), self._tolerance)
            if not self.candidates:
                self._shape[rows] = mode.at[:, 1]
            self.candidates.append(Candidate(kind, rows, target, mode))

    def table(self, log_evidence: list[Array]) -> Array:
        """ln(prior weight × evidence), with a row for each candidate."""
        found = np.full((len(self.candidates), self.spans.components), -np.inf)
        for row, candidate, own in zip(found, self.candidates, log_evidence, strict=True):
            row[candidate.rows] = own + np.log(self.priors.weight_of(candidate.kind))
        return found

    @property
    def by_laplace(self) -> Array:
        return self.table([each.mode.log_evidence for each in self.candidates])

    def estimate(self, favoured: Indices) -> ProcessDraws:
        packed = np.repeat(self.candidates[0].estimate.packed[:1], self.spans.components, axis=0)
        for index, candidate in enumerate(self.candidates):
            is_own = favoured[candidate.rows] == index
            packed[candidate.rows[is_own]] = candidate.estimate.packed[is_own]
        return ProcessDraws(packed)


def average_models(
    spans: Spans,
    given: Background,
    families: Mapping[Family, Flags],
    *,
    shape: Array | None = None,
    is_compiled: bool = False,
    optional_kinds: Collection[str] = (),
    flaws: FlawRates | None = None,
    priors: PlantPriors | None = None,
    has_declared_change: Flags | None = None,
) -> Average:
    """`families` says for which components each family of life but the Weibull is still a rival.

    A plain fit's Weibull `shape` shortens the search. `optional_kinds` names the optional laws to weigh.
    """
    likelihood = HistoryLikelihood(spans, is_compiled=is_compiled, flaws=flaws)
    contest = _Contest(likelihood, given, shape, priors or PlantPriors())
    _enter_kinds(contest, families, optional_kinds)
    if has_declared_change is not None:
        # The Weibull with a change is entered already, and a first life would say the same thing twice.
        for each in contest.candidates[1:]:
            if not {ChangedPart.trait, FirstLife.name} & set(each.kind.traits):
                is_entered = np.isin(np.arange(spans.components), each.rows)
                contest.enter(ChangedPart.of(each.kind), has_declared_change & is_entered)
    return _weighed(contest)


def learn_plant_priors(
    likelihood: HistoryLikelihood, given: Background, families: Collection[Family], known: PlantPriors
) -> PlantPriors:
    """From these components' evidence for each kind under the usual priors, by Laplace's method."""
    # Only the odds that are known to be high are kept: they admit a kind where failures are few.
    odds = {RandomFailures.name: 1.0} | {name: each for name, each in known.odds.items() if each > 1}
    spans, scale = likelihood.spans, known.scale
    if scale is None and spans.components >= MANY_TEACHERS:
        plain = Target(RenewalModel(), likelihood, given)
        scale = learn_scale(log_scale_of(plain.process(normal_draws(find_mode(plain, tolerance=ROUGHLY)))))
    contest = _Contest(likelihood, given, None, PlantPriors(odds, scale=scale), ROUGHLY)
    _enter_kinds(contest, dict.fromkeys(families, np.ones(spans.components, bool)), ())
    size = len(contest.candidates), spans.components
    evidence, shape, variance = np.full(size, -np.inf), np.zeros((*size, 2)), np.ones((*size, 2))
    for at, each in enumerate(contest.candidates):
        evidence[at, each.rows] = each.mode.log_evidence
        count = count_learnt(each.kind)
        shape[at, each.rows, :count] = each.mode.at[:, 1 : 1 + count]
        variance[at, each.rows, :count] = each.mode.variance[:, 1 : 1 + count]
    return replace(
        learn_priors([each.kind for each in contest.candidates], evidence, shape, variance), scale=scale
    )


def _enter_kinds(
    contest: _Contest, families: Mapping[Family, Flags], optional_kinds: Collection[str]
) -> None:
    spans, given, everyone = contest.spans, contest.given, np.ones(contest.spans.components, bool)
    contest.enter(RenewalModel(), everyone)
    for family, is_rival in families.items():
        contest.enter(RenewalModel(family, _OTHER_FAMILY_WEIGHT), is_rival)
    if RandomFailures.name in contest.priors.odds:
        contest.enter(RandomFailures(), everyone)
    is_open = (spans.failures < MANY_FAILURES) | (given.may_renew[:, 0] == 0)
    richer, hints_at_patching = richer_kinds(optional_kinds), everyone
    is_rare = {kind: kind.is_patched and contest.priors.is_rare(kind) for kind in richer}
    if not is_open.all() or any(is_rare.values()):
        residuals = Residuals.of(contest.estimate(contest.by_laplace.argmax(axis=0)), spans)
        is_open |= residuals.suggest_more
        hints_at_patching = (residuals.patching_z > _HINT) | (given.may_renew[:, 0] == 0)
    for kind in (*richer, UnlikeAssets.of(RenewalModel())):
        contest.enter(
            kind,
            (is_open & hints_at_patching if is_rare.get(kind) else is_open) | (kind.name in optional_kinds),
        )
    contest.enter(ChangedPart.of(RenewalModel()), everyone)
    is_frail = _shows_frailty(contest) | (given.may_renew[:, 0] == 0)
    for kind in richer:
        contest.enter(UnlikeAssets.of(kind), is_frail)


def _shows_frailty(contest: _Contest) -> Flags:
    evidence = np.full((2, contest.spans.components), np.nan)
    for each in contest.candidates:
        for row, kind in zip(evidence, (RenewalModel(), UnlikeAssets.of(RenewalModel())), strict=True):
            if each.kind == kind:
                row[each.rows] = each.mode.log_evidence
    return np.asarray(evidence[1] - evidence[0] > _FRAILTY_SHOWN)


def _weighed(contest: _Contest) -> Average:
    rough, drawn, evidence = special.softmax(contest.by_laplace, axis=0), [], []
    for candidate, weight in zip(contest.candidates, rough, strict=True):
        mode = candidate.mode
        at, log_evidence = normal_draws(mode), mode.log_evidence
        is_thin = contest.spans.failures[candidate.rows] < _NEARLY_NORMAL
        if len(rows := np.flatnonzero(is_thin & (weight[candidate.rows] > _WORTH_SAMPLING))):
            sampled = importance_points(candidate.target[rows], mode.at[rows], mode.precision[rows])
            at[:, rows], log_evidence[rows] = equal_draws(sampled), sampled.log_evidence
        drawn.append(at)
        evidence.append(log_evidence)
    weights, models = special.softmax(contest.table(evidence), axis=0), []
    for candidate, at, weight in zip(contest.candidates, drawn, weights, strict=True):
        log_likelihood = replace(candidate.target, has_prior=False)(candidate.mode.trial)[:, 0]
        points = ProcessDraws.of(candidate.target.process(at))
        own = weight[candidate.rows], log_likelihood, points, np.full(points.shape, 1 / DRAWS)
        models.append(
            WeighedModel(candidate.kind, candidate.rows, *own, candidate.target.process(candidate.mode.trial))
        )
    # Whether repairs renew decides the policy, so that is settled first.
    patches = np.array([each.kind.is_patched for each in contest.candidates])[:, None]
    favoured = (weights * (patches == ((weights * patches).sum(axis=0) > 0.5))).argmax(axis=0)
    return Average(models, favoured, contest.estimate(favoured))
