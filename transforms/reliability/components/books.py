"""What a component's orders add up to in the recent past, and how the model's figures stand to them."""

from dataclasses import dataclass
from datetime import datetime

RECENT_YEARS = 3


@dataclass(frozen=True)
class Tally:
    """Lives that ended and planned replacements, in `hours` of age over all positions."""

    failures: int = 0
    replacements: int = 0
    hours: float = 0.0


@dataclass(frozen=True)
class Gap:
    """Why the model's figure differs from the books', as a code and in words."""

    cause: str
    reason: str


@dataclass(frozen=True)
class Books:
    """`recent` covers the `years` from `start`, and `earlier` the history before.

    `asset_ages` are evenly spaced quantiles of the assets' ages in those years, where most are known. The
    gaps are judged once the component has its model.
    """

    start: datetime
    years: float
    recent: Tally
    earlier: Tally
    asset_ages: tuple[float, ...] = ()
    failure_gap: Gap | None = None
    replacement_gap: Gap | None = None

    @property
    def unexplained(self) -> list[Gap]:
        gaps = self.failure_gap, self.replacement_gap
        return [each for each in gaps if each and each.cause == "unexplained"]
