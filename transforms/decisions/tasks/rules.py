"""The decision logic as data: the shipped `rules.toml`, and a site's own branches under `[rcm.rules]`."""

import tomllib
from functools import cache
from importlib.resources import files

from pydantic import ValidationInfo, field_validator

from transforms.common.settings import Settings, suggestion
from warehouse.tables.rcm import DEFAULT_ACTIONS, TASKS

QUESTIONS = (
    "has_warning",
    "warning_is_reliable",
    "checks_save",
    "wears_out",
    "renewal_saves",
    "is_restorable",
    "has_stated_limit",
    "is_bad_actor",
    "is_significant",
)


class Step(Settings):
    task: str
    needs: tuple[str, ...] = ()

    @field_validator("task")
    @classmethod
    def _known_task(cls, task: str) -> str:
        if task not in TASKS:
            raise ValueError(f"'{task}' is not a task. {suggestion(task, TASKS)}")
        return task

    @field_validator("needs", mode="before")
    @classmethod
    def _known_questions(cls, needs: object) -> object:
        listed = needs if isinstance(needs, list | tuple) else [needs]
        for question in map(str, listed):
            if question not in QUESTIONS:
                raise ValueError(f"'{question}' is not a question. {suggestion(question, QUESTIONS)}")
        return listed

    @property
    def always_applies(self) -> bool:
        return self.task in DEFAULT_ACTIONS and not self.needs


Branch = tuple[Step, ...]


class DecisionRules(Settings):
    """A branch that is left out is the shipped one."""

    evident_safety: Branch | None = None
    evident_mission: Branch | None = None
    evident_economic: Branch | None = None
    hidden_safety: Branch | None = None
    hidden_mission: Branch | None = None
    hidden_economic: Branch | None = None

    @field_validator("*")
    @classmethod
    def _sound_branch(cls, steps: Branch, info: ValidationInfo) -> Branch:
        visibility, consequence = str(info.field_name).split("_")
        tasks = {step.task for step in steps}
        if consequence == "safety" and "run_to_failure" in tasks:
            raise ValueError("a safety consequence may never end in run_to_failure. End it in redesign.")
        if visibility == "evident" and "function_test" in tasks:
            raise ValueError("function_test finds hidden failures, so it belongs in a hidden branch.")
        if not steps or not steps[-1].always_applies:
            endings = "redesign" if consequence == "safety" else "redesign or run_to_failure"
            raise ValueError(
                f"the last step must be {endings}, with no needs, so that every mode has a task."
            )
        if early := [step.task for step in steps[:-1] if step.always_applies]:
            raise ValueError(f"no step after {early[0]} can be reached. Give it needs, or move it last.")
        return steps

    def branch(self, name: str) -> Branch:
        steps: Branch = getattr(self, name) or getattr(_shipped_rules(), name)
        return steps


@cache
def _shipped_rules() -> DecisionRules:
    text = files("transforms.decisions.tasks").joinpath("rules.toml").read_text(encoding="utf-8")
    return DecisionRules.model_validate(tomllib.loads(text)["rcm"]["rules"])
