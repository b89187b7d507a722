"""Dates and times as plants write them.

Outside ISO 8601, a value is cut into its day and its time of day. Even millions of rows have few of either.
"""

import re
import unicodedata
from datetime import datetime, timedelta

import polars as pl

from transforms.inputs.values.ambiguity import TwoReadings
from transforms.inputs.values.cells import has_any, per_distinct, without
from transforms.inputs.values.zone_letters import with_offsets

_TIME = pl.Datetime("us")
_YEARS = range(1600, 2200)
FIRST_TWO_DIGIT_YEAR = 1950
_EXCEL_EPOCH = datetime(1899, 12, 30)
_ISO_FORMATS = (
    "%Y-%m-%d",
    *(f"%Y-%m-%d{gap}%H:%M{rest}" for gap in " T" for rest in ("", ":%S", ":%S%.f", ":%S%.f%#z")),
    "%Y%m%d%H%M%S",
)
# Zeros, and the dates that databases use for "not yet" and "never". In a workbook, 1900-01-01 is 24:00:00.
_NO_TIME = (
    r"^(?:[0:./ -]+|24:00:00|(?:9999-?12-?31|31[./]12[./]9999|12/31/9999|0001-01-01|1899-12-3[01]|1753-01-01"
    r"|1900-01-0[01]|0?[01][./]0?[01][./]1900)(?:[ T].*)?)$"
)
# Seconds since 1970, or their thousandths to billionths, from 1979 to 2039. Other figures are packed dates.
_UNIX_TIME = (
    r"^(?<seconds>[3-9]\d{8}|(?:1\d|2[01])\d{8})(?:(?<thousandths>\d{3})(?:\d{3}){0,2}(?:\.0+)?|\.\d+)?$"
)
_PACKED_HOUR = r"^(?:199|20[0-4])\d(?:0[1-9]|1[0-2])[0-3]\d[0-2]\d(?:[0-5]\d){0,2}$"
_CLOCK_BEFORE_YEAR = r"^(?:\w{3} )?([A-Za-z]{3} +\d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})$"
_MIDNIGHT = r"[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? AM)$"
_FROM_THE_CLOCK_ON = (
    r"(?i)(?:,? +(?:at |um |- )?|[T_])"
    r"(?:[0-9]{1,2}(?::[0-9]|h[0-9]|\.[0-9]{2}(?:\.[0-9]{2}(?:[. ]|$)| |$)| ?[ap]\.?m).*"
    r"|[0-9]{6}Z?|0[.,][0-9]+)$"
)
_CLOCK = (
    r"^(?<hour>[0-9]{1,2})(?:[:.h]?(?<minute>[0-5][0-9])(?:[:.]?(?<second>[0-5][0-9](?:[.,][0-9]+)?))?)?"
    r" ?(?:(?<half>[ap])\.? ?m\.?|uhr|h)? ?(?<utc>z|utc|gmt)?"
    r" ?(?:(?<sign>[+-])(?<offset_hour>[01]?[0-9])(?::?(?<offset_minute>[0-5][0-9]))?)?$"
)
_BARE_CLOCK = (
    r"(?i)^(?:(?:1899-12-3[01]|1900-01-0[01])[ T])?[0-2]?[0-9]"
    r"(?:[:h][0-5][0-9](?::[0-5][0-9])?(?: ?[ap]\.?m\.?| uhr)?| ?[ap]\.?m\.?)$|^0[.,][0-9]+$"
)
_MONTH_NAMES = (
    "january januar janvier enero janeiro gennaio januari jänner",
    "february februar février febrero fevereiro febbraio februari",
    "march märz mrz maerz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august août agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dezembro dicembre",
)
_MONTH_BY_NAME = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_IDLE_WORDS = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|mo|di|mi|do|fr|sa|so)\b"
    r"|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b|[年月日]"
)


def join_date_and_time(parts: list[pl.Series]) -> pl.Series:
    """Join a date and a time of day.

    A time without its date is left to be rejected; a date without its time is midnight.
    """
    date, *rest = parts
    date = without(date, date.str.contains(_NO_TIME))
    if not rest:
        return date
    clocks = [clock.str.replace(r"^(?:1899-12-3[01]|1900-01-0[01])[ T]", "") for clock in rest]
    joined = pl.concat_str(pl.lit(date).str.replace(_MIDNIGHT, ""), *clocks, separator=" ", ignore_nulls=True)
    cells = pl.select(joined).to_series()
    return without(cells, date.is_null() & cells.str.contains(r"^(?:[0:. ]*|12:00(?::00)? AM)$"))


def holds_only_clocks(cells: pl.Series) -> bool:
    """Whether the column has times of day with no date, to judge by its first cells."""
    top = cells.head(2000).drop_nulls()
    top = top.filter(~top.str.contains(r"^[0:. ]+$"))
    return not top.is_empty() and top.str.contains(_BARE_CLOCK).sum() >= 0.9 * len(top)


def day_of(cells: pl.Series) -> pl.Series:
    """Each cell without its time of day."""
    return cells.str.replace(r"^([0-9]{5})[.,][0-9]+$", "$1").str.replace(_FROM_THE_CLOCK_ON, "")


def read_times(cells: pl.Series, zone: str | None = None) -> tuple[TwoReadings, pl.Series]:
    """The column with the day first and with the month first, and which values an offset put in UTC."""
    first = cells.drop_nulls().head(1) if cells.head(1).has_nulls() else cells.head(1)
    if has_any(first, r"^/Date\("):
        first, cells = (each.str.replace(r"^/Date\((\d+)(?:[+-]\d{4})?\)/$", "$1") for each in (first, cells))
    is_unix = has_any(first, _UNIX_TIME) and not cells.head(100).str.contains(_PACKED_HOUR).all()
    values, is_utc = _read_unix(cells) if is_unix else _read_iso(cells)
    is_left = values.is_null() & cells.is_not_null()
    if not is_left.any():
        return TwoReadings(values, values), is_utc
    rows = is_left.arg_true()
    rest = _read_spelled(cells.filter(is_left), zone)
    both = TwoReadings(*(values.clone().scatter(rows, rest[way]) for way in ("day_first", "month_first")))
    return both, is_utc.scatter(rows, rest["is_utc"])


