"""All that is decided for one component, from which every table of advice is written."""

import math
from dataclasses import dataclass
from datetime import datetime

from transforms.decisions.appraisal import Appraisal
from transforms.decisions.outcome import ChangeOutcome
from transforms.reliability.components.profiles import Decision, Profile

CHANGES_POLICY = ("change_interval", "stop_replacing", "change_task")


@dataclass(frozen=True)
class AdoptedChange:
    """`interval_hours` is the age of replacement, and None where the change is to another task."""

    component: str
    decided_at: datetime
    interval_hours: float | None


@dataclass(frozen=True)
class Standing:
    """The engineer's answer to the `proposal`, which is what the evidence alone advises.

    `adopted` is the change that it made, even if it has since been reopened.
    """

    proposal: "Recommendation"
    decided_at: datetime | None
    decided_by: str | None
    adopted: AdoptedChange | None
    extra_cost_per_year: float | None
    accepted_saving_per_year: float | None


@dataclass(frozen=True)
class Recommendation:
    """The judgement on replacement gives the first one, and each further kind of task may amend it.

    `outcome` is what replacing at `candidate_hours` would bring, with any checks, whether or not that is
    advised. `task_hours` is the new interval of the decision's task, and `check_hours` the calendar time
    between checks or tests. Where RCM selects those, `selected_checks` has each task with its own time.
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
    selected_checks: tuple[tuple[str, float], ...] = ()
    standing: Standing | None = None

    @property
    def is_change(self) -> bool:
        return self.decision.action in CHANGES_POLICY

    @property
    def is_priced(self) -> bool:
        """Whether its costs and model can put a price on an interval."""
        return bool(self.appraisal and self.appraisal.candidate) and not self.profile.is_unreconciled

    @property
    def saving_per_year(self) -> float:
        """What following it saves: 0 with no change, and NaN if that is unknown."""
        if not self.is_change:
            return 0.0
        is_known = self.outcome and not self.profile.is_unreconciled
        return self.outcome.saving_per_year.value if self.outcome and is_known else math.nan
