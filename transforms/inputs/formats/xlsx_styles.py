"""What an xlsx sheet shows beyond its values: merged cells, and numbers padded with zeros by their format."""

import html
import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from transforms.inputs.formats.packing import column_number, matches_in, pieces_of

_PLACE = r"([A-Za-z]{1,3})(\d{1,7})"
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|([-/ ])|(0)')


class Merge(NamedTuple):
    """The first column of a merged range, and its first and last row, all counted from 0."""

    column: int
    first_row: int
    last_row: int


@dataclass(frozen=True)
class Looks:
    """`padded` has the rows in each column and format. A format has a NUL for each digit that it shows."""

    merges: list[Merge] = field(default_factory=list)
    padded: dict[tuple[int, str], list[int]] = field(default_factory=dict)


def xlsx_looks(data: bytes) -> dict[str, Looks]:
    """The merged cells and zero-padding formats of each sheet, by its name.

    The file must have passed `check_packed_workbook`.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

        def text(name: str) -> str:
            return archive.read(parts[name]).decode("utf-8", "replace") if name in parts else ""

        targets = {
            link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:].lower()
            for link in _elements(text("xl/_rels/workbook.xml.rels"), "Relationship")
        }
        formats = _padding_formats(text("xl/styles.xml"))
        return {
            sheet.get("name", ""): _looks(archive, parts[target], formats)
            for sheet in _elements(text("xl/workbook.xml"), "sheet")
            if (target := targets.get(sheet.get("id"))) in parts
        }


def _elements(xml: str, tag: str) -> list[dict[str, str]]:
    """The attributes of each such element, without their prefixes."""
    return [
        {
            name: html.unescape(one or other)
            for name, one, other in re.findall(r"""\b(\w+)=(?:"([^"]*)"|'([^']*)')""", each)
        }
        for each in re.findall(rf"""<(?:\w+:)?{tag}\b((?:"[^"<]*"|'[^'<]*'|[^<>"'])*+)>""", xml)
    ]


def _padding_formats(styles: str) -> dict[str, str]:
    """By style number, the formats of zeros and fixed text alone, such as 000000 and "P-"000."""
    masks = {}
    for each in _elements(styles, "numFmt"):
        code = each.get("formatCode", "").split(";")[0]
        mask = _LITERAL.sub(lambda part: "\0" if part[4] else part[1] or part[2] or part[3] or "", code)
        if not _LITERAL.sub("", code) and "\0\0" in mask and mask.endswith("\0"):
            masks[each.get("numFmtId")] = mask
    of_cells = [*re.split(r"cellXfs\b", styles), ""][1] if masks else ""
    numbers = [style.get("numFmtId") for style in _elements(of_cells, "xf")]
    return {str(style): masks[number] for style, number in enumerate(numbers) if number in masks}


def _looks(archive: zipfile.ZipFile, part: str, formats: dict[str, str]) -> Looks:
    looks = Looks()
    for piece in pieces_of(archive, part):
        for merge in matches_in(piece, r"<(?:\w+:)?mergeCell\s[^>]*>"):
            if (ends := re.search(f"{_PLACE}:{_PLACE}", merge)) and int(ends[4]) > int(ends[2]) > 0:
                looks.merges.append(Merge(column_number(ends[1]) - 1, int(ends[2]) - 1, int(ends[4]) - 1))
        if formats:
            cells = matches_in(piece, rf"""<(?:\w+:)?c\s[^>]*\bs=["'](?:{"|".join(formats)})["'][^>]*>""")
            cells = cells.filter(~cells.str.contains(r"""\st=["'][^n]"""))
            places = cells.str.extract_groups(rf"""\sr=["']{_PLACE}""").struct.rename_fields(
                ["column", "row"]
            )
            styled = places.struct.unnest().with_columns(style=cells.str.extract(r"""\ss=["'](\d+)"""))
            by_column = styled.drop_nulls().group_by("column", "style").agg(pl.col("row").cast(pl.Int64) - 1)
            for column, style, rows in by_column.iter_rows():
                looks.padded.setdefault((column_number(column) - 1, formats[style]), []).extend(rows)
    return looks


def as_formatted(numbers: pl.Series, mask: str) -> pl.Series:
    """Whole numbers as the format shows them. The first zero takes any digits that the others leave."""
    literals, places = mask.split("\0"), mask.count("\0")
    digits = pl.first().str.zfill(places)
    parts = [pl.lit(literals[0]), digits.str.head(1 - places)]
    for at in range(1, places):
        parts += [pl.lit(literals[at]), digits.str.slice(at - places, 1)]
    shown = pl.when(pl.first().str.contains(r"^\d+$")).then(pl.concat_str(parts)).otherwise(pl.first())
    return numbers.to_frame().select(shown).to_series()
