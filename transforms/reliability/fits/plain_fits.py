"""Maximum-likelihood fits, as the objects that later steps receive."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from models.life.distribution import Family, Life


@dataclass(frozen=True)
class PlainFit:
    """`covariance` is the variances of the location and of ln(spread), and then their covariance.

    `shape_bounds` are NaN for a family that has no shape.
    """

    life: Life
    log_likelihood: float = 0.0
    covariance: tuple[float, float, float] = (0.0, 0.0, 0.0)
    confidence: float = 0.9
    shape_bounds: tuple[float, float] = (float("nan"), float("nan"))
    is_extrapolated: bool = False


@dataclass(frozen=True)
class SampleFits:
    """The fits of one component's ages in one measure. `reason` says why there is none."""

    failures: int = 0
    longest_age_hours: float | None = None
    by_family: Mapping[Family, PlainFit] = field(default_factory=dict)
    selected: PlainFit | None = None
    reason: str | None = "No life of known age is on record."


# By measure, such as `life` or `repair`.
ComponentFits = Mapping[str, SampleFits]
