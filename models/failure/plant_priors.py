"""Priors learnt from a plant's own components, by empirical Bayes.

Each is found by expectation-maximisation. The usual prior counts as ten components, so a small plant keeps
it and a large one outweighs it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Values, floats
from models.failure.candidates import Background, ChangedPart, RandomFailures, RenewalModel
from models.failure.process import FailureProcess
from models.failure.seasons import PEAKS
from models.failure.spans import Spans

_USUAL_WORTH = 10.0
_ROUNDS = 100
# However alike most shapes are, the next component may differ. In deviations of the usual prior.
_NARROWEST, _FURTHEST = 0.5, 4.0
# Other drifts pass for a change of part, and must not make one the rule for components that show nothing.
_MOST_CHANGE_ODDS = 6.0
# Random failure gains weight only as its share passes from one to the other. Among mixed parts that weight
# would keep a likely saving just short of the probability that a change needs, and forgo more than it averts.
_MOSTLY_RANDOM = (0.4, 0.7)
# Of ln(life) between a plant's components.
_USUAL_WIDTH, _FREEDOM = 1.5, 4.0
# So many components show what lives and shapes are likely, even for one with a single failure.
MANY_TEACHERS = 40
USUAL_PEAK_SHARES = np.full(len(PEAKS), 0.08 / len(PEAKS))


@dataclass(frozen=True)
class PlantPriors:
    """`odds` multiply the prior weight of each kind of model that has the trait of that name.

    `shapes` has, for each kin, rows of the means and deviations of its ln(shape) and of its law's first
    parameter, in units where the usual prior is standard.
    `scale` has the centre and width of a Student's t law of ln(characteristic life), if there is one.
    `teachers` counts the components that they were learnt from.
    """

    odds: Mapping[str, float] = field(default_factory=dict)
    shapes: Mapping[str, Array] = field(default_factory=dict)
    teachers: int = 0
    scale: tuple[float, float] | None = None

    def weight_of(self, kind: RenewalModel) -> float:
        return kind.prior_weight * float(np.prod([self.odds.get(each, 1.0) for each in kind.traits]))

    def is_common(self, kind: RenewalModel) -> bool:
        return self.weight_of(kind) > self.weight_of(RenewalModel()) / 2

    def is_rare(self, kind: RenewalModel) -> bool:
        """Whether the plant has shown it to be far less common than usual."""
        return self.weight_of(kind) < kind.prior_weight / 4

    def log_shape_odds(self, kind: RenewalModel, at: Array) -> Array:
        """ln of the plant's prior density of these coordinates, over the usual one."""
        log_odds = np.zeros_like(at[0])
        if (learnt := self.shapes.get(kind.shape_kin)) is not None:
            for own, centre, deviation in zip(at[1 : 1 + count_learnt(kind)], *learnt, strict=False):
                log_odds = log_odds + (own**2 - ((own - centre) / deviation) ** 2) / 2 - np.log(deviation)
        return floats(log_odds)

    def log_scale_prior(self, process: FailureProcess) -> Values:
        """Its tails are heavy, so a part that is unlike all the others is believed."""
        return (
            0.0
            if self.scale is None
            else _log_student((log_scale_of(process) - self.scale[0]) / self.scale[1])
        )

    def admits(self, kind: RenewalModel, spans: Spans, given: Background) -> Flags:
        """A law that is commoner here than usual is weighed however few a component's own failures are."""
        if kind.life_law and len(kind.traits) == 1 and self.odds.get(kind.name, 0) > 1:
            return RenewalModel().applies(spans, given)
        return kind.applies(spans, given)


def log_scale_of(process: FailureProcess) -> Array:
    if process.law is None or process.law.keeps_usual_life:
        return floats(process.life.location)
    return floats(np.log(process.age_at_hazard(1.0)))


def _log_student(z: Array) -> Array:
    return floats(-(_FREEDOM + 1) / 2 * np.log1p(z**2 / _FREEDOM))


