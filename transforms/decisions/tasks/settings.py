"""The `[rcm]` section."""

from typing import Literal

from pydantic import Field

from transforms.common.settings import HOURS_PER_YEAR, PositiveStudyDuration, Settings, StudyDuration
from transforms.decisions.tasks.rules import DecisionRules
from transforms.reliability.components.costs import Amount, Hours

_STEPS = (
    24.0,
    72.0,
    168.0,
    336.0,
    *(730.0 * months for months in (1, 2, 3, 4, 6, 9, 12, 18, 24, 36, 48, 60)),
)


class RcmSettings(Settings):
    pareto_share: float = Field(0.8, gt=0, le=1)
    pareto_rows: int = Field(200, ge=1)
    mission: PositiveStudyDuration = HOURS_PER_YEAR
    importance_share: float = Field(0.1, gt=0, le=1)
    fmeca_share: float = Field(0.25, ge=0, le=1)
    critical_score: float = Field(6, ge=1, le=10)
    medium_score: float = Field(4, ge=1, le=10)
    severe_score: float = Field(9, ge=1, le=10)
    most_modes: int = Field(20, ge=1)

    trust_stated_shapes: bool = True
    interval_by: Literal["reliability", "cost"] = "cost"
    safety_reliability: float = Field(0.99, ge=0.5, lt=1)
    detection: float = Field(0.9, gt=0, lt=1)
    safety_detection: float = Field(0.99, gt=0, lt=1)
    response_time: StudyDuration = 0.0
    tolerable_unavailability: float = Field(0.05, gt=0, le=0.5)
    safety_unavailability: float = Field(0.01, gt=0, le=0.5)
    check_labour_hours: Hours | None = None
    check_cost: Amount | None = None
    calendar_steps: tuple[PositiveStudyDuration, ...] = Field(_STEPS, min_length=1)
    rules: DecisionRules = DecisionRules()
