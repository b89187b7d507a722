"""The `[text]` section."""

from pydantic import Field

from transforms.common.settings import Settings
from transforms.inputs.sources.source import Texts


class TextSettings(Settings):
    vocabulary: Texts = Field(default_factory=list)
    english: bool = True
    fewest_stops: int = Field(10, ge=1)
    join_compounds: bool | None = None
