"""Each item's position: the part that it counts as, at one of that part's locations."""

from collections.abc import Mapping
from functools import cache

import polars as pl

from transforms.common.frames import as_text
from transforms.inputs.text.clauses import EVERY
from transforms.inputs.text.events import IS_STOP
from transforms.inputs.text.grouping import group_parts, is_group
from transforms.inputs.text.locations import possible_locations
from transforms.inputs.text.mentions import UNLISTED
from transforms.inputs.text.naming import usual_names
from transforms.inputs.text.order_items import with_lookup
from transforms.inputs.text.parsing import Parser

IS_GUESS = (pl.col("part_basis") == "vocabulary") & (pl.col("part_confidence") <= UNLISTED)
_IS_COUNTED = IS_STOP & pl.col("is_history")


def _counted_names(
    names: pl.DataFrame, fixed: set[str], fewest: int, parser: Parser
) -> dict[str, str | None]:
    """The part that each name counts as.

    A site's spelling is grouped under its usual name, so that "seal" can join "MECH SEALS".
    """
    taken = fixed.union(names["part"])
    given = fixed.union(names.filter("is_given")["part"])
    own = {usual: name for name, usual in usual_names(given, parser).items() if usual not in taken}
    usual = {name: name for name in taken} | {name: usual for usual, name in own.items()}
    stops = {usual[name]: count for name, count in names["part", "stops"].rows()}
    guessed = set(names.filter("is_guess")["part"])
    counted = group_parts(stops, {usual[name] for name in fixed}, guessed, fewest, parser.vocabulary)
    return {own.get(name, name): part and own.get(part, part) for name, part in counted.items()}


def with_counted_parts(
    items: pl.DataFrame, fixed: Mapping[str, set[str]], fewest: int, parser: Parser
) -> pl.DataFrame:
    """Adds `counted_part` and `is_grouped`. `fixed` has the names that a column or sheet gives, by class."""
    is_event = _IS_COUNTED | ((pl.col("counted_as") == "alarm") & pl.col("is_history"))
    names = as_text(
        items.group_by("asset_class", "part").agg(
            stops=is_event.sum(),
            is_guess=IS_GUESS.all(),
            is_given=(pl.col("part_basis") != "vocabulary").any(),
        )
    )
    by_class = names.drop_nulls("part").sort("part").partition_by("asset_class", as_dict=True)
    rows = [
        (asset_class, name, part, part != name and is_group(part or ""))
        for (asset_class,), own in by_class.items()
        for name, part in _counted_names(own, fixed.get(asset_class, set()), fewest, parser).items()
    ]
    schema = dict.fromkeys(("asset_class", "part", "counted_part"), pl.String) | {"is_grouped": pl.Boolean}
    found = with_lookup(items, ["asset_class", "part"], pl.DataFrame(rows, schema, orient="row"))
    return found.with_columns(pl.col("is_grouped").fill_null(False))


def with_counted_locations(items: pl.DataFrame, parser: Parser) -> pl.DataFrame:
    """Adds `counted_location` and `is_location_assumed`, with a row for each location that an item covers.

    "Both bearings", or a planned change of "bearings", covers all the locations. Any other order that leaves
    the location open is counted at one of them, drawn by its date. That keeps the failures and the time at
    risk right, and blurs wear-out rather than inventing it.
    """
    keys = ["asset_class", "counted_part", "location"]
    is_all = pl.col("location").eq_missing(EVERY[1]) | (
        pl.col("is_plural") & (pl.col("counted_as") == "replacement")
    )
    has_say = _IS_COUNTED & ~(is_all & pl.col("location").is_null())
    counts = as_text(items.filter(~pl.col("is_grouped")).group_by(keys).agg(stops=has_say.sum()))
    places_of = cache(parser.places)
    stops_by_part: dict[tuple[str, str], dict[str | None, int]] = {}
    for asset_class, part, location, stops in counts.drop_nulls("counted_part").sort(keys).iter_rows():
        stops_by_part.setdefault((asset_class, part), {})[location] = stops
    rows = [
        (*part, location, options)
        for part, stops in stops_by_part.items()
        if any(stops)
        for location, options in possible_locations(stops, places_of).items()
        if options
    ]
    schema = dict.fromkeys(keys, pl.String) | {"options": pl.List(pl.String)}
    options, count = pl.col("options"), pl.col("options").list.len().cast(pl.Int64)
    # Knuth's multiplicative hash, which unlike a library's is the same in every version.
    draw = (pl.col("occurred_at").dt.epoch("s") // 60 % 2**31 * 2654435761 % 2**32) // 2**16
    return (
        with_lookup(items, keys, pl.DataFrame(rows, schema, orient="row"))
        .with_columns(
            is_location_assumed=((count > 1) & ~is_all).fill_null(False),
            counted_location=pl.when(is_all & IS_STOP)
            .then(options)
            .otherwise(options.list.slice(draw % count, 1)),
        )
        .drop("options")
        .explode("counted_location")
        .cast({"counted_location": pl.Categorical})
    )
