"""Failure modes as a division of one model's failures. Cycles are (age, draw), with modes first."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Array, floats
from models.maintenance.policy import Cycle, CycleModel
from models.maintenance.price import Posteriors
from models.rcm.competing import CompetingRisks


@dataclass(frozen=True)
class DividedModel:
    """One component's draws give the failures by each age, and the modes' own lives only their shares."""

    posterior: Posteriors
    modes: CompetingRisks
    is_discounted: bool = False

    def cycle(self, renewal_ages: Array, /) -> Cycle:
        cycles = self.posterior.present_cycles if self.is_discounted else self.posterior.cycles
        whole = cycles.cycle(renewal_ages[None])
        shares = self.modes.shares_by(renewal_ages)[..., None]
        return Cycle(whole.uptime[0].T, shares * whole.failed[0, 0].T, whole.survived[0].T)


@dataclass(frozen=True)
class StatedModes:
    """Modes whose stated lives show an ageing that the component's model does not know of.

    They say how failures change with the interval. The model, if there is one, sets the level: at the
    interval `today` the failures and the planned renewals are its own. Where it `is_discounted`, the
    `modes` must be so already.
    """

    posterior: Posteriors | None
    modes: CycleModel
    today: float
    is_discounted: bool = False

    @cached_property
    def _levels(self) -> tuple[Array, Array, Array]:
        """The factors on failures and on planned renewals, and today's planned renewals in an hour."""
        if self.posterior is None:
            return np.ones(1), np.ones(1), np.zeros(1)
        cycles = self.posterior.present_cycles if self.is_discounted else self.posterior.cycles
        own, whole = self.modes.cycle(floats([self.today])), cycles.cycle(floats([[self.today]]))
        pace = own.uptime / whole.uptime.ravel()
        failed, survived = pace * whole.failed.ravel(), pace * whole.survived.ravel()
        return (
            failed / max(own.failed.sum(), 1e-300),
            survived / max(own.survived[0], 1e-300),
            survived / own.uptime,
        )

    def cycle(self, renewal_ages: Array, /) -> Cycle:
        own, (failing, surviving, renewing) = self.modes.cycle(renewal_ages), self._levels
        ages, uptime = renewal_ages[:, None], own.uptime[:, None] + np.zeros_like(failing)
        # At short intervals every part survives under any model, so the level fades out there.
        level = surviving ** np.minimum(ages / self.today, 1) if np.isfinite(self.today) else 1.0
        most = uptime * np.maximum(1 / ages, renewing)
        survived = np.minimum(own.survived[:, None] * level, most)
        if np.isinf(self.today):
            # Today's renewals then come at no set age, and go on under any interval.
            survived = survived + uptime * renewing
        return Cycle(uptime, own.failed[..., None] * failing, floats(survived))
