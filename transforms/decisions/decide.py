"""The one decision on each component: replacement is appraised and judged, and RCM limits and amends it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from transforms.common.executors import Executor, in_turn
from transforms.common.findings import Finding
from transforms.common.partitions import partition_components
from transforms.decisions.adoption import adopt_tasks
from transforms.decisions.appraisal import appraise
from transforms.decisions.judge import Judge
from transforms.decisions.limits import fallback_limit, find_limit, is_guarded
from transforms.decisions.recommendation import Recommendation
from transforms.decisions.settings import DecisionSettings
from transforms.decisions.tasks.part import AnalysedPart
from transforms.decisions.tasks.selection import TaskSelection, select_tasks
from transforms.decisions.tasks.workshop import Workshop
from transforms.reliability.components.profiles import AgeLimit, Key, Profile, Profiles
from transforms.reliability.components.sheet import about

Result = TypeVar("Result")


@dataclass
class PlantDecisions:
    """`recommendations` are for the base scenario, and `selections` for each scenario of an RCM study.

    `profiles` have their limits and decisions, and the price that their modes give a failure.
    """

    recommendations: dict[str, Recommendation] = field(default_factory=dict)
    selections: list[TaskSelection] = field(default_factory=list)
    profiles: list[Profile] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def decide_plant(
    profiles: Profiles, workshop: Workshop | None, settings: DecisionSettings, executor: Executor = in_turn
) -> PlantDecisions:
    """With no `workshop` there is no RCM study, and so no limit."""
    jobs = [
        (profiles.only(names), workshop and workshop.only(names), settings)
        for names in map(set, partition_components(dict.fromkeys(profiles.components, 1)))
    ]
    plant = PlantDecisions()
    for each in executor(_decide_partition, jobs):
        plant.recommendations |= each.recommendations
        plant.selections += each.selections
        plant.profiles += each.profiles
        plant.findings += each.findings
    return plant


def _decide_partition(job: tuple[Profiles, Workshop | None, DecisionSettings]) -> PlantDecisions:
    return _Decider(*job).decide()


def _key(profile: Profile) -> Key:
    return profile.component, profile.scenario


def _by_key(profiles: Iterable[Profile]) -> dict[Key, Profile]:
    return {_key(each): each for each in profiles}


class _Decider:
    """The task that guards a mode may depend on what pays, so replacement is first judged with no limits."""

    def __init__(self, profiles: Profiles, workshop: Workshop | None, settings: DecisionSettings) -> None:
        self._workshop, self._settings = workshop, settings
        self._faults: dict[Key, Finding] = {}
        self._parts: dict[Key, AnalysedPart] = {}
        if workshop:
            for key, each in _by_key(profiles).items():
                with self._faults_as_findings(key):
                    base = profiles.get(each.component) or each
                    self._parts[key] = workshop.part(each, base).with_modes_cost()
        self._profiles = profiles.amended(
            lambda each: part.profile if (part := self._parts.get(_key(each))) else each
        )
        self._appraisals = appraise(self._profiles.base, settings)
        self._advice: dict[str, Recommendation] = {}

    def decide(self) -> PlantDecisions:
        self._judge(self._profiles.base)
        selections = self._select_tasks(self._workshop) if self._workshop else []
        self._record_decisions()
        return PlantDecisions(self._advice, selections, list(self._profiles), list(self._faults.values()))

    def _select_tasks(self, workshop: Workshop) -> list[TaskSelection]:
        modes = workshop.modes
        guarded = [key for key in _by_key(self._profiles) if any(map(is_guarded, modes[key[0]]))]
        self._set_limits(self._for_parts(find_limit, guarded))
        selections = self._for_parts(select_tasks, list(self._parts))
        profiles = _by_key(self._profiles)
        unsafe = [key for key in guarded if key in self._faults or workshop.lacks_mode_fits]
        self._set_limits(
            {key: fallback_limit(profiles[key], modes[key[0]]) for key in unsafe}, is_unknown=True
        )
        kept = [each for key, each in selections.items() if key not in unsafe]
        for each in kept:
            if each.is_adopted:
                name = each.part.profile.component
                self._advice[name] = adopt_tasks(self._advice[name], each, self._settings.confidence)
        return kept

    def _judge(self, profiles: list[Profile], *, is_limit_unknown: bool = False) -> None:
        for each in profiles:
            judge = Judge(each, self._appraisals.get(each.component), self._settings.trust, is_limit_unknown)
            self._advice[each.component] = judge.recommend()
        self._record_decisions()

    def _record_decisions(self) -> None:
        self._profiles = self._profiles.with_decisions(
            {name: each.decision for name, each in self._advice.items()}
        )

    def _set_limits(self, limits: Mapping[Key, AgeLimit], *, is_unknown: bool = False) -> None:
        """A limit on the age changes which intervals are open, and so needs a new appraisal."""
        self._profiles = self._profiles.with_limits(limits)
        limited = [each for each in self._profiles.base if _key(each) in limits]
        if is_unknown:
            for name in {each.component for each in limited} & self._appraisals.keys():
                self._appraisals[name] = replace(self._appraisals[name], candidate=None, sensitivity=None)
        else:
            self._appraisals |= appraise(
                [each for each in limited if each.limit.age_hours < math.inf], self._settings
            )
        self._judge(limited, is_limit_unknown=is_unknown)

    def _for_parts(self, work: Callable[[AnalysedPart], Result], keys: list[Key]) -> dict[Key, Result]:
        profiles, results = _by_key(self._profiles), {}
        for key in keys:
            if key not in self._faults:
                with self._faults_as_findings(key):
                    results[key] = work(replace(self._parts[key], profile=profiles[key]))
        return results

    @contextmanager
    def _faults_as_findings(self, key: Key) -> Iterator[None]:
        """One component's trouble stops no other."""
        try:
            with np.errstate(invalid="raise", over="ignore", divide="ignore"):
                yield
        except (OSError, MemoryError):
            raise  # The machine's trouble, which a retry may cure.
        except Exception as error:
            message = f"This is a fault in Meantime; please report it. {type(error).__name__}: {error}"
            if isinstance(error, ArithmeticError | ValueError):
                message = "Its life model is too extreme to choose tasks with. Check its mean life and shape."
            self._faults[key] = Finding("error", "rcm_failed", key[0], about(key[1], message))
