"""The plant's totals of `results.reconciliation`, for the terminal and the report alike."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from transforms.common.wording import share
from transforms.reliability.gaps import is_close

_MEASURES = {"failures": "Failures", "replacements": "Planned replacements", "cost": "Cost of those jobs"}
CAUSES = {
    "agrees": "small differences",
    "chance": "chance",
    "fleet_size": "a change in the fleet's size",
    "young_fleet": "assets younger than the long run",
    "trend": "a trend",
    "records": "the way orders are booked",
    "not_modelled": "parts with no life model",
    "unexplained": "no known cause",
}
# A cause is named once it makes this share of the gap.
_NOTABLE = 0.2


class Total(NamedTuple):
    """A year's, over the components that have both figures. `verdict` says why they differ."""

    measure: str
    label: str
    actual: float
    modelled: float
    verdict: str


def plant_totals(sums: Iterable[tuple[str, str, float, float]]) -> Iterator[Total]:
    """From the actual and the modelled sum for each measure and cause."""
    rows = list(sums)
    for measure, label in _MEASURES.items():
        own = {cause: (actual, modelled) for name, cause, actual, modelled in rows if name == measure}
        actual, modelled = (sum(each[side] for each in own.values()) for side in (0, 1))
        if actual or modelled:
            yield Total(measure, label, actual, modelled, _explain(actual, modelled, own))


def _explain(actual: float, modelled: float, by_cause: dict[str, tuple[float, float]]) -> str:
    if is_close(actual, modelled):
        return "They agree within 10%."
    parts = {cause: (ours - theirs) / (modelled - actual) for cause, (theirs, ours) in by_cause.items()}
    largest = sorted(parts, key=lambda cause: (-parts[cause], cause))
    named = [CAUSES[cause] for cause in largest if parts[cause] >= min(_NOTABLE, parts[largest[0]])]
    size = f"{share(abs(modelled / actual - 1))} " if actual else ""
    return f"The model is {size}{'higher' if modelled > actual else 'lower'}, from {' and '.join(named)}."
