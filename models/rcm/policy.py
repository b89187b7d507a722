"""A part with several failure modes, under condition checks and a renewal age."""

from collections.abc import Sequence

from models.arrays import Array, floats
from models.maintenance.optimum import least_loss, trial_intervals
from models.maintenance.policy import CycleModel, Detection, MaintenancePolicy
from models.maintenance.policy import Detection as Catch  # noqa: F401
from models.maintenance.policy import Rates as Rates
from models.maintenance.price import weighted_mean
from models.rcm.competing import CompetingRisks


def rates(risks: CycleModel, renewal_ages: Sequence[float] | Array, catches: Sequence[Detection]) -> Rates:
    return MaintenancePolicy(floats(renewal_ages), catches).rates(risks)


def cheapest_age(
    risks: CompetingRisks,
    catches: Sequence[Detection],
    per_failure: Sequence[float],
    per_planned_job: float,
    model: CycleModel | None = None,
    weights: Array | None = None,
) -> float:
    """The renewal age of least cost, searched over every age, since several modes can give several dips.

    The ages searched are those of `risks`. The costs are too, unless another `model` is given. If that has
    draws, `weights` say what each counts for.
    """

    def cost(ages: Array) -> Array:
        found = rates(model or risks, ages[0], catches).cost_rate(per_failure, per_planned_job)
        return (found if weights is None else weighted_mean(found, weights))[None]

    return float(least_loss(cost, trial_intervals(risks.ages[1:2], risks.ages[-1:], 160), 1e-4)[0][0])
