"""The task and the parts that the text of a schedule's line, or of a planned order, names."""

from collections.abc import Iterable
from typing import NamedTuple

from transforms.inputs.text.parsing import Parsed, Parser

_TASK_OF_WORK = {
    "replace": "replace",
    "overhaul": "replace",
    "inspect": "inspect",
    "diagnose": "inspect",
    "service": "service",
}


class TaskText(NamedTuple):
    """`parts` have the vocabulary's name for each part, and its location if that is stated."""

    task: str | None = None
    parts: tuple[tuple[str, str | None], ...] = ()
    is_overhaul: bool = False

    def names(self, other: "TaskText") -> bool:
        """Whether it names the other's first part. "Seal" names a mechanical seal, at any location."""
        if not other.parts:
            return False
        part, place = other.parts[0]
        return any(
            (f" {part}".endswith(f" {own}") or f" {own}".endswith(f" {part}"))
            and (own_place is None or place is None or own_place == place)
            for own, own_place in self.parts
        )


def read_task_texts(texts: Iterable[str | None], parser: Parser) -> dict[str | None, TaskText]:
    distinct = sorted(set(filter(None, texts)))
    read = zip(distinct, parser.parse_all(distinct), strict=True)
    return {None: TaskText(), "": TaskText()} | {text: _read_task(parsed) for text, parsed in read}


def _read_task(parsed: Parsed) -> TaskText:
    first = next((each for each in parsed.items if each.work), None)
    task = _TASK_OF_WORK.get(first.work or "") if first else None
    # "Replace if worn" is a look, and renews nothing by itself.
    if first and first.is_tentative and task == "replace":
        task = "inspect"
    if task == "inspect" and "test" in parsed.words:
        task = "test"
    parts = tuple((each.part, each.location) for each in parsed.items if each.part)
    return TaskText(task, parts, bool(first and first.work == "overhaul"))
