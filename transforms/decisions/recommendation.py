"""All that is decided for one component, from which every table of advice is written."""

import math
from dataclasses import dataclass

from transforms.decisions.appraisal import Appraisal
from transforms.decisions.outcome import ChangeOutcome
from transforms.reliability.components.profiles import Decision, Profile

CHANGES_POLICY = ("change_interval", "stop_replacing", "change_task")


@dataclass(frozen=True)
class Recommendation:
    """The judgement on replacement gives the first one, and each further kind of task may amend it.

    `outcome` is what replacing at `candidate_hours` would bring, with any checks, whether or not that is
    advised. `task_hours` is the new interval of the decision's task, and `check_hours` the calendar time
    between checks or tests.
    """

    profile: Profile
    decision: Decision
    reason: str
    appraisal: Appraisal | None = None
    outcome: ChangeOutcome | None = None
    candidate_hours: float = math.nan
    task_hours: float | None = None
    check_hours: float | None = None
    is_step: bool = False

    @property
    def is_change(self) -> bool:
        return self.decision.action in CHANGES_POLICY
