"""The failure-modes sheet as one set of scores and answers for each mode."""

from collections.abc import Iterator
from statistics import fmean

import polars as pl

from transforms.common.findings import Finding
from transforms.common.formulas import UNESCAPING
from transforms.common.frames import Row
from warehouse.tables.inputs import FAILURE_MODE_SHEET, SCORES

# Stands for a component with no named modes; beside named modes, it fills their empty cells.
ANY_FAILURE = "any failure"
SCORE_NAMES = tuple(score.name for score in SCORES)
LIFE_CELLS = ("failure_share", "mttf_hours", "shape")
TEXT_CELLS = ("component", "failure_mode", "assessor", "function", "effect", "task_description")

_ANSWERS = [
    name
    for name in FAILURE_MODE_SHEET.column_names
    if name not in ("component", "failure_mode", "assessor", *SCORE_NAMES, "file", "line")
]
_GRAVEST_FIRST = FAILURE_MODE_SHEET["consequence"].allowed
_HIGHER_IS_CAUTIOUS = (
    "is_hidden",
    "can_fail_at_rest",
    "failure_share",
    "failure_cost",
    "check_cost",
    "check_labour_hours",
)

Sheet = dict[str, dict[str, Row]]


def with_plain_text(sheet: pl.DataFrame) -> pl.DataFrame:
    mode = pl.col("failure_mode")
    is_any = mode.str.to_lowercase() == ANY_FAILURE
    return sheet.with_columns(pl.col(TEXT_CELLS).str.replace(*UNESCAPING)).with_columns(
        failure_mode=pl.when(is_any).then(pl.lit(ANY_FAILURE)).otherwise(mode)
    )


def read_mode_sheet(sheet: pl.DataFrame) -> tuple[Sheet, list[Finding]]:
    """Filled cells by component and mode, and the answers on which rows disagree."""
    rows: dict[tuple[str, str], list[Row]] = {}
    for row in with_plain_text(sheet).iter_rows(named=True):
        rows.setdefault((row["component"], row["failure_mode"]), []).append(row)
    modes: Sheet = {}
    findings: list[Finding] = []
    for (component, mode), given in sorted(rows.items()):
        answers = {name: values for name in _ANSWERS if (values := {row[name] for row in given} - {None})}
        chosen = {name: _most_cautious(name, values) for name, values in answers.items()}
        modes.setdefault(component, {})[mode] = chosen | _combined_scores(given)
        findings += (
            Finding("warning", "rcm_conflict", component, f"The rows for '{mode}' disagree on {conflict}")
            for conflict in _conflicts(answers, chosen)
        )
    return modes, findings


def _most_cautious(name: str, values: set[object]) -> object:
    if name == "consequence":
        return next(word for word in _GRAVEST_FIRST if word in values)
    if name in TEXT_CELLS:
        return "; ".join(sorted(map(str, values)))
    return (max if name in _HIGHER_IS_CAUTIOUS else min)(values)  # type: ignore[type-var]


def _conflicts(answers: dict[str, set[object]], chosen: Row) -> Iterator[str]:
    for name, values in answers.items():
        if len(values) > 1 and name not in TEXT_CELLS:
            used = {"True": "yes", "False": "no"}.get(str(chosen[name]), chosen[name])
            yield f"{name}, so the most cautious is used: {used}. Agree on one answer."


def _combined_scores(rows: list[Row]) -> Row:
    """Each assessor has one voice on each criterion; a row without a name is an assessor of its own."""
    voices: dict[str, dict[object, list[float]]] = {}
    for number, row in enumerate(rows):
        assessor = row["assessor"].casefold() if row["assessor"] else number
        for name in SCORE_NAMES:
            if row[name] is not None:
                voices.setdefault(name, {}).setdefault(assessor, []).append(row[name])
    if not voices:
        return {}
    scores = {name: [fmean(own) for own in given.values()] for name, given in voices.items()}
    return {
        **{name: fmean(values) for name, values in scores.items()},
        **{f"highest_{name}": max(values) for name, values in scores.items()},
        "assessors": len({assessor for given in voices.values() for assessor in given}),
        "score_range": max(max(values) - min(values) for values in scores.values()),
    }
