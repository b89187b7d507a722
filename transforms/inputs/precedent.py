"""What a log's earlier exports have shown, by which one too small to show it is read."""

from dataclasses import dataclass

from transforms.common.frames import Tables
from warehouse.tables.audit import SHEETS
from warehouse.tables.raw import READINGS


@dataclass(frozen=True)
class Precedent:
    """`conventions` are those that any export has shown. The sheet and headings are the latest export's."""

    conventions: frozenset[str] = frozenset()
    sheet: str | None = None
    headings: tuple[str, ...] = ()

    def extended_by(self, tables: Tables) -> "Precedent":
        """With the exports that gave these tables."""
        shown = {word for words in tables[READINGS]["conventions"].drop_nulls() for word in words.split()}
        sheet, headings = self.sheet, self.headings
        for name, cells in tables[SHEETS].filter(status="read")["sheet", "headings"].tail(1).rows():
            sheet, headings = name, tuple(cells.split("\t"))
        return Precedent(self.conventions | shown, sheet, headings)
