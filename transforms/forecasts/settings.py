"""The `[spares]` section."""

from pydantic import Field

from transforms.common.settings import PositiveStudyDuration, Settings


class StockSettings(Settings):
    service_level: float = Field(0.95, gt=0, lt=1)
    lead_time: PositiveStudyDuration | None = None
