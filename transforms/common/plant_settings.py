"""The `[plant]` section."""

from datetime import UTC, date, datetime, time
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field

from transforms.common.settings import Duration, Settings, suggestion


def _known_zone(name: str) -> str:
    if name not in available_timezones():
        raise ValueError(f"'{name}' is not a time zone. {suggestion(name, available_timezones())}")
    return name


def moment(written: object) -> datetime:
    """A date alone means the midnight that begins it."""
    if isinstance(written, datetime):
        return written
    if isinstance(written, date):
        return datetime.combine(written, time())
    try:
        return datetime.fromisoformat(written)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise ValueError(
            f"{written!r} is not a date. Write it as 2024-12-31 or 2024-12-31T18:00:00."
        ) from None


Moment = Annotated[datetime, BeforeValidator(moment)]
TimeZone = Annotated[str, AfterValidator(_known_zone)]


class PlantSettings(Settings):
    name: str = "Plant"
    currency: str = ""
    timezone: TimeZone | None = None
    history_start: Moment | None = None
    as_of: Moment | None = None
    merge_within: Duration = 0.0
    max_rejected_share: float = Field(0.2, ge=0, le=1)

    def on_table_clock(self, when: datetime | None) -> datetime | None:
        """Tables hold UTC where the zone is known, and times as written elsewhere."""
        if when is None:
            return None
        if when.tzinfo is None and self.timezone:
            when = when.replace(tzinfo=ZoneInfo(self.timezone))
        return when.astimezone(UTC).replace(tzinfo=None) if when.tzinfo else when
