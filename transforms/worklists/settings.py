"""The `[watch_list]` and `[[change]]` sections."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from transforms.common.plant_settings import Moment
from transforms.common.settings import Settings, as_list


def _as_ids(given: object) -> list[object]:
    """An id that is all digits is easily typed without its quotes."""
    return [str(each) if type(each) is int else each for each in as_list(given)]


class WatchListSettings(Settings):
    length: int | None = Field(None, ge=1, le=10_000)


class ChangeSettings(Settings):
    name: str = Field(min_length=1)
    component: str = Field(min_length=1)
    date: Moment
    assets: Annotated[tuple[str, ...], BeforeValidator(_as_ids), Field(min_length=1)] | None = None
