"""A file's bytes to lines, in whichever format its content shows."""

import codecs
import json
import re
from dataclasses import dataclass

import polars as pl

from transforms.errors import InputError, UnsettledInputError
from transforms.inputs.formats.archives import GZIP_MARK, is_archive, members
from transforms.inputs.formats.encodings import decode_reversibly, wide_encoding
from transforms.inputs.formats.json_records import is_json, is_named_json_lines, json_lines
from transforms.inputs.formats.limits import check_expansion, check_file_size, check_row_size
from transforms.inputs.formats.markup import is_markup, markup_lines
from transforms.inputs.formats.parquet import PARQUET_MARK, parquet_lines
from transforms.inputs.formats.workbooks import FORMAT_BY_MARK, workbook_lines

_BINARY_BY_MARK = {
    b"%PDF-": "a PDF",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!\x1a": "a RAR archive",
    b"\xfd7zXZ": "an xz archive",
}
SAMPLE_BYTES = 1 << 16
_MARKUP, JSON, _PARQUET, _ZIP = "markup", "json", "parquet", "zip "


@dataclass(frozen=True)
class RawExport:
    """`lines` has sheet (NULL for text), line and text: every physical line, less its line end.

    A workbook's `encoding` is its format. The files of a zip archive are its sheets, and its `encoding` lists
    theirs as JSON. `lacks_line_end` is known only as the file arrives.
    """

    encoding: str
    lines: pl.DataFrame
    lacks_line_end: bool = False

    @property
    def has_sheets(self) -> bool:
        is_grid = self.encoding in (*FORMAT_BY_MARK.values(), _MARKUP, JSON, _PARQUET)
        return is_grid or self.encoding.startswith(_ZIP)

    def parts(self) -> dict[str | None, "RawExport"]:
        """Each sheet by its name, or a text file under None."""
        if not self.has_sheets:
            return {None: self}
        own = json.loads(self.encoding.removeprefix(_ZIP)) if self.encoding.startswith(_ZIP) else {}
        sheets = self.lines.partition_by("sheet", as_dict=True, maintain_order=True)
        return {name: RawExport(own.get(name, self.encoding), lines) for (name,), lines in sheets.items()}


def decode_export(file: str, data: bytes, encoding: str | None) -> RawExport:
    """Decode a file into lines. Its content decides the format, and its name does not."""
    check_file_size(file, len(data))
    if is_named_json_lines(file) and not data.removeprefix(codecs.BOM_UTF8).strip():
        data = b"[]"
    raw = _decode_archive(file, data, encoding) if is_archive(data) else _decode_file(file, data, encoding)
    is_filled = any(part["text"].str.contains(r"\S").any() for part in raw.lines.iter_slices())
    if not is_filled and raw.encoding != JSON:
        # A copy begins as a file of no bytes.
        raise (InputError if data else UnsettledInputError)(
            f"{file} is empty. Export it again, or move it away."
        )
    sizes = raw.lines["text"].str.len_bytes()
    longest = sizes.arg_max() or 0
    check_row_size(file, raw.lines["line"][longest], sizes[longest])
    return raw


def _decode_file(file: str, data: bytes, encoding: str | None) -> RawExport:
    check_opening(file, data[:SAMPLE_BYTES])
    if data.startswith(PARQUET_MARK):
        return RawExport(_PARQUET, parquet_lines(file, data))
    if form := FORMAT_BY_MARK.get(data[:4]):
        return RawExport(form, workbook_lines(file, data, form))
    return _decode_text(file, data, encoding)


def _decode_archive(file: str, data: bytes, encoding: str | None) -> RawExport:
    """An archive of one table is that table. Pictures, PDFs and empty files beside it are passed over."""
    files, unpacked = {}, 0
    for name, content in members(file, data):
        place = f"{file} ({name})" if name else file
        if is_archive(content) or content[257:262] == b"ustar":
            raise InputError(f"{place} is an archive inside an archive. Unpack it, and give the files in it.")
        if content.strip() and not (name and _binary_kind(content[:SAMPLE_BYTES])):
            files[name] = _decode_file(place, content, encoding)
            unpacked += int(files[name].lines["text"].str.len_bytes().cast(pl.Int64).sum())
            check_expansion(file, len(data), unpacked)
    if not files:
        raise InputError(f"{file} is an archive with no table in it. Export it again, or move it away.")
    if len(files) == 1:
        return files.popitem()[1]
    parts = {
        name if sheet is None else f"{name}/{sheet}": part
        for name, raw in files.items()
        for sheet, part in raw.parts().items()
    }
    return RawExport(
        _ZIP + json.dumps({name: part.encoding for name, part in parts.items()}, ensure_ascii=False),
        pl.concat(part.lines.with_columns(sheet=pl.lit(name)) for name, part in parts.items()),
    )


def _decode_text(file: str, data: bytes, encoding: str | None) -> RawExport:
    """Decode by the byte-order mark, else as UTF-8, else as `encoding`, else as Windows-1252."""
    if data.endswith(bytes(1024)):
        raise UnsettledInputError(
            f"{file} ends in blank space, as a file does while it is being copied. Run again when it is "
            "complete, or export it again."
        )
    if wide := wide_encoding(data):
        try:
            data = data.decode(wide).encode()
        except UnicodeError:
            raise InputError(
                f"{file} is {wide.upper()} text, cut short or damaged. Export it again."
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    if is_markup(data):
        return RawExport(_MARKUP, markup_lines(file, data, encoding))
    if is_json(data):
        return RawExport(JSON, json_lines(file, data, encoding))
    lacks_line_end = not data.endswith((b"\n", b"\r", b"\x1a"))
    try:
        return RawExport(wide or "utf-8", _lines(data), lacks_line_end)
    except pl.exceptions.ComputeError:
        used, text = decode_reversibly(data, encoding)
        return RawExport(used, _lines(text.encode()), lacks_line_end)


def check_opening(file: str, sample: bytes) -> None:
    """Refuse a file whose first bytes are neither text nor of a format that is read."""
    if what := _binary_kind(sample):
        raise InputError(f"{file} is {what}, not text. Save it as CSV or xlsx.")


def _binary_kind(sample: bytes) -> str | None:
    if sample.startswith((*FORMAT_BY_MARK, GZIP_MARK, PARQUET_MARK)):
        return None
    if wide := wide_encoding(sample):
        sample = sample.decode(wide, "ignore").encode()
    # Zeros after some text are a copy under way, which has a message of its own.
    sample = sample.rstrip(b"\0") or sample
    what = next((what for mark, what in _BINARY_BY_MARK.items() if sample.startswith(mark)), None)
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", sample))
    is_binary = controls > len(sample) / 50 or sample.count(0) > len(sample) / 2
    return what or ("a binary file" if is_binary else None)


def _lines(utf8: bytes) -> pl.DataFrame:
    sample = utf8[:SAMPLE_BYTES]
    if len(re.findall(rb"\r(?!\r?\n)", sample)) > sample.count(b"\n") / 4:
        utf8 = utf8.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return pl.read_lines(utf8, name="text").select(
        sheet=pl.lit(None, pl.String), line=pl.int_range(1, pl.len() + 1, dtype=pl.Int64), text="text"
    )
