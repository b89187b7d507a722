"""What a table declaration holds. DDL, comments, checks and the data dictionary all come from these."""

import importlib
import pkgutil
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache, cached_property

# Hours are taken to be ages unless their name says otherwise, so that no new column passes km off as hours.
_CLOCK_TIME = re.compile(
    r"(^|_)(mttr|pm|repair|stop|downtime|labour|delay|wait|lead_time|horizon|length|calendar)_"
)
_PRICES = ("labour_cost_per_hour", "production_loss_per_hour")


class Type(StrEnum):
    TEXT = "VARCHAR"
    NUMBER = "DOUBLE"
    INTEGER = "BIGINT"
    FLAG = "BOOLEAN"
    TIME = "TIMESTAMP"


@dataclass(frozen=True)
class Column:
    name: str
    type: Type
    meaning: str
    unit: str | None = None
    is_required: bool = False
    allowed: tuple[str, ...] = ()
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None

    @property
    def comment(self) -> str:
        unit = f" Unit: {self.unit}." if self.unit else ""
        allowed = f" One of: {', '.join(self.allowed)}." if self.allowed else ""
        return f"{self.meaning}{unit}{allowed}"

    @property
    def is_age(self) -> bool:
        """Whether it holds a component's age or running time, and not the length of a job or a wait."""
        return self.name.endswith("_hours") and self.unit == "hours" and not _CLOCK_TIME.search(self.name)

    @property
    def needs_use(self) -> bool:
        """Whether it has no value for a component that ages by a use of unknown rate."""
        is_rate = re.search("_per_(year|hour)|availability", self.name) and self.name not in _PRICES
        return self.is_age or bool(is_rate and self.type is Type.NUMBER)

    def in_age_unit(self) -> "Column":
        meaning = f"`{self.name}` in `age_unit`."
        # LIMIT is a word of SQL.
        name = "age_limit" if self.name == "limit_hours" else self.name.removesuffix("_hours")
        return replace(self, name=name, meaning=meaning, unit=None, is_required=False)

    def required(self) -> "Column":
        return replace(self, is_required=True)

    def optional(self) -> "Column":
        return replace(self, is_required=False)


@dataclass(frozen=True, eq=False)
class Table:
    """`key` identifies a row and orders the published table; it is empty where rows may repeat.

    With a `query` it is a view, of the declared columns out of those that the query gives. `dated_by` names
    a time column by which a large table is written only for the months that changed. `repeated` names
    its text columns with few distinct values, which frames hold as categories to save memory. `varied`
    names those whose neighbouring rows differ too much for the file to store them by dictionary.
    With `has_age_unit` it gains `age_unit`, and each age again in that unit, which publishing fills.
    `is_per_year` says that all its numbers are for a span of calendar time.
    """

    schema: str
    name: str
    grain: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    query: str | None = None
    dated_by: str | None = None
    repeated: tuple[str, ...] = ()
    varied: tuple[str, ...] = ()
    has_age_unit: bool = False
    is_per_year: bool = False

    def __post_init__(self) -> None:
        if self.has_age_unit:
            unit = text("age_unit", "What the ages whose names lack `_hours` are counted in.")
            twins = (unit, *(column.in_age_unit() for column in self.columns if column.is_age))
            declared = {column.name for column in self.columns}
            added = [column for column in twins if column.name not in declared]
            object.__setattr__(self, "columns", (*self.columns, *added))

    @property
    def age_twins(self) -> dict[str, str]:
        """The name of each age that the table also gives in `age_unit`, and its name there."""
        names = {column.name: column.in_age_unit().name for column in self.columns if column.is_age}
        return {name: twin for name, twin in names.items() if {twin, "age_unit"} <= set(self.column_names)}

    @property
    def full_name(self) -> str:
        return f"{self.schema}.{self.name}"

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def column_names(self) -> list[str]:
        return list(self._by_name)

    def __getitem__(self, name: str) -> Column:
        return self._by_name[name]

    def __repr__(self) -> str:
        return f"Table({self.full_name})"

    def __reduce__(self) -> tuple[Callable[[str], "Table"], tuple[str]]:
        """A table is known by its identity, so one that comes back from a worker must be the declared one."""
        if self not in all_tables():
            raise TypeError(f"{self.full_name} is not declared, and cannot be sent to another process")
        return _declared_as, (self.full_name,)


def text(name: str, meaning: str, *allowed: str) -> Column:
    return Column(name, Type.TEXT, meaning, allowed=allowed)


def number(
    name: str,
    meaning: str,
    unit: str | None = None,
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
) -> Column:
    return Column(name, Type.NUMBER, meaning, unit, at_least=at_least, above=above, at_most=at_most)


def hours(name: str, meaning: str, *, is_positive: bool = False) -> Column:
    if is_positive:
        return number(name, meaning, "hours", above=0)
    return number(name, meaning, "hours", at_least=0)


def money(name: str, meaning: str, *, at_least: float | None = None) -> Column:
    return number(name, meaning, "the plant's currency", at_least=at_least)


def share(name: str, meaning: str) -> Column:
    return number(name, meaning, "share from 0 to 1", at_least=0, at_most=1)


def integer(name: str, meaning: str, *, at_least: int = 0) -> Column:
    return Column(name, Type.INTEGER, meaning, at_least=at_least)


def flag(name: str, meaning: str) -> Column:
    return Column(name, Type.FLAG, meaning)


def time(name: str, meaning: str) -> Column:
    return Column(name, Type.TIME, meaning)


RUN_ID = integer("run_id", "The run, counted from 1.", at_least=1).required()
AS_OF = time("as_of", "The end of the window of history that the run used.")


@cache
def history_of(table: Table) -> Table:
    return Table(
        "history",
        table.name,
        f"{table.grain.rstrip('.')}, in each run.",
        ("run_id", *table.key) if table.key else (),
        (RUN_ID, AS_OF, *table.columns),
    )


@cache
def all_tables() -> tuple[Table, ...]:
    """Every table declared in `warehouse.tables`, and a history table for each result."""
    package = importlib.import_module("warehouse.tables")
    declared = {
        value
        for found in pkgutil.iter_modules(package.__path__)
        for value in vars(importlib.import_module(f"{package.__name__}.{found.name}")).values()
        if isinstance(value, Table)
    }
    histories = {history_of(table) for table in declared if table.schema == "results"}
    return tuple(sorted(declared | histories, key=lambda table: table.full_name))


def _declared_as(full_name: str) -> Table:
    return next(table for table in all_tables() if table.full_name == full_name)


def tables_in(*schemas: str) -> list[Table]:
    return [table for table in all_tables() if table.schema in schemas]
