"""The form of a vocabulary file, and the checks on a site's own."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, ValidationError

from transforms.common.settings import Settings, as_list
from transforms.errors import ConfigurationError


def _entries(given: object) -> object:
    lines = as_list(given)
    if not all(isinstance(line, str) for line in lines):
        raise ValueError('write the words in quotes, such as "seal, gasket"')
    return [entry.strip() for line in lines for entry in re.split(r"[,\n]", str(line)) if entry.strip()]


Entries = Annotated[list[str], BeforeValidator(_entries)]
Work = Literal["replace", "overhaul", "repair", "diagnose", "inspect", "service", "other", "prepare"]
WordList = Literal[
    "qualifiers",
    "substances",
    "wholes",
    "asset",
    "faults",
    "sound",
    "no_fault",
    "negations",
    "conditions",
    "deferrals",
    "links",
    "reasons",
    "purposes",
    "conjunctions",
    "numbers",
    "units",
    "every",
    "new",
    "plain",
]


class VocabularyFile(Settings):
    abbreviations: dict[str, Entries] = Field(default_factory=dict)
    parts: dict[str, Entries] = Field(default_factory=dict)
    systems: dict[str, Entries] = Field(default_factory=dict)
    actions: dict[Work, Entries] = Field(default_factory=dict)
    failure_modes: dict[str, Entries] = Field(default_factory=dict)
    lost_functions: dict[str, Entries] = Field(default_factory=dict)
    locations: dict[str, dict[str, Entries]] = Field(default_factory=dict)
    compound_locations: dict[str, Entries] = Field(default_factory=dict)
    words: dict[WordList, Entries] = Field(default_factory=dict)
    irregular_plurals: dict[str, Entries] = Field(default_factory=dict)


def parse_vocabulary(name: str, text: str) -> VocabularyFile:
    try:
        return VocabularyFile.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise ConfigurationError(f"{name} is not valid TOML: {error}.") from None
    except ValidationError as errors:
        first = errors.errors()[0]
        where = ".".join(str(key) for key in first["loc"] if key != "[key]")
        fault = first["msg"].removeprefix("Value error, ")
        raise ConfigurationError(": ".join(filter(None, (name, where, fault)))) from None


@cache
def english() -> VocabularyFile:
    return parse_vocabulary("english.toml", files(__package__).joinpath("english.toml").read_text("utf-8"))
