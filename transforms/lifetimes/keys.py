"""The columns that identify a position and a stop. Join on them with `nulls_equal`: a part may be NULL."""

from typing import NamedTuple


class PositionKey(NamedTuple):
    """A place that holds one part at a time. With no `part`, it is the whole asset."""

    asset_id: str
    part: str | None


POSITION_KEY: tuple[str, ...] = PositionKey._fields
COMPONENT_POSITION_KEY = ("component", *POSITION_KEY)
STOP_KEY = (*POSITION_KEY, "stopped_at")
