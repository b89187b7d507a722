"""What the review says of one line, or of one that is missing."""

import math
from dataclasses import dataclass

from transforms.decisions.schedule.cycles import PmCycle
from transforms.decisions.schedule.lines import Place, ScheduleLine
from warehouse.tables.pm_review import CHANGE_VERDICTS

STATUTORY = "It is statutory, so it is never lengthened or dropped."


@dataclass(frozen=True)
class LineVerdict:
    """`places` are the positions of one component that it is about. `advised` is the cycle to have."""

    line: ScheduleLine | None
    places: tuple[Place, ...]
    verdict: str
    reason: str
    advised: PmCycle | None = None
    task: str | None = None
    component: str | None = None
    saving_per_year: float = 0.0
    further_saving_per_year: float = math.nan
    decision_status: str | None = None
    asset_group: str | None = None
    shares_visits_with: str | None = None
    finds_per_visit: float | None = None

    @property
    def is_change(self) -> bool:
        return self.verdict in CHANGE_VERDICTS


def name_change(line: ScheduleLine | None, advised: PmCycle | None) -> str:
    if line is None:
        return "add"
    if advised is None:
        return "drop"
    if math.isclose(advised.size, line.cycle.size, rel_tol=1e-3):
        return "keep"
    return "shorten" if advised.size < line.cycle.size else "lengthen"
