"""The few rows of each table that the report shows, and how many there are in all."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from transforms.common.age_columns import for_showing
from transforms.common.plant_settings import PlantSettings
from transforms.common.wording import rounded
from warehouse.registry import Table
from warehouse.storage.sql_text import identifier, qualified
from warehouse.storage.store import Store

Row = dict[str, Any]


@dataclass(frozen=True)
class Excerpt:
    """`rows` are the first of `total` that match in `table`."""

    rows: list[Row]
    total: int
    table: Table

    @classmethod
    def among(cls, rows: list[Row], most: int, table: Table) -> "Excerpt":
        return cls(rows[:most], len(rows), table)

    @classmethod
    def from_counted_rows(cls, rows: list[Row], table: Table) -> "Excerpt":
        """From a query that gives the count of all its rows as `matches`."""
        return cls(rows, rows[0]["matches"] if rows else 0, table)

    def omission_note(self, what: str = "") -> str | None:
        if len(self.rows) >= self.total:
            return None
        counted = f"{len(self.rows):,} of {self.total:,} {what}".strip()
        return f"Showing {counted}. The rest are in {self.table.full_name}."


@dataclass(frozen=True)
class Reader:
    """SQL fragments come from our code. Values, which may be users' text, are bound."""

    store: Store
    plant: PlantSettings

    def query(self, sql: str, *values: object) -> list[Row]:
        cursor = self.store.connection.execute(sql, values)
        names = [column[0] for column in cursor.description]
        return [for_showing(dict(zip(names, row, strict=True))) for row in cursor.fetchall()]

    def top(self, table: Table, most: int, order: str = "", where: str = "true", **equal: object) -> Excerpt:
        conditions = " and ".join([f"({where})", *(f"{identifier(name)} = ?" for name in equal)])
        ties = map(identifier, table.key or table.column_names)
        matching = f"from {qualified(table)} where {conditions}"
        # Counted apart, since a window would keep every row of a large table for the few that are shown.
        rows = self.query(
            f"select *, (select count(*) {matching}) as matches {matching} "
            f"order by {', '.join([order, *ties] if order else ties)} limit {most}",
            *equal.values(),
            *equal.values(),
        )
        return Excerpt.from_counted_rows(rows, table)

    def one(self, table: Table, order: str = "", where: str = "true", **equal: object) -> Row:
        """The first row that matches, or an empty one."""
        return next(iter(self.top(table, 1, order, where, **equal).rows), {})

    def names(self, table: Table, column: str, most: int) -> Excerpt:
        """The distinct values of a column, each under `name`."""
        query = f"select distinct {identifier(column)} as name from {qualified(table)} order by name"
        return Excerpt.among(self.query(query), most, table)

    def money(self, amount: float) -> str:
        return f"{rounded(amount)}\N{NO-BREAK SPACE}{self.plant.currency}".strip()

    def heading_with_currency(self, heading: str) -> str:
        return f"{heading} ({self.plant.currency})" if self.plant.currency else heading

    def day(self, moment: datetime) -> str:
        """The date in the plant's time zone. Tables hold UTC where the plant has one."""
        if self.plant.timezone and datetime.min.year < moment.year < datetime.max.year:
            moment = moment.replace(tzinfo=UTC).astimezone(ZoneInfo(self.plant.timezone))
        return moment.date().isoformat()
