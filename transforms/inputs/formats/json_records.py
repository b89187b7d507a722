"""JSON records to lines, as if each list of them were a sheet with the keys in its first row.

The records may be a list, one to a line, or lists inside an object, as web services wrap them.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress

import polars as pl

from transforms.errors import ConfigurationError, InputError, UnsettledInputError
from transforms.inputs.formats.limits import check_columns, check_range
from transforms.inputs.formats.workbooks import EXACT, ONLY_SHEET, as_rows, sheet_lines

_OPENING = re.compile(rb'\s*(?:\[\s*(?:\{|\]\s*$)|\{\s*"(?:[^"\\]|\\.)*"\s*:)')
_GAP = re.compile(r"\s*")
# A wrapping seldom has this many values beside its lists, and a record is never this long.
_FEWEST_CELLS, _LARGEST_RECORD = 3, 1 << 16
_Record = dict[str, object]


def is_json(data: bytes) -> bool:
    return _OPENING.match(data) is not None


def _text(file: str, data: bytes, encoding: str | None) -> str:
    """The decoded text.

    The encoding is never guessed, since only the records are stored and a wrong guess could not be
    corrected later.
    """
    for each in filter(None, ("utf-8", encoding)):
        with suppress(UnicodeError):
            return data.decode(each)
    raise ConfigurationError(
        f"{file} is JSON that is not {encoding or 'UTF-8'} text. Set `encoding`, or export it as UTF-8."
    )


def json_lines(file: str, data: bytes, encoding: str | None) -> pl.DataFrame:
    text = _text(file, data, encoding)
    try:
        values = list(_values(text))
        lone = values[0] if len(values) == 1 else [each for value in values for each in _as_list(value)]
        lists = dict(_tables("", lone))
        tables = {name: records for name, records in lists.items() if records}
        if isinstance(lone, dict) and _may_be_record(file, lone, len(text), has_lists=bool(lists)):
            tables.setdefault(ONLY_SHEET, [lone])
        # Empty lists come last, so that the others keep their numbers as sheets.
        tables |= {name: [] for name in lists if name not in tables}
        if not tables:
            raise no_records(file)
        return sheet_lines((name, _rows(file, records)) for name, records in tables.items())
    except json.JSONDecodeError as error:
        if re.fullmatch(r"[\w.+-]*\s*", text[error.pos :]) or error.msg.startswith("Unterminated"):
            raise UnsettledInputError(
                f"{file} is JSON that is cut short. If it is still being copied, run again when it is "
                "complete; else export it again."
            ) from None
        raise InputError(f"{file}: line {error.lineno} is not JSON ({error.msg}). Export it again.") from None
    except (RecursionError, UnicodeError):
        raise InputError(
            f"{file} holds JSON that is nested too deeply, or broken letters. Save it as CSV."
        ) from None


def no_records(file: str) -> InputError:
    return InputError(f"{file} holds JSON with no list of records in it. Export it as records or CSV.")


def is_named_json_lines(file: str) -> bool:
    return file.lower().endswith((".jsonl", ".ndjson"))


def _may_be_record(file: str, lone: _Record, size: int, *, has_lists: bool) -> bool:
    """Whether a lone object may be a record. If it has lists of records too, each reading is a sheet."""
    plain = sum(isinstance(value, str) for value in lone.values())
    if not has_lists:
        return plain > 0 or not any(isinstance(value, list) for value in lone.values())
    return size <= _LARGEST_RECORD and plain >= (1 if is_named_json_lines(file) else _FEWEST_CELLS)


def _fraction(written: str) -> str:
    whole = re.fullmatch(r"(-?\d+)\.0+", written)
    return whole[1] if whole else written + EXACT * ("e" not in written.lower())


def _values(text: str) -> Iterator[object]:
    """Each top-level value, with its numbers as text, so that a long id keeps every digit."""
    decoder = json.JSONDecoder(parse_int=str, parse_float=_fraction, parse_constant=str, strict=False)
    end = 0
    while (gap := _GAP.match(text, end)) and gap.end() < len(text):
        value, end = decoder.raw_decode(text, gap.end())
        yield value


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _tables(name: str, value: object) -> Iterator[tuple[str, list[_Record]]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _tables(f"{name}.{key}".removeprefix("."), inner)
    elif isinstance(value, list) and (not value or any(isinstance(each, dict) for each in value)):
        yield (
            name or ONLY_SHEET,
            [each if isinstance(each, dict) else {"value": each} for each in value if each],
        )


def _cells(record: _Record, prefix: str = "") -> Iterator[tuple[str, str | bool | None]]:
    """A key inside another is `outer.inner`. A list of plain values is joined, and others stay JSON."""
    for key, value in record.items():
        match value:
            case str() | bool() | None:
                yield prefix + key, value
            case dict() if not value:
                yield prefix + key, None
            case dict():
                yield from _cells(value, f"{prefix}{key}.")
            # Odoo gives a related record as its number and its name.
            case [str(number), str(name)] if key.endswith("_id") and number.isdecimal():
                yield prefix + key, name
            case list() if all(isinstance(each, str) for each in value):
                yield prefix + key, ", ".join(value)
            case list():
                yield prefix + key, json.dumps(value, ensure_ascii=False)


def _rows(file: str, records: list[_Record]) -> pl.Series:
    rows = [dict(_cells(record)) for record in records]
    keys = list(dict.fromkeys(key for row in rows for key, cell in row.items() if cell is not None))
    # A key that is null throughout is a column all the same, unless it is an object elsewhere.
    named = dict.fromkeys(key for row in rows for key in row)
    filled = {*keys, *(key[:at] for key in named for at, sign in enumerate(key) if sign == ".")}
    keys += [key for key in named if key not in filled]
    check_columns(file, len(keys))
    check_range(file, len(rows), len(keys), sum(map(len, rows)))
    return as_rows(pl.DataFrame({key: _column(key, [row.get(key) for row in rows]) for key in keys}))


def _column(key: str, cells: list[str | bool | None]) -> pl.Series:
    """The key and its cells as text. In a column of texts, JSON's `false` is read as no value."""
    words = {True: "true", False: None if any(isinstance(cell, str) for cell in cells) else "false"}
    return pl.Series(
        [key, *(words[cell] if isinstance(cell, bool) else cell for cell in cells)], dtype=pl.String
    )
