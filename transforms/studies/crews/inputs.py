"""A crew study's units and delays: typed or pinned, else from its failure model and its fits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, get_args

import numpy as np

from models.crews.net import Bank, Option, Policy, Spares, Stage
from models.failure.clock import AgeClock
from models.life.distribution import Life
from models.petri.net import Delay, Fixed
from transforms.common.settings import suggestion
from transforms.errors import StudyError
from transforms.studies.crews.history import History
from transforms.studies.crews.settings import MOST_UNITS, CrewStudySettings, StageSettings
from transforms.studies.systems.paces import require_calendar

_ALARM_STAGES: tuple[Stage, ...] = ("to_alarm", "alarm_to_failure")


class Input(NamedTuple):
    """`failures` is the count behind a constant rate, where one was estimated."""

    delay: Delay
    source: str
    failures: int = 0


@dataclass(frozen=True)
class Inputs:
    """`stages` are as typed or fitted: lives on the component's clock, and repairs on the calendar."""

    settings: CrewStudySettings
    units: int
    stages: Mapping[Stage, Input]
    clock: AgeClock

    def calendar_factor(self, stage: Stage) -> float:
        return 1.0 if stage.endswith("repair") else self.clock.to_calendar(1.0)

    def varied(self, stage: Stage, delay: Delay) -> "Inputs":
        stages = {**self.stages, stage: self.stages[stage]._replace(delay=delay)}
        if "planned_repair" in stages:
            stages["planned_repair"] = _planned_repair(self.settings, stages["repair"])
        return replace(self, stages=stages)

    @property
    def bank(self) -> Bank:
        delays = {
            stage: _scale_delay(each.delay, self.calendar_factor(stage))
            for stage, each in self.stages.items()
        }
        spares = self.settings.spares
        return Bank(
            self.units,
            self.settings.required,
            delays,
            Spares(spares.stock, spares.lead_time) if spares else None,
        )

    @property
    def options(self) -> tuple[Option, ...]:
        """The crew counts and policies to simulate.

        Without alarms the policies are all alike, so by default only one is run.
        """
        crews = self.settings.crews or range(1, min(self.units, 4) + 1)
        policies = self.settings.policies or get_args(Policy)[: 3 if self.bank.is_monitored else 1]
        return tuple(Option(count, policy) for count in sorted(crews) for policy in policies)


def resolve_inputs(settings: CrewStudySettings, history: History) -> Inputs:
    try:
        stages = _failure_stages(settings, history)
        stages["repair"] = _repair(settings, history)
        units = _units(settings, history)
    except StudyError:
        if settings.component is None or settings.component in history.known:
            raise
        raise StudyError(unknown_component(settings.component, history)) from None
    if "to_alarm" in stages and settings.condition_monitoring is not False:
        stages["planned_repair"] = _planned_repair(settings, stages["repair"])
    profile = history.profile
    clock = profile.clock if profile else AgeClock()
    if profile and any(
        each.source != "typed" for stage, each in stages.items() if not stage.endswith("repair")
    ):
        require_calendar({profile.component: profile})
    return Inputs(
        settings, units, stages, clock.at_pace(settings.operating_hours_per_year or clock.hours_per_year)
    )


def unknown_component(component: str, history: History) -> str:
    return f"There is no component '{component}'. {suggestion(component, history.known)}"


def _scale_delay(delay: Delay, factor: float) -> Delay:
    if isinstance(delay, Fixed):
        return Fixed(delay.hours * factor)
    return replace(delay, location=float(delay.location + np.log(factor)))


def _typed_or_fitted(stage: Stage, settings: CrewStudySettings, history: History) -> Input | None:
    typed: StageSettings | None = getattr(settings, stage)
    if typed and not typed.is_pinned:
        return Input(typed.delay, "typed")
    fit = history.fit(stage, typed.distribution if typed else None)
    if typed and not fit:
        raise StudyError(
            f"results.fits has no usable {typed.distribution} fit of {stage}. Type its parameters, load more "
            "records, or list the family in [fit] families."
        )
    return Input(fit, "fit") if fit else None


def _failure_stages(settings: CrewStudySettings, history: History) -> dict[Stage, Input]:
    if settings.life:
        return _with_sudden({"life": _life(settings, history)}, settings, history)
    stages = {
        stage: found for stage in _ALARM_STAGES if (found := _typed_or_fitted(stage, settings, history))
    }
    if len(stages) == len(_ALARM_STAGES):
        return _with_sudden(stages, settings, history)
    if settings.condition_monitoring is not False and (read := _stages_from_readings(history)):
        return _with_sudden(read | stages, settings, history)
    asks_for_alarms = settings.to_alarm or settings.alarm_to_failure or settings.planned_repair
    if settings.condition_monitoring or (asks_for_alarms and settings.condition_monitoring is None):
        missing = " or ".join(stage for stage in _ALARM_STAGES if stage not in stages)
        raise StudyError(
            f"There is no fit of {missing}. Type the distribution, load more alarms and failures, or set "
            "condition_monitoring = false."
        )
    return _with_sudden({"life": _life(settings, history)}, settings, history)


def _stages_from_readings(history: History) -> dict[Stage, Input]:
    """The alarm is the reading that calls for action."""
    profile = history.profile
    if not (profile and profile.condition and (warning := profile.warning_times)):
        return {}
    stages: dict[Stage, Input] = {
        stage: Input(getattr(warning, stage), "readings") for stage in _ALARM_STAGES
    }
    if rate := profile.condition.sudden_rate:
        stages["sudden_failure"] = Input(Life.exponential(1 / rate), "readings")
    return stages


def _life(settings: CrewStudySettings, history: History) -> Input:
    if settings.life and (given := _typed_or_fitted("life", settings, history)):
        return given
    profile = history.profile
    if not profile or not profile.model:
        raise StudyError(
            "There is no life model. Give the study a life, or the components sheet an mttf_hours."
        )
    counted = profile.failures * (profile.basis == "constant_rate")
    return Input(profile.model.renewal_life, "component", counted)


def _with_sudden(
    stages: dict[Stage, Input], settings: CrewStudySettings, history: History
) -> dict[Stage, Input]:
    """Adds failures that come with no alarm.

    The fit of `to_alarm` takes an unannounced failure for a suspension, so it must be put back.
    """
    if settings.sudden_failure:
        stages["sudden_failure"] = Input(settings.sudden_failure.delay, "typed")
    elif "to_alarm" in stages and stages["to_alarm"].source == "fit" and (count := history.sudden_failures):
        stages["sudden_failure"] = Input(Life.exponential(history.stable_hours / count), "history", count)
    return stages


def _repair(settings: CrewStudySettings, history: History) -> Input:
    if found := _typed_or_fitted("repair", settings, history):
        return found
    profile = history.profile
    if not profile or not profile.mttr_hours:
        raise StudyError(
            "No repair time above 0 is known. Give the study a repair, or the components sheet mttr_hours."
        )
    return Input(Life.exponential(profile.mttr_hours), "component")


def _planned_repair(settings: CrewStudySettings, repair: Input) -> Input:
    if settings.planned_repair:
        return Input(settings.planned_repair.delay, "typed")
    return Input(_scale_delay(repair.delay, settings.planned_repair_share), "repair")


def _units(settings: CrewStudySettings, history: History) -> int:
    units = settings.units or (history.profile.positions if history.profile else 0)
    if not 1 <= units <= MOST_UNITS:
        raise StudyError(
            f"The history shows {units:,} units in service. Set units, from 1 to {MOST_UNITS:,}."
        )
    if fault := settings.misfit(units):
        raise StudyError(f"{fault}.")
    return units
