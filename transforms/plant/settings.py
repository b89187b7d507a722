"""The `[kpis]` section."""

from pydantic import Field

from transforms.common.settings import Settings, StudyDuration


class KpiSettings(Settings):
    keep_months: int | None = Field(None, ge=1)
    pm_grace: StudyDuration = 0.0
    rework_within: StudyDuration = 7 * 24
