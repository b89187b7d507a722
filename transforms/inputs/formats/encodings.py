"""Bytes to text, in a way that can be undone when the encoding turns out to be another."""

import codecs
import re

import polars as pl

from transforms.common.findings import Finding
from transforms.errors import ConfigurationError

_FALLBACK = "cp1252"
# Windows-1252 with its five unassigned bytes let through, so that any bytes survive the round trip.
_FALLBACK_LETTERS = "".join(bytes([byte]).decode(_FALLBACK, "ignore") or chr(byte) for byte in range(256))
_FALLBACK_BYTES = codecs.charmap_build(_FALLBACK_LETTERS)
_UTF8_SEEN_AS_FALLBACK = f"[ÂÃ][{_FALLBACK_LETTERS[0x80:0xC0]}]|[â-é][{_FALLBACK_LETTERS[0x80:0xC0]}]{{2}}"

_WIDE_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def wide_encoding(data: bytes) -> str | None:
    for mark, name in _WIDE_BY_MARK.items():
        if data.startswith(mark):
            return name
    even, odd = data[0:400:2], data[1:400:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return name
    return None


def decode_reversibly(data: bytes, encoding: str | None) -> tuple[str, str]:
    """Decode bytes so that they can be recovered from the text.

    An `encoding` that does not suit is passed over here, and reported when the lines are read.
    """
    if encoding and "\n".encode(encoding) == b"\n":
        try:
            text = data.decode(encoding)
            if text.encode(encoding) == data:
                return codecs.lookup(encoding).name, text
        except UnicodeError:
            pass
    return _FALLBACK, _decode(data, _FALLBACK)


def _decode(data: bytes, encoding: str) -> str:
    if encoding == _FALLBACK:
        return codecs.charmap_decode(data, "strict", _FALLBACK_LETTERS)[0]
    return data.decode(encoding)


def _encode(text: str, encoding: str) -> bytes:
    if encoding == _FALLBACK:
        return codecs.charmap_encode(text, "strict", _FALLBACK_BYTES)[0]
    return text.encode(encoding)


def as_bytes(text: str, encoding: str | None) -> bytes:
    """The bytes that gave this text, or none if the encoding cannot have."""
    try:
        return _encode(text, encoding or _FALLBACK)
    except UnicodeError:
        return b""


def lines_as_configured(
    file: str, lines: pl.DataFrame, stored: str, encoding: str | None
) -> tuple[pl.DataFrame, list[Finding]]:
    """The stored lines in order, decoded again if the source's `encoding` is not the one they were given."""
    lines = lines.select("line", "text")
    if not lines["line"].is_sorted():
        lines = lines.sort("line")
    if stored.startswith("utf") or stored == encoding:
        return lines, []
    if stored != (encoding or _FALLBACK):
        lines = _decode_again(file, lines, stored, encoding or _FALLBACK)
    if encoding:
        return lines, []
    how = "as Windows-1252"
    is_utf8 = lines["text"].str.contains(_UTF8_SEEN_AS_FALLBACK)
    if is_utf8.any():
        how = "partly as UTF-8 and partly as Windows-1252"
        mended = [_as_utf8_where_valid(text) for text in lines["text"].filter(is_utf8)]
        lines = lines.with_columns(lines["text"].scatter(is_utf8.arg_true(), mended))
    message = f"{file} is not valid UTF-8 and was read {how}. If letters look wrong, set `encoding`."
    # Western words seldom have four accents in a row; other scripts, misread, have little else.
    is_doubtful = lines["text"].str.contains(r"[^\x00-\x7f]{4}").any()
    return lines, [Finding("warning" if is_doubtful else "info", "assumed_encoding", file, message)]


def _as_utf8_where_valid(text: str) -> str:
    escaped = _encode(text, _FALLBACK).decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda byte: _FALLBACK_LETTERS[ord(byte[0]) - 0xDC00], escaped)


def _decode_again(file: str, lines: pl.DataFrame, stored: str, wanted: str) -> pl.DataFrame:
    data = _encode(lines["text"].str.join("\n").item(), stored)
    try:
        text = pl.Series("text", [_decode(data, wanted)]).str.split("\n").explode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    else:
        if len(text) == lines.height:
            return lines.with_columns(text)
        line = 1
    raise ConfigurationError(
        f"{file}: line {line} is not {wanted} text. Correct the source's `encoding`, or remove the key."
    )
