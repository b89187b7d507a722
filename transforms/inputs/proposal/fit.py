"""One reading of a table: a kind of source, and which of its columns are ours."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import polars as pl

from transforms.inputs.proposal.field import NEARLY_ALL, Field
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.roles.kinds import KindOfTable
from transforms.inputs.sources.source import Source

# In log-odds: the margin that needs no question, and the score of a column whose heading names its role.
CLEAR, NAMED = 1.5, 4.0


class Match(NamedTuple):
    """`margin` is how much worse the best reading is that gives the role to `rival`, or to no column.

    `is_named` says that a heading, a preset, another file or the user vouches for it.
    """

    fields: list[Field]
    score: float = NAMED
    reason: str = ""
    margin: float = math.inf
    rival: Field | None = None
    is_named: bool = True
    is_marked: bool = False

    @property
    def is_doubtful(self) -> bool:
        return self.is_marked or self.margin < CLEAR


@dataclass(eq=False)
class TableFit:
    """`score` and `margin` are those of the kind. `options` has the columns that each role might have had,
    and `near_misses` the unread one that a role failed to get by a thin margin.
    """

    survey: Survey
    source: Source
    declared: KindOfTable
    others: "Others" = ()
    matches: dict[str, Match] = field(default_factory=dict)
    set_aside: list[Field] = field(default_factory=list)
    options: dict[str, list[Field]] = field(default_factory=dict)
    near_misses: dict[str, Field] = field(default_factory=dict)
    end_codes: dict[str, str] = field(default_factory=dict)
    named_asset: str | None = None
    score: float = 0
    margin: float = math.inf
    rival: "TableFit | None" = None
    refusal: str | None = None

    @property
    def kind(self) -> str:
        return self.source.kind

    @property
    def taken(self) -> list[Field]:
        return [each for match in self.matches.values() for each in match.fields]

    @property
    def free(self) -> list[Field]:
        """The filled columns that nothing reads yet."""
        taken = self.taken + self.set_aside
        return [each for each in self.survey.fields if each not in taken and each.distinct]

    @property
    def lacking(self) -> list[str]:
        return [names[0] for names in self.declared.needs if not self.matches.keys() & names]

    @property
    def assets(self) -> pl.Series:
        """Each row's asset. With no column for it, all rows are of one."""
        return joined_codes([each.ids for each in self.fields("asset_id") or [self.survey.whole]])

    @property
    def repeated_share(self) -> float:
        """The share of rows whose asset an earlier row has."""
        assets = self.assets.drop_nulls()
        return 1 - assets.n_unique() / max(len(assets), 1)

    @property
    def has_row_per_asset(self) -> bool:
        return bool(self.fields("asset_id")) and 1 - self.repeated_share >= NEARLY_ALL

    @property
    def date(self) -> Field | None:
        """The column that says when each row happened."""
        return self.first("occurred_at") or self.first("finished_at") or self.first("read_at")

    def fields(self, name: str) -> list[Field]:
        return self.matches[name].fields if name in self.matches else []

    def first(self, name: str) -> Field | None:
        return next(iter(self.fields(name)), None)

    def support(self, name: str) -> float:
        """How well a role is filled: 1 if as well as by a heading that names it, and 0 if not at all."""
        return min(self.matches[name].score / NAMED, 1) if name in self.matches else 0

    def is_named(self, name: str) -> bool:
        return name in self.matches and self.matches[name].is_named

    def amend(self, name: str, fields: list[Field], reason: str, *, is_marked: bool = True) -> None:
        """Gives a role other columns, and keeps what is known against it."""
        match = self.matches.get(name, Match([]))
        self.matches[name] = match._replace(
            fields=fields, reason=reason, is_marked=is_marked or match.is_marked
        )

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


# The readings of the other tables.
Others = tuple[TableFit, ...]


def joined_codes(cells: list[pl.Series]) -> pl.Series:
    """Several columns as one code, the way a run joins them."""
    return pl.select(pl.concat_str(cells, separator="/", ignore_nulls=True).replace("", None))[:, 0]
