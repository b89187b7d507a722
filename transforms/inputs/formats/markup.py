"""What web applications name .xls: an HTML table, the same in a MIME envelope, or Excel 2003 XML."""

import email
import re
from html.parser import HTMLParser

import polars as pl

from transforms.errors import InputError, UnsettledInputError
from transforms.inputs.formats.limits import MOST_COLUMNS, MOST_SHEET_CELLS, check_range
from transforms.inputs.formats.workbooks import DITTO, EXACT, ONLY_SHEET, as_rows, sheet_lines

_OPENING = re.compile(
    rb"\s*(?:<(?:[!?]|(?:html|head|body|meta|table|style|div|workbook)\b)|MIME-Version:)", re.IGNORECASE
)
_LAST_SHEET_ROW = 1 << 20


def is_markup(data: bytes) -> bool:
    return _OPENING.match(data) is not None


def markup_lines(file: str, data: bytes, encoding: str | None) -> pl.DataFrame:
    """The lines of a page's tables.

    They are one sheet, since a long list is often one table to each printed page.
    """
    if data.lstrip()[:4].upper() == b"MIME":
        parts = [
            part
            for part in email.message_from_bytes(data.lstrip()).walk()
            if "html" in part.get_content_type()
        ]
        data = b"".join(body for part in parts if isinstance(body := part.get_payload(decode=True), bytes))
        encoding = (parts[0].get_content_charset() if parts else None) or encoding
    tables = _Tables()
    tables.feed(_text(data, encoding))
    if not any(tables.sheets.values()):
        raise InputError(f"{file} holds HTML or XML with no table in it. Save it as xlsx or CSV.")
    if tables.depth > 0:
        raise UnsettledInputError(
            f"{file} ends inside its table, so it is cut short. If it is still being copied, run again when "
            "it is complete; else export it again."
        )
    return sheet_lines((name, _rows(file, rows)) for name, rows in tables.sheets.items())


def _text(data: bytes, configured: str | None) -> str:
    declared = re.search(rb"""(?:charset|encoding)=["']?([\w-]+)""", data[:4096], re.IGNORECASE)
    for encoding in ("utf-8", configured, declared and declared[1].decode()):
        try:
            if encoding:
                return data.decode(encoding)
        except (UnicodeError, LookupError):
            continue
    return data.decode("cp1252", "replace")


def _rows(file: str, rows: list[dict[int, str]]) -> pl.Series:
    width = max((max(row) + 1 for row in rows if row), default=0)
    check_range(file, len(rows), width, sum(map(len, rows)))
    return as_rows(
        pl.DataFrame([pl.Series(str(at), [row.get(at) for row in rows], pl.String) for at in range(width)])
    )


def _count(attributes: dict[str, str], name: str, default: int, most: int) -> int:
    given = attributes.get(name, "").strip()
    return min(int(given), most) if given.isdecimal() and len(given) < 10 else default


class _Tables(HTMLParser):
    """Collects each row as its cells by position. No entity is defined and no link is followed."""

    def __init__(self) -> None:
        super().__init__()
        self.sheets: dict[str, list[dict[int, str]]] = {}
        self.depth = 0
        self._sheet = ONLY_SHEET
        self._position = 0
        self._text: list[str] | None = None
        self._cell: dict[str, str] = {}
        self._spanning: dict[int, tuple[int, str]] = {}
        self._is_xml = self._is_hidden = False

    @property
    def _rows(self) -> list[dict[int, str]]:
        return self.sheets.setdefault(self._sheet, [])

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name.split(":")[-1]: value or "" for name, value in attrs}
        match tag.removeprefix("ss:"):
            case "worksheet":
                self._sheet, self._is_xml = attributes.get("name", ONLY_SHEET), True
            case "table":
                self._end_cell()
                self.depth += 1
            case "tr" | "row" if self.depth:
                self._begin_row(_count(attributes, "index", 0, _LAST_SHEET_ROW))
            case "td" | "th" | "cell" if self.depth and self._rows:
                self._end_cell()
                self._position = _count(attributes, "index", self._position + 1, MOST_SHEET_CELLS) - 1
                while self._position in self._rows[-1]:
                    self._position += 1
                self._text, self._cell = [], attributes
            case "data" if not self._is_hidden:
                self._cell |= attributes
            case "br" | "p" | "div" if self._text is not None:
                self._text.append("\n")
            case "script" | "style" | "comment":
                self._is_hidden = True

    def handle_endtag(self, tag: str) -> None:
        match tag.removeprefix("ss:"):
            case "td" | "th" | "cell" | "tr" | "row":
                self._end_cell()
            case "table":
                self._end_cell()
                self.depth, self._spanning = max(self.depth - 1, 0), {}
            case "script" | "style" | "comment":
                self._is_hidden = False

    def handle_data(self, data: str) -> None:
        if self._text is not None and not self._is_hidden:
            self._text.append(data if self._is_xml else re.sub(r"[ \t\r\n]+", " ", data))

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def _begin_row(self, number: int) -> None:
        self._end_cell()
        self._rows.extend({} for _ in range(len(self._rows), number - 1))
        self._spanning = {at: span for at, span in self._spanning.items() if span[0] > len(self._rows)}
        self._rows.append({at: text for at, (_, text) in self._spanning.items()})
        self._position = 0

    def _end_cell(self) -> None:
        if self._text is None:
            return
        text, self._text = "".join(self._text).strip(), None
        if self._cell.get("type") == "Number" and re.fullmatch(r"-?\d*\.\d+", text):
            text += EXACT
        elif self._cell.get("type") == "DateTime":
            text = text.removeprefix("1899-12-31T").removesuffix(".000")
        width = _count(self._cell, "colspan", 1, MOST_COLUMNS) + _count(
            self._cell, "mergeacross", 0, MOST_COLUMNS
        )
        if text:
            self._rows[-1][self._position] = text
        height = _count(self._cell, "rowspan", 1, _LAST_SHEET_ROW) + _count(
            self._cell, "mergedown", 0, _LAST_SHEET_ROW
        )
        if height > 1:
            for offset in range(width):
                self._spanning[self._position + offset] = (
                    len(self._rows) + height - 1,
                    DITTO if text and not offset else "",
                )
        self._position += max(width, 1)
