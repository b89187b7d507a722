"""The links of the chain, in order."""

from collections.abc import Iterator

from flows.presentation.explain import condition, history, planning, reasoning, words
from flows.presentation.explain.dossier import Dossier

_LINKS = (
    ("Files and orders", history.sources),
    ("Left out of the lives", history.exclusions),
    ("Lives", history.lives),
    ("The words behind the lives", words.words_behind_lives),
    ("Fit and diagnostics", reasoning.fit),
    ("Failure model", reasoning.failure_model),
    ("How sure the life is", reasoning.doubt),
    ("What its readings say", condition.readings),
    ("Inputs", reasoning.inputs),
    ("Warnings", history.warnings),
    ("Recommendation", reasoning.recommendation),
    ("Would renewal pay?", planning.by_cost_ratio),
    ("The next 365 days, under today's policy", reasoning.forecast),
    ("For the planner", planning.lists),
    ("RCM tasks", reasoning.rcm_tasks),
)


def chain(dossier: Dossier) -> Iterator[tuple[str, list[str]]]:
    """Each link's title and lines, where it has any."""
    for title, link in _LINKS:
        if (lines := list(link(dossier))) or link is history.exclusions:
            yield title, lines or ["Nothing."]
