"""The step that finds the economic life of each class of asset that has a price."""

import polars as pl

from models.ownership.annual_cost import Resale
from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Tables, merged
from transforms.common.settings import suggestion
from transforms.forecasts.ownership.priced_class import PricedClass
from transforms.forecasts.ownership.records import describe_machines, sum_years
from transforms.inputs.window import Window
from transforms.plant.layout import PlantLayout
from transforms.reliability.economics import ClassEconomics, EconomicsSettings

_FROM_REGISTER = "The price is the median replacement value in the register."
_NO_RESALE = "No resale value is given, so none is counted."


def find_economic_lives(
    layout: PlantLayout,
    presence: pl.DataFrame,
    positions: pl.DataFrame,
    window: Window,
    settings: EconomicsSettings,
    production_loss_per_hour: float | None,
    confidence: float,
) -> Tables:
    """`presence` is `bi.assets`, which knows when each asset was there."""
    assets = layout.assets.drop_nulls("asset_class")
    classes = {name.casefold(): name for name in assets["asset_class"].unique().sort()}
    stated = {
        classes[key]: each for name, each in settings.classes.items() if (key := name.casefold()) in classes
    }
    unknown = findings_table(
        Finding("warning", "unknown_class", name, _say_unknown(name, list(classes.values())))
        for name in settings.classes
        if name.casefold() not in classes
    )
    priced = _prices_in_register(assets) | stated
    if not priced or window.start is None or window.end is None:
        return unknown
    assets = assets.filter(pl.col("asset_class").is_in(list(priced)))
    machines = describe_machines(assets, presence, positions, window.start, window.end)
    years = sum_years(machines, layout.tree.ancestors, layout.orders)
    years_of = years.partition_by("asset_class", as_dict=True)
    found = []
    for (name,), own in (
        machines.sort("asset_class", "asset_id").partition_by("asset_class", as_dict=True).items()
    ):
        given = priced[name]
        loss = given.downtime_cost_per_hour
        note = sentences(
            None if name in stated else _FROM_REGISTER, _NO_RESALE if given.resale == () else None
        )
        inputs = _resale_of(given), production_loss_per_hour if loss is None else loss
        own_years = years_of.get((name,), years.clear())
        found.append(
            PricedClass(name, *inputs, own, own_years, settings.discount_rate, confidence, note).tables()
        )
    return merged(unknown, *found)


def _say_unknown(name: str, classes: list[str]) -> str:
    return f"[economics.class.{name}] names no class of asset, so it is not used. {suggestion(name, classes)}"


def _prices_in_register(assets: pl.DataFrame) -> dict[str, ClassEconomics]:
    valued = assets.filter(
        ~pl.col("is_location"), pl.col("replacement_value") > 0, pl.col("installed_at").is_not_null()
    )
    medians = valued.group_by("asset_class").agg(pl.median("replacement_value"))
    return {name: ClassEconomics(price=price) for name, price in medians.iter_rows()}


def _resale_of(given: ClassEconomics) -> Resale:
    if isinstance(given.resale, float):
        return Resale(given.price, (given.price * (1 - given.resale),))
    return Resale(given.price, given.resale or (0.0,))
