"""`[comparison.NAME]` and its programs."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from transforms.common.settings import PositiveStudyDuration, Settings, StudyDuration, study_hours
from transforms.studies.systems.settings import Name, Names, wrap_in_list
from warehouse.tables.common import BASE_SCENARIO

NO_STOPS = "no_stops"
DEFAULT_STEPS = 12
_MOST_STEPS = 1000

Strategy = Literal["conventional", "cbm", "rcm", "rbm", "integrated", "optimal"]
Renewals = Annotated[
    tuple[Literal["exact", "jiang"], ...], BeforeValidator(wrap_in_list), Field(min_length=1)
]
Positive = Annotated[float, Field(gt=0)]


def _by_hours(given: Any) -> Any:
    if not isinstance(given, dict):
        raise ValueError('write each stop as stops."12 months" = ["a", "b"]')
    written: dict[float, str] = {}
    for time in given:
        if (hours := study_hours(time)) <= 0:
            raise ValueError("a stop cannot end at time zero, when every unit is new")
        if written.setdefault(hours, time) != time:
            raise ValueError(f"'{written[hours]}' and '{time}' are the same time. Join their lists")
    return {hours: given[time] for hours, time in written.items()}


class Terms(Settings):
    """What a comparison sets for all its programs, and any one of them may set for itself."""

    first_task: StudyDuration | None = None
    extra_task: StudyDuration | None = None
    repair: StudyDuration | None = None
    step: PositiveStudyDuration | None = None
    reliability: Annotated[float, Field(gt=0, lt=1)] = 0.2
    risk_limit: Positive = 0.8
    acceptable_risk: Positive | None = None
    consequence: dict[Name, Annotated[float, Field(ge=0)]] = Field(default_factory=dict)


class ProgramSettings(Terms):
    strategy: Strategy | None = None
    stops: Annotated[dict[float, Names], BeforeValidator(_by_hours)] | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.strategy is None) == (self.stops is None):
            raise ValueError('give either stops, or a strategy such as "rcm" or "optimal"')
        return self


class ComparisonSettings(Terms):
    system: Name
    horizon: PositiveStudyDuration
    renewal: Renewals = ("exact",)
    scenario: Name = BASE_SCENARIO
    always_shut_down: bool = False
    program: dict[Name, ProgramSettings] = Field(default_factory=dict)

    @property
    def programs(self) -> dict[str, ProgramSettings]:
        """Each with the comparison's terms filled in. With none listed, there is one for each strategy."""
        own = self.program or {each: ProgramSettings(strategy=each) for each in get_args(Strategy)}
        shared = {name: getattr(self, name) for name in Terms.model_fields}
        programs = {}
        for name, program in ({NO_STOPS: ProgramSettings(stops={})} | own).items():
            terms = shared | {key: getattr(program, key) for key in program.model_fields_set}
            if program.strategy == "cbm" and program.repair is None:
                terms["repair"] = terms["first_task"]
            programs[name] = program.model_copy(
                update=terms | {"step": terms["step"] or self.horizon / DEFAULT_STEPS}
            )
        return programs

    @model_validator(mode="after")
    def _programs_fit(self) -> Self:
        for name, program in self.programs.items():
            if name == NO_STOPS and program.stops != {}:
                raise ValueError(f"the program '{NO_STOPS}' cannot have stops. Give yours another name")
            if program.first_task is None and (program.strategy or program.stops):
                raise ValueError(f"program '{name}' needs first_task, the length of a stop for one unit")
            if (last := max(program.stops or (), default=0)) > self.horizon * (1 + 1e-12):
                raise ValueError(
                    f"program '{name}' has a stop at {last:g} h, after the horizon of {self.horizon:g} h"
                )
            if program.strategy and not 1 <= self.horizon / (program.step or 1) <= _MOST_STEPS:
                raise ValueError(
                    f"the step of program '{name}' must divide the horizon into 1 to {_MOST_STEPS:,} parts"
                )
        return self
