"""Each failure mode's criticality, from its six scores."""

import math
from collections.abc import Iterator

import numpy as np

from models.rcm.preference import preference_index
from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Row, Tables, finish_table, frame_of
from transforms.decisions.tasks.modes import FailureMode, Modes
from transforms.decisions.tasks.settings import RcmSettings
from transforms.decisions.tasks.sheet import SCORE_NAMES
from warehouse.tables.rcm import RCM_MODES, RCM_WEIGHTS

_WIDE_RANGE = 5
# Indices that differ only by rounding are equal.
_DIGITS = 12


def missing_scores(mode: FailureMode) -> list[str]:
    return [name for name in SCORE_NAMES if name not in mode.cells]


def score_modes(modes: Modes, settings: RcmSettings) -> Tables:
    every = [mode for own in modes.values() for mode in own]
    scored = [mode for mode in every if not missing_scores(mode)]
    weights, rankings = _rank_modes(scored, settings) if scored else ([], [])
    by_name = {(mode.component, mode.name): ranking for mode, ranking in zip(scored, rankings, strict=True)}
    rows = [_row(mode, by_name.get((mode.component, mode.name), {}), settings) for mode in every]
    return {
        RCM_MODES: finish_table(RCM_MODES, frame_of(RCM_MODES, rows)),
        RCM_WEIGHTS: finish_table(RCM_WEIGHTS, frame_of(RCM_WEIGHTS, weights)),
        **findings_table(finding for mode in every for finding in _doubts(mode, settings)),
    }


def _rank_modes(modes: list[FailureMode], settings: RcmSettings) -> tuple[list[Row], list[Row]]:
    scores = np.array([[mode.cells[name] for name in SCORE_NAMES] for mode in modes])
    found = preference_index(scores)
    weights = [
        {"criterion": name, "method": found.method, "variation": float(variation), "weight": float(weight)}
        for name, variation, weight in zip(SCORE_NAMES, found.variation, found.weights, strict=True)
    ]
    index = found.indices.round(_DIGITS)
    ranks = 1 + np.searchsorted(np.sort(-index), -index)
    # A mode that outranks nothing leads nothing, as with one mode or equal scores.
    leads = (ranks <= math.ceil(settings.fmeca_share * len(modes) - 1e-9)) & (index > index.min())
    columns = {
        "criticality_index": index,
        "criticality_rank": ranks,
        "weighted_score": (scores * found.weights).sum(axis=1).round(_DIGITS),
        "is_leading": leads,
    }
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    return weights, [dict(zip(columns, row, strict=True)) for row in values]


def _row(mode: FailureMode, ranking: Row, settings: RcmSettings) -> Row:
    grounds = list(_grounds(mode, ranking, settings))
    lacking = missing_scores(mode)
    known = {name: value for name, value in (mode.cells | ranking).items() if name in RCM_MODES.column_names}
    return (
        {"assessors": 0}
        | known
        | {
            "component": mode.component,
            "failure_mode": mode.name,
            "is_critical": bool(grounds),
            "criticality_class": _criticality_class(bool(grounds), ranking, settings),
            "reason": sentences(*grounds, f"The index needs {', '.join(lacking)}." if lacking else None),
        }
    )


def _criticality_class(is_critical: bool, ranking: Row, settings: RcmSettings) -> str | None:
    """The classes of Patil's Table 2. The paper gives no thresholds for them."""
    if is_critical:
        return "high"
    if not ranking:
        return None
    return "medium" if ranking["weighted_score"] >= settings.medium_score else "low"


def _grounds(mode: FailureMode, ranking: Row, settings: RcmSettings) -> Iterator[str]:
    if ranking.get("is_leading"):
        yield f"Its index is in the top {settings.fmeca_share:.0%}."
    if ranking.get("weighted_score", 0) >= settings.critical_score:
        yield f"Its weighted score is {ranking['weighted_score']:.1f} of 10."
    for name in ("severity", "safety"):
        if (highest := mode.cells.get(f"highest_{name}", 0)) >= settings.severe_score:
            yield f"An assessor scores its {name} {highest:g}."
    if mode.is_safety:
        yield f"Its consequence is {mode.cells['consequence']}."


def _doubts(mode: FailureMode, settings: RcmSettings) -> Iterator[Finding]:
    if (gap := mode.cells.get("score_range", 0)) >= _WIDE_RANGE:
        message = f"Assessors are {gap:g} points apart on a score for '{mode.name}'. The mean is used."
        yield Finding("info", "rcm_scores_differ", mode.component, message)
    danger = mode.cells.get("highest_safety", 0)
    if danger >= settings.severe_score and "consequence" in mode.cells and not mode.is_safety:
        message = (
            f"'{mode.name}' scores {danger:g} for safety, but its consequence is "
            f"{mode.cells['consequence']}, and the task follows the consequence. Correct one of them."
        )
        yield Finding("warning", "rcm_conflict", mode.component, message)
