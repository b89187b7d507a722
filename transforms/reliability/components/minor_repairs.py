"""A component's minor repairs, which come at a steady rate whatever is done to prevent its major failures."""

from dataclasses import dataclass

from models.life.distribution import Life


@dataclass(frozen=True)
class MinorRepairs:
    """`rate` is for an hour of age. `booked_cost` and `hours` are the means of one repair, or 0 if unknown.

    `pooled_life` is the plain fit, in which minor repairs end lives too.
    """

    count: int = 0
    rate: float = 0.0
    booked_cost: float = 0.0
    hours: float = 0.0
    pooled_life: Life | None = None
