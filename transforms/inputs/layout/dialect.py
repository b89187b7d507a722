"""How one record's text parts into cells, stray quotes included."""

import re
from dataclasses import dataclass
from functools import cached_property

_QUOTED_TEXT = r'(?:[^"]|"")*+'


@dataclass(frozen=True)
class Dialect:
    """A ruled list draws bars around every row, and its quotes are only text."""

    delimiter: str
    is_ruled: bool = False

    @property
    def sign(self) -> str:
        """The delimiter, safe anywhere in a Python or polars pattern."""
        return rf"\x{ord(self.delimiter):02x}"

    @property
    def padding(self) -> str:
        return "" if self.delimiter == " " else " *"

    def _cell_pattern(self, quoted_text: str) -> re.Pattern[str]:
        quoted = rf'{self.padding}"({quoted_text})"{self.padding}\r?'
        return re.compile(rf"(?:{quoted}|([^{self.sign}]*))({self.sign}|\Z)", re.DOTALL)

    @cached_property
    def _strict_cell(self) -> re.Pattern[str]:
        return self._cell_pattern(_QUOTED_TEXT)

    @cached_property
    def _loose_cell(self) -> re.Pattern[str]:
        return self._cell_pattern(".*?")

    @cached_property
    def _open_ended(self) -> re.Pattern[str]:
        closed = rf'{self.padding}"{_QUOTED_TEXT}"[^{self.sign}]*|(?!{self.padding}")[^{self.sign}]*'
        return re.compile(rf'(?:(?:{closed}){self.sign})*+{self.padding}"{_QUOTED_TEXT}')

    def ends_in_open_quote(self, text: str) -> bool:
        return not self.is_ruled and '"' in text and self._open_ended.fullmatch(text) is not None

    def split(self, text: str) -> list[str]:
        """Cells by the usual rules. A quote that breaks them is text."""
        return self._split(text, self._strict_cell)

    def split_loosely(self, text: str) -> list[str]:
        """Cells from a writer that quotes them but does not double the quotes inside."""
        return self._split(text.replace('\\"', '""'), self._loose_cell)

    def _split(self, text: str, cell: re.Pattern[str]) -> list[str]:
        if self.is_ruled or '"' not in text:
            return text.split(self.delimiter)
        cells = []
        for quoted, plain, delimiter in cell.findall(text):
            cells.append(plain or quoted.replace('""', '"'))
            if not delimiter:
                break
        return cells

    def join(self, cells: list[str]) -> str:
        return self.delimiter.join('"' + cell.replace('"', '""') + '"' for cell in cells)
