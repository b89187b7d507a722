"""One reading of a table: a kind of source, and which of its columns are ours."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import polars as pl

from transforms.inputs.layout.table import lacking_columns
from transforms.inputs.proposal.field import Field
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.sources.source import Source

# What init can propose one value for, where a file has no such column.
_CAN_BE_CONSTANT = {"work_orders": {"work_type"}, "lifetimes": {"component", "failed"}}


class Match(NamedTuple):
    """`reason` says what in the values led to it; it is empty where the heading did."""

    fields: list[Field]
    strength: int
    reason: str = ""


@dataclass(eq=False)
class TableFit:
    """`named_asset` is the one asset of the whole table. `veto` says why the table is not of this kind."""

    survey: Survey
    source: Source
    matches: dict[str, Match] = field(default_factory=dict)
    set_aside: list[Field] = field(default_factory=list)
    end_codes: dict[str, str] = field(default_factory=dict)
    named_asset: str | None = None
    veto: str | None = None

    @property
    def kind(self) -> str:
        return self.source.kind

    @property
    def free(self) -> list[Field]:
        """The filled columns that nothing reads yet."""
        taken = [each for match in self.matches.values() for each in match.fields] + self.set_aside
        return [each for each in self.survey.fields if each not in taken and each.distinct]

    @property
    def lacking(self) -> list[str]:
        constants = _CAN_BE_CONSTANT.get(self.kind, set()) | ({"asset_id"} if self.named_asset else set())
        return lacking_columns({*self.matches, *constants}, self.source)

    @property
    def score(self) -> int:
        return sum(match.strength for match in self.matches.values())

    @property
    def assets(self) -> pl.Series:
        """Each row's asset. With no column for it, all rows are of one."""
        if "asset_id" not in self.matches:
            return pl.repeat("", len(self.survey.fields[0].cells), eager=True)
        return pl.select(pl.concat_str([each.ids for each in self.fields("asset_id")], separator="/"))[:, 0]

    @property
    def has_row_per_asset(self) -> bool:
        assets = self.assets.drop_nulls()
        return "asset_id" in self.matches and assets.n_unique() >= 0.9 * len(assets)

    @property
    def date(self) -> Field | None:
        """The column that says when each row happened."""
        return self.first("occurred_at") or self.first("finished_at") or self.first("read_at")

    def fields(self, name: str) -> list[Field]:
        return self.matches[name].fields if name in self.matches else []

    def first(self, name: str) -> Field | None:
        return next(iter(self.fields(name)), None)

    def strength(self, name: str) -> int:
        return self.matches[name].strength if name in self.matches else 0

    def take(self, name: str, fields: list[Field], strength: int, reason: str = "") -> None:
        """Any other name that read one of the fields gives it up."""
        self.matches = {
            other: match for other, match in self.matches.items() if not set(match.fields) & set(fields)
        }
        self.matches[name] = Match(fields, strength, reason)

    def moved_to(self, survey: Survey) -> "TableFit":
        """The same reading of another table with these headings."""
        matches = {
            name: match._replace(fields=[survey.field(each.address) for each in match.fields])
            for name, match in self.matches.items()
        }
        set_aside = [survey.field(each.address) for each in self.set_aside]
        return replace(self, survey=survey, matches=matches, set_aside=set_aside)

    def drop(self, name: str) -> None:
        self.matches.pop(name, None)


def joined_codes(cells: list[pl.Series]) -> pl.Series:
    """Several columns as one code, the way a run joins them."""
    return pl.select(pl.concat_str(cells, separator="/", ignore_nulls=True).replace("", None))[:, 0]
