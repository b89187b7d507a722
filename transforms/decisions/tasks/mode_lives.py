"""The life that each failure mode's decision rests on, and the evidence that it wears out."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.failure.draws import ProcessDraws
from models.life.bounds import Bounds
from models.life.distribution import Life
from models.rcm.competing import Risk
from transforms.common.frames import Row
from transforms.common.wording import share as share_text
from transforms.decisions.tasks.modes import FailureMode
from transforms.decisions.tasks.settings import RcmSettings
from transforms.reliability.components.profiles import Profile
from warehouse.tables.rcm import COVARIANCE

_NO_SHARE = 1e-9
_LOWER_BOUND = 0.05


class WearOut(NamedTuple):
    is_supported: bool
    words: str


@dataclass(frozen=True)
class ModeLife:
    """`fit` is the mode's own, with its covariance. A share of a history has that history's `draws`.

    A scenario's lives are `stretch` times as long as the draws'.
    """

    basis: str
    risk: Risk | None
    wear_out: WearOut
    fit: Row | None = None
    draws: ProcessDraws | None = None
    stretch: float = 1.0

    def safe_age(self, reliability: float) -> float:
        """The mode's safe life.

        The age that this share survive: at its lower bound if fitted, and on no assumed share.
        """
        if self.risk is None:
            return math.inf
        life, share = self.risk.life, 1.0 if self.basis == "assumed_share" else self.risk.share
        failed = -math.expm1(math.log(reliability) / share)
        if self.draws and failed < 1:
            ages = self.draws.each(lambda process: process.quantile(failed))
            return self.stretch * float(np.quantile(ages, _LOWER_BOUND))
        if not self.fit or any(self.fit[name] is None for name in (*COVARIANCE, "confidence")) or failed == 1:
            return float(life.quantile(failed))
        location, spread, cross = (self.fit[name] for name in COVARIANCE)
        covariance = np.array([[location, cross], [cross, spread]])
        return float(Bounds(life, covariance, self.fit["confidence"]).quantile(failed)[0])


def component_wear_out(profile: Profile, base: Profile, settings: RcmSettings) -> WearOut:
    """The evidence that the component wears out.

    A scenario that keeps the base's shape keeps its evidence too.
    """
    if profile.keeps_shape:
        profile = base
    if profile.life is None:
        return WearOut(False, "there is no life model")
    if profile.is_cut_off:
        return WearOut(False, "the rise in its failure rate is made by the cut-off at the service life")
    if profile.basis == "weibayes":
        return _stated_wear_out(profile.life, settings)
    if profile.model and profile.model.weibull and not profile.model.is_plain and profile.basis != "handbook":
        is_shown = bool(np.quantile(profile.model.weibull.shape, _LOWER_BOUND) > 1)
        return WearOut(
            is_shown, f"the lower bound of its failure model's shape is {'' if is_shown else 'not '}above 1"
        )
    if profile.is_wear_out_supported and profile.life.can_wear_out:
        return WearOut(True, "the lower bound of the component's Weibull shape is above 1")
    if profile.is_wear_out_supported is False:
        return WearOut(False, "the lower bound of the component's Weibull shape is not above 1")
    if profile.basis == "constant_rate":
        return WearOut(False, "there are too few failures to show it")
    return _stated_wear_out(profile.life, settings)


def _stated_wear_out(life: Life, settings: RcmSettings) -> WearOut:
    # A wide lognormal's hazard falls over nearly all of its life, so it is judged by the middle of it.
    early, late = life.hazard(life.quantile(np.array([0.1, 0.5])))
    if not (life.can_wear_out and late > early):
        return WearOut(False, "the stated life has a failure rate that does not rise with age")
    if not settings.trust_stated_shapes:
        return WearOut(False, "the stated shape has no confidence bound, and trust_stated_shapes is off")
    return WearOut(True, "the stated life has a rising failure rate, which is taken as known")


def mode_lives(
    modes: list[FailureMode], profile: Profile, base: Profile, settings: RcmSettings
) -> tuple[list[ModeLife], float]:
    """Each mode's life, and the share of the component's failures that none of them accounts for."""
    keeps_shape = profile.keeps_shape
    stretch = (
        math.log(profile.mttf_hours / base.mttf_hours) if profile.mttf_hours and base.mttf_hours else 0.0
    )
    # A mode's own fit takes every failure to renew the part, which the failure model may deny.
    renews = profile.model is None or profile.model.estimate.repair is None
    own = [
        (_fitted_life(mode, stretch) if keeps_shape and renews else None) or _stated_life(mode, settings)
        for mode in modes
    ]
    shares = [_share(mode, base) for mode in modes]
    left = max(0.0, 1 - math.fsum(share or 0 for share in shares))
    # Once the orders name modes, one that they never name is not given a share of those failures.
    is_open = not any(mode.history for mode in modes) and None in shares
    spare = left / shares.count(None) if is_open else 0.0
    wear_out = component_wear_out(profile, base, settings)
    if any(life and life.basis == "fit" for life in own):
        wear_out = WearOut(False, "this mode has no fit of its own to show it")
    lives = [
        life or _shared_life(profile.life, share or spare, wear_out, is_assumed=not share and len(modes) > 1)
        for life, share in zip(own, shares, strict=True)
    ]
    evidence = base if keeps_shape else profile
    if evidence.model and evidence.basis != "handbook":
        doubt = evidence.model.draws, 1.0 if profile.model is evidence.model else math.exp(stretch)
        lives = [
            each if each.basis in ("fit", "sheet") else replace(each, draws=doubt[0], stretch=doubt[1])
            for each in lives
        ]
    return lives, 0.0 if is_open or left < _NO_SHARE else left


def _share(mode: FailureMode, base: Profile) -> float | None:
    if share := mode.history.get("failure_share") or mode.cells.get("failure_share"):
        return float(share)
    if "mttf_hours" in mode.cells:
        return float((base.mttf_hours or math.inf) / mode.cells["mttf_hours"])
    return None


def _fitted_life(mode: FailureMode, stretch: float) -> ModeLife | None:
    fit = mode.history
    if fit.get("status") != "ok" or not fit["scale_hours"]:
        return None
    life = Life.weibull(fit["scale_hours"], fit["shape"])
    lower = fit["shape_lower"] or 0
    words = (
        f"the mode's Weibull shape is {fit['shape']:.3g} from {fit['failures']:,} failures, "
        f"with a lower {share_text(fit['confidence'])} bound of {lower:.3g}"
    )
    return ModeLife(
        "fit", Risk(replace(life, location=life.location + stretch)), WearOut(lower > 1, words), fit
    )


def _stated_life(mode: FailureMode, settings: RcmSettings) -> ModeLife | None:
    if "mttf_hours" not in mode.cells:
        return None
    shape = mode.cells.get("shape", 1.0)
    life = Life.weibull(1.0, shape)
    life = replace(life, location=math.log(mode.cells["mttf_hours"]) - math.lgamma(1 + 1 / shape))
    return ModeLife("sheet", Risk(life), _stated_wear_out(life, settings))


def _shared_life(life: Life | None, share: float, wear_out: WearOut, *, is_assumed: bool) -> ModeLife:
    if life is None or share < _NO_SHARE:
        return ModeLife("none", None, WearOut(False, "no failures or stated life show how this mode ages"))
    return ModeLife("assumed_share" if is_assumed else "share", Risk(life, share), wear_out)
