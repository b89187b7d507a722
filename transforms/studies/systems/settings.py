"""`[system.NAME]`."""

from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from models.system.diagram import MAX_NODES
from models.system.structure import CycleError, bottom_up
from transforms.common.settings import PositiveStudyDuration, Settings, StudyDuration, suggestion


def wrap_in_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


Name = Annotated[str, Field(min_length=1, pattern=r"^[^\x00]*$")]
Names = Annotated[tuple[Name, ...], BeforeValidator(wrap_in_list)]
Count = Annotated[int, Field(ge=1, strict=True)]

_LISTS = ("series", "parallel", "standby", "or", "and")
_VOTES = ("at_least", "at_least_failed")
_MOST_ALIKE, _MOST_IN_STANDBY = 10_000, 100


class SizeLimit(NamedTuple):
    """A k-out-of-n vote takes k (n - k + 1) nodes."""

    units: int
    vote_nodes: int

    def vote_fault(self, least: int, members: int) -> str | None:
        if least * (members - least + 1) <= self.vote_nodes:
            return None
        return (
            f"asks for {least:,} of {members:,}, so k × (n - k + 1) passes the limit of {self.vote_nodes:,}. "
            "Vote on groups"
        )


SYSTEM_LIMIT = SizeLimit(20_000, 300_000)
# These studies solve the system many thousands of times.
PLAN_LIMIT, COMPARISON_LIMIT = SizeLimit(5000, 20_000), SizeLimit(1000, 20_000)


class UnitSettings(Settings):
    component: Name
    count: Annotated[Count, Field(le=_MOST_ALIKE)] | None = None
    assets: Names = ()
    proof_test: PositiveStudyDuration | None = None
    first_test: StudyDuration | None = None

    @model_validator(mode="after")
    def _one_asset_each(self) -> Self:
        if self.assets and len(set(self.assets)) != (self.count or len(self.assets)):
            raise ValueError("give one asset id for each unit, and none twice")
        if self.first_test is not None and self.proof_test is None:
            raise ValueError('first_test goes with the interval between tests, such as proof_test = "1 year"')
        return self

    def unit_names(self, name: str) -> list[str]:
        """The physical units that the entry stands for."""
        count = self.count or len(self.assets) or 1
        return [name] if count == 1 else [f"{name}[{number}]" for number in range(1, count + 1)]


class BlockSettings(Settings):
    series: Names | None = None
    parallel: Names | None = None
    standby: Names | None = None
    any_failed: Names | None = Field(None, alias="or")
    all_failed: Names | None = Field(None, alias="and")
    at_least: Count | None = None
    at_least_failed: Count | None = None
    of: Names | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = self.model_dump(by_alias=True, exclude_none=True)
        if len(given.keys() - {"of"}) != 1:
            raise ValueError(f"give exactly one of {', '.join(_LISTS + _VOTES)}")
        if (self.kind in _VOTES) != ("of" in given):
            raise ValueError(
                'at_least and at_least_failed go with of: { at_least = 2, of = ["a", "b", "c"] }'
            )
        if not self.members:
            raise ValueError("the block has no members. List at least one")
        return self

    @property
    def kind(self) -> str:
        return next(key for key in self.model_dump(by_alias=True, exclude_none=True) if key != "of")

    @property
    def members(self) -> tuple[str, ...]:
        return (
            self.of
            or self.series
            or self.parallel
            or self.standby
            or self.any_failed
            or self.all_failed
            or ()
        )


Factor = Annotated[float, Field(ge=0, le=1, strict=True)]


class CommonCauseSettings(Settings):
    """Without `members`, the group's own name says which units are meant."""

    members: Names = ()
    beta: Factor | None = None
    mgl: tuple[Factor, ...] | None = None
    alpha: tuple[Factor, ...] | None = None

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if sum(each is not None for each in (self.beta, self.mgl, self.alpha)) != 1:
            raise ValueError("give exactly one of beta, mgl and alpha, such as beta = 0.05")
        if self.alpha is not None and abs(sum(self.alpha) - 1) > 0.01:
            raise ValueError(
                f"the alpha factors add up to {sum(self.alpha):g}, and must add up to 1. List them all, "
                "beginning with that of single failures"
            )
        return self


