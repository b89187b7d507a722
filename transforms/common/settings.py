"""The base of every section of `meantime.toml`. A section is declared beside the step that reads it."""

import difflib
import math
import re
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from models.failure.clock import HOURS_PER_YEAR as HOURS_PER_YEAR

MOST_YEARS = 1000

_HOURS_BY_UNIT = {
    name: size
    for size, names in {
        1 / 3600: "s sec secs second seconds",
        1 / 60: "min mins minute minutes",
        1.0: "h hr hrs hour hours",
        24.0: "d day days",
        168.0: "w wk week weeks",
        730.0: "mo month months",
        HOURS_PER_YEAR: "y yr yrs year years",
    }.items()
    for name in names.split()
}


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists the choices when none is near."""
    known = sorted(choices)
    if nearest := difflib.get_close_matches(word, known, n=1):
        return f"Did you mean '{nearest[0]}'?"
    if not known:
        return "There are none to choose from."
    return f"Choose from: {', '.join(known[:30])}{', ...' if len(known) > 30 else '.'}"


def as_list(given: object) -> list[object]:
    """One value stands for a list of one."""
    return list(given) if isinstance(given, list | tuple) else [given]


def unit_hours(unit: str) -> float:
    try:
        return _HOURS_BY_UNIT[unit.strip().lower()]
    except KeyError:
        names = ("seconds", "minutes", "hours", "days", "weeks", "months", "years")
        raise ValueError(f"'{unit}' is not a unit of time. {suggestion(unit, names)}") from None


def duration_hours(written: object) -> float:
    """Hours in a duration such as "240 h" or "12 months". Only zero may go without a unit."""
    if written in (0, "0") and not isinstance(written, bool):
        return 0.0
    parts = re.fullmatch(r"\s*(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)\s*([A-Za-z]+)\s*", str(written))
    if not parts or not math.isfinite(float(parts[1])):
        raise ValueError(f'{written!r} is not a duration. Write a number and a unit, such as "240 h".')
    return float(parts[1]) * unit_hours(parts[2])


def study_hours(written: object) -> float:
    """A duration within a study, where one of thousands of years is a slip that would take hours to run."""
    if (hours := duration_hours(written)) > MOST_YEARS * HOURS_PER_YEAR:
        raise ValueError(
            f'{written!r} is past the limit of {MOST_YEARS:,} years. Check its unit: a year is "8760 h".'
        )
    return hours


Duration = Annotated[float, BeforeValidator(duration_hours)]
PositiveDuration = Annotated[float, BeforeValidator(duration_hours), Field(gt=0)]
StudyDuration = Annotated[float, BeforeValidator(study_hours)]
PositiveStudyDuration = Annotated[StudyDuration, Field(gt=0)]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            known = {field.alias or name for name, field in cls.model_fields.items()}
            for key in given:
                if key not in known:
                    raise ValueError(f"unknown key '{key}'. {suggestion(key, known)}")
        return given