def _read_unix(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    parts = cells.str.extract_groups(_UNIX_TIME).struct.unnest().cast(pl.Int64)
    values = ((parts["seconds"] * 1000 + parts["thousandths"].fill_null(0)) * 1000).cast(_TIME)
    return values, values.is_not_null()


def _read_iso(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Read what is in the same ISO format as the first value."""
    first = cells.head(10_000).drop_nulls().first()
    for pattern in _ISO_FORMATS if isinstance(first, str) and first[:4].isdigit() else ():
        if _parse(pl.Series([first]), pattern)[0] is not None:
            values = _parse(cells, pattern)
            values = without(
                values, ~values.is_between(datetime(_YEARS[0], 1, 1), datetime(_YEARS[-1], 1, 1))
            )
            return values, values.is_not_null() & pattern.endswith("z")
    return pl.repeat(None, len(cells), dtype=_TIME, eager=True), pl.repeat(False, len(cells), eager=True)


def _parse(cells: pl.Series, pattern: str) -> pl.Series:
    if not pattern.startswith("%Y-"):
        cells = without(cells, cells.str.len_bytes() != len("yyyymmddhhmmss"))
    return cells.str.to_datetime(pattern, time_unit="us", strict=False, cache=False).dt.replace_time_zone(
        None
    )


def _read_spelled(cells: pl.Series, zone: str | None) -> pl.DataFrame:
    if has_any(cells, "[^ -~]"):
        cells = cells.str.normalize("NFKC")
    if has_any(cells, "^[0-9]{5}[.,]"):
        cells = cells.str.replace("^([0-9]{5})[.,]", "$1 0.")
    if has_any(cells.head(100), _CLOCK_BEFORE_YEAR):
        cells = cells.str.replace(_CLOCK_BEFORE_YEAR, "$1 $3 $2")
    day = cells.str.replace(_FROM_THE_CLOCK_ON, "")
    days = per_distinct(day, _read_days)
    clocks = per_distinct(cells.str.strip_prefix(day), lambda distinct: _read_clocks(distinct, zone))
    return days.select(pl.all() + clocks["since_midnight"], is_utc=clocks["is_utc"])


def _read_days(distinct: pl.Series) -> pl.DataFrame:
    schema = {"day_first": _TIME, "month_first": _TIME}
    return pl.DataFrame([_read_day(text) for text in distinct], schema=schema, orient="row")


def _read_day(text: str) -> tuple[datetime | None, datetime | None]:
    """The day with the day first and with the month first: the same where the spelling leaves no doubt."""
    text = _IDLE_WORDS.sub(" ", unicodedata.normalize("NFC", text).lower())
    if re.search(r"[^\w\s,./'-]", text):
        return None, None
    tokens = re.findall(r"[0-9]+|[^\W0-9]+", text)
    numbers = [token for token in tokens if token.isdecimal()]
    months = [str(_MONTH_BY_NAME.get(token, 0)) for token in tokens if token not in numbers]
    match numbers, months:
        case [serial], [] if len(serial) == 5 and serial == text and 10_000 <= int(serial) < 80_000:
            day: datetime | None = _EXCEL_EPOCH + timedelta(days=int(serial))
        case [packed], [] if len(packed) == 8:
            day = _day(packed[:4], packed[4:6], packed[6:])
        case [year, month, of_month], [] if len(year) == 4:
            day = _day(year, month, of_month)
        case [one, other, year], []:
            return _day(year, other, one), _day(year, one, other)
        case [one, other], [month]:
            day = _day(one, month, other) if len(one) == 4 else _day(other, month, one)
        case _:
            day = None
    return day, day


def _day(year: str, month: str, day: str) -> datetime | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    full = int(year) if len(year) == 4 else FIRST_TWO_DIGIT_YEAR + (int(year) - FIRST_TWO_DIGIT_YEAR) % 100
    try:
        return datetime(full, int(month), int(day)) if full in _YEARS else None
    except ValueError:
        return None


def _read_clocks(distinct: pl.Series, zone: str | None) -> pl.DataFrame:
    text = with_offsets(distinct.str.to_lowercase().str.replace(r"^[ ,t_]*(?:at |um |- )?", ""), zone)
    parts = text.str.extract_groups(_CLOCK).struct.unnest().with_columns(text=text)

    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False)

    half, hour = pl.col("half"), number("hour")
    hour = pl.when(half.is_null()).then(hour).when(hour <= 12).then(hour % 12 + (half == "p") * 12)
    on_clock = hour * 3600 + number("minute").fill_null(0) * 60 + number("second").fill_null(0)
    offset = (number("offset_hour") * 3600 + number("offset_minute").fill_null(0) * 60).fill_null(0)
    seconds = (
        pl.when(pl.col("text") == "")
        .then(0)
        .when(pl.col("text").str.contains(r"^0[.,][0-9]+$"))
        .then((number("text") * 86_400).round())
        .when(on_clock <= 86_400)
        .then(on_clock + pl.when(pl.col("sign") == "+").then(-offset).otherwise(offset))
    )
    return parts.select(
        since_midnight=(seconds * 1e6).round().cast(pl.Int64).cast(pl.Duration("us")),
        is_utc=pl.col("utc").is_not_null() | pl.col("sign").is_not_null(),
    )