def _by_component(given: Any) -> Any:
    return {"component": given} if isinstance(given, str) else given


class SystemSettings(Settings):
    top: Name | None = None
    blocks: dict[Name, BlockSettings] = Field(default_factory=dict)
    units: dict[Name, Annotated[UnitSettings, BeforeValidator(_by_component)]] = Field(default_factory=dict)
    common_cause: dict[Name, CommonCauseSettings] = Field(default_factory=dict)
    open_psa: Names = ()
    alignment: Name | None = None
    mission: PositiveStudyDuration | None = None
    max_cut_sets: Annotated[int, Field(ge=0, le=1_000_000)] = 1000
    max_nodes: Annotated[int, Field(ge=100, le=1_000_000_000)] = MAX_NODES

    def members_of(self, block: str) -> list[str]:
        """With each counted entry of `units` written out."""
        return [
            unit
            for name in self.blocks[block].members
            for unit in (self.units[name].unit_names(name) if self._is_unit(name) else [name])
        ]

    def _is_unit(self, name: str) -> bool:
        return name in self.units and name not in self.blocks

    @property
    def roots(self) -> list[str]:
        used = {name for block in self.blocks.values() for name in block.members}
        return [name for name in self.blocks if name not in used]

    @model_validator(mode="after")
    def _is_well_formed(self) -> Self:
        if self.open_psa and self.blocks:
            raise ValueError("give blocks or open_psa, not both")
        if self.open_psa:
            if counted := [name for name, unit in self.units.items() if unit.unit_names(name) != [name]]:
                raise ValueError(f"unit '{counted[0]}' stands for one basic event, so it cannot be several")
            return self
        if self.alignment:
            raise ValueError("alignment chooses among the phases of an open_psa file, and there is none")
        try:
            list(
                bottom_up(self.blocks, lambda name: self.blocks[name].members if name in self.blocks else ())
            )
        except CycleError as error:
            raise ValueError(str(error)) from None
        self._check_top()
        for name, block in self.blocks.items():
            _check_size(name, block, len(self.members_of(name)))
        if fault := self.size_fault(SYSTEM_LIMIT):
            raise ValueError(fault)
        return self

    def size_fault(self, limit: SizeLimit) -> str | None:
        if (units := sum(each.count or len(each.assets) or 1 for each in self.units.values())) > limit.units:
            return f"{units:,} units pass the limit of {limit.units:,}. Split the system"
        for name, block in self.blocks.items():
            if fault := limit.vote_fault(
                block.at_least or block.at_least_failed or 0, len(self.members_of(name))
            ):
                return f"block '{name}' {fault}"
        return None

    def _check_top(self) -> None:
        if self.top is None and len(self.roots) != 1:
            if not self.blocks:
                raise ValueError('give blocks, such as blocks.all.series = ["a", "b"], or an open_psa file')
            raise ValueError(f"name the whole system's block with top. {suggestion('', self.roots)}")
        if self.top and self.blocks and self.top not in self.blocks:
            raise ValueError(
                f"top '{self.top}' is not one of the blocks. {suggestion(self.top, self.blocks)}"
            )
        if self.top and self._is_unit(self.top) and len(self.units[self.top].unit_names(self.top)) > 1:
            raise ValueError(f"top '{self.top}' is several units. Join them in a block")


def _check_size(name: str, block: BlockSettings, count: int) -> None:
    if (wanted := block.at_least or block.at_least_failed or 0) > count:
        raise ValueError(
            f"block '{name}' asks for {wanted} of only {count} member(s). For several like units, "
            'write units.NAME = { component = "...", count = N }'
        )
    if block.standby and count > _MOST_IN_STANDBY:
        raise ValueError(
            f"block '{name}' has {count:,} members in standby, past the limit of {_MOST_IN_STANDBY}. "
            "One runs at a time; for several running units, use at_least"
        )
