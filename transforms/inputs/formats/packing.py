"""Measure an xlsx file as it streams by, since the parser would hold all of it in memory."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator

import polars as pl

from transforms.errors import InputError, UnsettledInputError
from transforms.inputs.formats.limits import check_expansion, check_range

_PIECE_BYTES = 1 << 22
_FILLED_CELL = r"<(?:\w+:)?c(?:\s[^>]*[^/>])?>\s*(?:<(?:\w+:)?v>\d+)?"
_ROW_END = r"</(?:\w+:)?row>"


def check_packed_workbook(file: str, data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_parts(file, len(data), archive)
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise UnsettledInputError(
            f"{file} is a workbook or archive that is cut short or damaged. If it is still being copied, "
            "run again when it is complete; else export it again."
        ) from None
    except (NotImplementedError, RuntimeError):
        raise _not_xlsx(file) from None


def _not_xlsx(file: str) -> InputError:
    return InputError(
        f"{file} is a kind of workbook or Office file that is not read. Save it as xlsx or CSV."
    )


def _check_parts(file: str, size: int, archive: zipfile.ZipFile) -> None:
    parts = [name for name in archive.namelist() if name.lower().endswith(".xml")]
    if not any(name.lower().endswith("workbook.xml") for name in parts):
        raise _not_xlsx(file)
    unpacked = sum(part.file_size for part in archive.infolist())
    check_expansion(file, size, unpacked)
    shared = [name for name in parts if "sharedstrings" in name.lower()]
    lengths = pl.concat(
        [
            pl.Series(dtype=pl.Int64),
            *(_text_lengths(piece) for name in shared for piece in pieces_of(archive, name)),
        ]
    )
    for name in parts:
        if name not in shared:
            unpacked += _check_sheet(file, pieces_of(archive, name), lengths)
            check_expansion(file, size, unpacked)


def pieces_of(archive: zipfile.ZipFile, name: str) -> Iterator[pl.Series]:
    """The part's text, cut only after a row or a shared text."""
    with archive.open(name) as part:
        rest = b""
        while piece := part.read(_PIECE_BYTES):
            ends = re.match(rb"(?s).*</(?:\w+:)?(?:row|si)>", piece)
            if ends:
                yield pl.Series([(rest + piece[: ends.end()]).decode("latin-1")])
                rest = piece[ends.end() :]
            else:
                rest += piece
        yield pl.Series([rest.decode("latin-1")])


def matches_in(piece: pl.Series, pattern: str) -> pl.Series:
    return piece.str.extract_all(pattern).explode().drop_nulls()


def _text_lengths(piece: pl.Series) -> pl.Series:
    texts = matches_in(piece, r"(?s)<(?:\w+:)?si(?:/>|>.*?</(?:\w+:)?si>)")
    return texts.str.len_chars().cast(pl.Int64)


def _largest(numbers: pl.Series) -> int:
    return int(numbers.cast(pl.Float64, strict=False).fill_null(0).to_numpy().max(initial=0))


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:7])))


def _check_sheet(file: str, pieces: Iterator[pl.Series], text_lengths: pl.Series) -> int:
    """Check a sheet against the limits, and return the size of the shared texts that its cells repeat."""
    rows = columns = values = repeated = 0
    for piece in pieces:
        cells = matches_in(piece, _FILLED_CELL)
        places = cells.str.extract(r"""\sr=["'](\w+)""")
        digits = places.str.replace("^[A-Za-z]+", "")
        if places.has_nulls():
            # A cell may leave its place unsaid, and then follows the one before.
            lines = piece.str.replace_all(_ROW_END, "\0").str.split("\0").explode()
            numbers = lines.str.extract(r"""<(?:\w+:)?row\s(?:[^>]*\s)?r=["'](\d+)""")
            rows = max(rows + len(lines) - 1, _largest(numbers))
            columns = max(columns, _largest(lines.str.count_matches(r"<(?:\w+:)?c[\s/>]")))
        rows = max(rows, _largest(digits))
        columns = max([columns, *map(column_number, places.str.strip_suffix(digits).drop_nulls().unique())])
        values += len(cells)
        used = cells.filter(cells.str.contains("""t=["']s["']""")).str.extract(r">(\d+)$")
        indices = used.cast(pl.UInt32, strict=False)
        repeated += int(text_lengths.gather(indices.filter(indices < len(text_lengths))).sum())
    check_range(file, rows, columns, values)
    return repeated
