"""Numbers as plants write them: marks, signs, currencies and durations."""

import polars as pl

from transforms.common.settings import unit_hours
from transforms.inputs.sources.units import time_unit_in_cell
from transforms.inputs.values.ambiguity import TwoReadings
from transforms.inputs.values.cells import per_distinct
from transforms.inputs.values.durations import hours_in_words
from warehouse.registry import Column

_CURRENCY_CODES = (
    "USD EUR GBP AUD CAD NZD CHF SEK NOK DKK PLN CZK HUF RON TRY RUB ZAR INR CNY RMB JPY KRW SGD HKD MYR IDR "
    "THB PHP BRL MXN CLP COP ARS PEN AED SAR QAR NGN EGP ILS Euro kr Fr Rs zł Kč Ft"
)
CURRENCY = rf"[A-Z]{{0,2}}\p{{Sc}}|(?i:{'|'.join(_CURRENCY_CODES.split())})\.?"
_DURATION_IN_PARTS = (
    r"^p?(?:(?<days>\d+) ?d(?:ays?)?,? ?)?(?:(?<clock_hours>\d+):(?<clock_minutes>[0-5]\d)"
    r"(?::(?<clock_seconds>[0-5]\d(?:\.\d+)?))?(?: ?h)?|t?(?:(?<hours>\d+) ?h(?:rs?|ours?)? ?)?"
    r"(?:(?<minutes>\d+) ?m(?:ins?|inutes?)? ?)?(?:(?<seconds>\d+) ?s(?:ecs?|econds?)?)?)$"
)
_HOURS_IN_PART = {"days": 24, "hours": 1, "minutes": 1 / 60, "seconds": 1 / 3600}
# No one groups thousands in a number with an exponent, so its point is decimal whatever the setting.
_EXACT = r"^[+-]?[0-9]*\.[0-9]+[eE][+-]?[0-9]+$"


def read_numbers(cells: pl.Series, column: Column, hours_per_unit: float) -> TwoReadings:
    """The column with a decimal point, and with a decimal comma."""
    plain = cells.cast(pl.Float64, strict=False)
    if plain.null_count() > cells.null_count():
        both = per_distinct(cells, lambda distinct: _read_spelled(distinct, column, hours_per_unit))
        return TwoReadings(both["point"], both["comma"])
    point = plain * hours_per_unit
    has_point = cells.str.contains(".", literal=True)
    if not has_point.any():
        return TwoReadings(point, point)
    is_grouped = cells.str.contains(r"^[+-]?[1-9][0-9]{0,2}\.[0-9]{3}$")
    comma = (
        pl.when(~has_point | cells.str.contains(_EXACT))
        .then(plain)
        .when(is_grouped)
        .then((plain * 1000).round())
    )
    return TwoReadings(point, pl.select(comma * hours_per_unit).to_series())


def _read_spelled(distinct: pl.Series, column: Column, hours_per_unit: float) -> pl.DataFrame:
    text = pl.col("text")
    frame = distinct.str.normalize("NFKC").str.replace_all("[−–]", "-").to_frame("text")
    frame = frame.with_columns(factor=pl.lit(1.0), whole=pl.lit(None, pl.Float64))
    if column.unit == "hours":
        frame = _take_units(frame, hours_per_unit)
    elif column.unit and "currency" in column.unit:
        frame = frame.with_columns(text.str.replace(CURRENCY, "").str.replace(r"[.,]--?\s*$", ""))
    elif "share" in f"{column.name} {column.unit}":
        is_percent = text.str.ends_with("%")
        frame = frame.with_columns(
            text.str.strip_suffix("%"), factor=pl.when(is_percent).then(0.01).otherwise(1)
        )
    negative = r"^(?:-[^()-]*|[^()-]*-|\([^()-]*\))$"
    frame = frame.with_columns(text.str.strip_chars()).with_columns(is_negative=text.str.contains(negative))
    frame = frame.with_columns(
        text=pl.when("is_negative").then(text.str.strip_chars("()- ")).otherwise(text),
        factor=pl.when("is_negative").then(-pl.col("factor")).otherwise("factor"),
    )
    both = frame.select(
        point=pl.coalesce("whole", _magnitude(".", ",") * pl.col("factor")),
        comma=pl.coalesce("whole", _magnitude(",", ".") * pl.col("factor")),
    )
    if column.unit != "hours":
        return both
    is_left = both["point"].is_null() & both["comma"].is_null()
    rows = (is_left & distinct.str.contains(r"^[\p{L}\p{N}\s.,'’/-]{2,60}$")).arg_true()
    in_words = pl.Series([hours_in_words(cell) for cell in distinct.gather(rows)], dtype=pl.Float64)
    return pl.DataFrame([way.scatter(rows, in_words) for way in both]) if len(rows) else both


def _magnitude(mark: str, other: str) -> pl.Expr:
    group = f"[{other} '’]"
    # The second form of grouping is the Indian one: 12,34,567.
    grouped = f"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+{group}[0-9]{{3}}"
    pattern = rf"^[+-]?(?:(?:[0-9]+|{grouped})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?$"
    text = pl.col("text")
    digits = text.str.replace_many([other, " ", "'", "’", mark], ["", "", "", "", "."])
    plain = pl.when(text.str.contains(_EXACT)).then(text).when(text.str.contains(pattern)).then(digits)
    return plain.cast(pl.Float64, strict=False)


def _hours_in(unit: str) -> float | None:
    name = time_unit_in_cell(unit)
    return unit_hours(name) if name else None


def _take_units(frame: pl.DataFrame, hours_per_unit: float) -> pl.DataFrame:
    """Apply each figure's unit.

    A unit in the cell wins over the column's, and `3:30` is hours and minutes.
    """
    text = frame["text"].str.to_lowercase()
    number = text.str.replace(r"\s*[a-z]+\.?$", "")
    unit = text.str.strip_prefix(number).str.strip_chars(" .")
    sizes = {name: _hours_in(name) if name else hours_per_unit for name in unit.unique()}
    # A bare "3m" may be minutes or months, and "3:30" in a column of minutes may be minutes and seconds.
    unclear = r"^\d+ ?m$|^p\d+m$" + (r"|^\d+:\d\d$" if hours_per_unit < 1 else "")
    is_in_parts = text.str.contains(r"\d ?[:a-z]") & ~text.str.contains(unclear)
    parts = text.set(~is_in_parts, "?").str.extract_groups(_DURATION_IN_PARTS).struct.unnest()
    hours = [
        pl.col(name).cast(pl.Float64, strict=False) * _HOURS_IN_PART[name.split("_")[-1]]
        for name in parts.columns
    ]
    whole = parts.select(pl.when(pl.any_horizontal(pl.all().is_not_null())).then(pl.sum_horizontal(hours)))
    factor = unit.replace_strict(sizes, return_dtype=pl.Float64)
    return pl.DataFrame({"text": number, "factor": factor, "whole": whole.to_series()})
