"""The wall clock, which only the audit tables and the schedule may depend on."""

from datetime import UTC, datetime


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