def learn_scale(log_scales: Array) -> tuple[float, float]:
    """From posterior draws (component, draw) under a flat prior."""
    centre, width = float(np.median(log_scales)), _USUAL_WIDTH
    for _ in range(_ROUNDS // 5):
        z = (log_scales - centre) / width
        weight = special.softmax(_log_student(z), axis=1) * (_FREEDOM + 1) / (_FREEDOM + z**2)
        centre = float((weight * log_scales).sum() / weight.sum())
        squares = (weight * (log_scales - centre) ** 2).sum() + _USUAL_WORTH * _USUAL_WIDTH**2
        width = float(np.sqrt(squares / (len(log_scales) + _USUAL_WORTH)))
    return centre, width


def count_learnt(kind: RenewalModel) -> int:
    """How many of its coordinates, after the level, get their prior from the plant."""
    return 2 if kind.life_law else 1


def learn_priors(
    kinds: Sequence[RenewalModel], log_evidence: Array, shape: Array, variance: Array
) -> PlantPriors:
    """Under the usual priors: the evidence as (kind, component), and the posterior means and variances of the
    two coordinates of `PlantPriors.shapes`, along a further axis.

    A kind that was not weighed for a component has no evidence, and that component says nothing of its odds.
    """
    names = sorted({name for kind in kinds for name in kind.traits})
    has_trait = floats([[name in kind.traits for name in names] for kind in kinds])
    usual, is_weighed = floats([kind.prior_weight for kind in kinds]), np.isfinite(log_evidence)
    kins, kin = np.unique([kind.shape_kin for kind in kinds], return_inverse=True)
    of_kin = np.arange(len(kins))[:, None] == kin
    # The likelihood of the shape is the posterior less the usual prior.
    precision = np.maximum(1 / variance - 1, 0)
    # One that is nearly flat would seem to rise for ever, so none may point far outside the usual prior.
    pull = np.clip(shape * (precision + 1), -_FURTHEST * precision, _FURTHEST * precision)
    shape = pull / (precision + 1)
    log_odds, centres, spreads = np.zeros(len(names)), np.zeros((len(kins), 2)), np.ones((len(kins), 2))
    most = np.where(np.array(names) == ChangedPart.trait, np.log(_MOST_CHANGE_ODDS), np.inf)
    for _ in range(_ROUNDS):
        centre, spread = centres[kin, None], spreads[kin, None]
        own_variance = 1 / (precision + 1 / spread)
        own_shape = own_variance * (pull + centre / spread)
        gain = own_shape**2 / own_variance - centre**2 / spread - pull * shape
        gain = (gain + np.log(own_variance * (precision + 1) / spread)).sum(axis=2) / 2
        weight = usual * np.exp(has_trait @ log_odds)
        chance = special.softmax(log_evidence + np.log(weight)[:, None] + gain, axis=0)
        beforehand = is_weighed * weight[:, None] / (weight @ is_weighed)
        found = chance.sum(axis=1) + _USUAL_WORTH * usual / usual.sum()
        expected = beforehand.sum(axis=1) + _USUAL_WORTH * weight / weight.sum()
        # A kind may have two traits, so a whole step could overshoot.
        log_odds += 0.7 * np.log((found @ has_trait) / (expected @ has_trait))
        log_odds = np.minimum(log_odds, most)
        lent = chance[..., None] * (precision > 0)
        count, first, second = (
            of_kin @ (lent * each).sum(axis=1) for each in (1, own_shape, own_shape**2 + own_variance)
        )
        centres = first / (count + _USUAL_WORTH)
        spreads = np.maximum((second + _USUAL_WORTH) / (count + _USUAL_WORTH) - centres**2, _NARROWEST**2)
    if RandomFailures.name in names:
        share = chance[[kind.name == RandomFailures.name for kind in kinds]].mean()
        at = names.index(RandomFailures.name)
        log_odds[at] = min(log_odds[at], log_odds[at] * np.interp(share, _MOSTLY_RANDOM, (0, 1)))
    return PlantPriors(
        dict(zip(names, np.exp(log_odds).tolist(), strict=True)),
        dict(zip(kins.tolist(), np.stack([centres, np.sqrt(spreads)], axis=1), strict=True)),
        log_evidence.shape[1],
    )


def learn_peak_shares(log_odds: Array) -> Array:
    """The share of components whose season has each peak, from their `SeasonEvidence`."""
    shares = USUAL_PEAK_SHARES
    for _ in range(_ROUNDS // 5):
        rivals = np.column_stack([log_odds + np.log(shares / (1 - shares.sum())), np.zeros(len(log_odds))])
        found = special.softmax(rivals, axis=1).sum(axis=0)[:-1]
        found = (np.roll(found, -1) + found + np.roll(found, 1)) / 3
        shares = (found + _USUAL_WORTH * USUAL_PEAK_SHARES) / (len(log_odds) + _USUAL_WORTH)
    return shares


def as_far_as_shown(size: Array, probability: Array) -> Array:
    """A flaw is allowed for in full once it is likely, and not at all while it is unlikely, with no jump."""
    return floats(size * np.clip((probability - 0.2) / 0.5, 0, 1))
