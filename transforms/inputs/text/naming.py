"""A part's name, given what the asset is and how the site's columns and sheets spell it."""

from collections.abc import Iterable

import polars as pl

from transforms.common.frames import Tables
from transforms.inputs.combining.spelling import fold_name
from transforms.inputs.text.parsing import Parser
from transforms.inputs.text.vocabulary import MACHINE_FAMILY
from warehouse.tables.inputs import INPUTS_BY_KIND


def usual_names(names: Iterable[str], parser: Parser) -> dict[str, str]:
    """The vocabulary's name for each of a site's, such as "mechanical seal" for "MECH SEALS"."""
    given = sorted(set(names))
    read = (parsed.items for parsed in parser.parse_all(given))
    return {
        name: (items[0].part if not items[1:] else None) or name.lower()
        for name, items in zip(given, read, strict=True)
    }


def within_class(part: str, class_name: str, parser: Parser) -> str | None:
    """A part's name without its asset's class.

    On a pump, "pump seal" is the seal and "pump" is None, the asset itself. "oil pump" is a part.
    """
    vocabulary = parser.vocabulary
    words, own = part.lower().split(), class_name.split()
    if set(words) <= set(own) and words[-1:] == own[-1:]:
        return None
    if vocabulary.families.get(qualified := f"{own[-1]} {part}") not in (None, MACHINE_FAMILY):
        return qualified  # A conveyor's "belt" is its "conveyor belt".
    if own[-1] in words[1:-1] and words[0] not in vocabulary.families:
        words = words[words.index(own[-1]) :]  # "feed pump gland"
    while words[1:] and words[0] in own and " ".join(words) not in vocabulary.families:
        words = words[1:]
    return " ".join(part.split()[-len(words) :])


def with_component_spellings(inputs: Tables, components: pl.Series) -> Tables:
    """The sheets' components in the spelling of those that were read, whatever their case and spacing."""
    spellings = dict(
        components.sort().to_frame("name").select(key=fold_name(pl.col("name")), name="name").rows()
    )
    name = pl.col("component")
    respelled = fold_name(name).replace_strict(spellings, default=name, return_dtype=pl.String)
    return {
        table: frame.with_columns(respelled)
        if spellings and table in INPUTS_BY_KIND.values() and "component" in frame
        else frame
        for table, frame in inputs.items()
    }
