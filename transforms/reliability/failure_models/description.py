"""What the weighing found, as table rows and findings in plain words."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from scipy import special

from models.arrays import Array, floats
from models.failure.averaging import WeighedModel
from models.failure.laws import LAWS, LifeLaw
from models.failure.model import FailureModel
from models.life.distribution import Life
from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Row, Tables, conform
from transforms.common.wording import about, chance, hours, rounded, share
from transforms.reliability.failure_models.weighing import Weighing
from warehouse.tables.common import bounded
from warehouse.tables.failure_models import CUMULATIVE_FAILURES, FAILURE_MODELS

_LEAST_WEIGHT = 0.001
_AGES = 24
_SHOWN_BY_CHANCE = 0.02
_WORTH_A_WARNING = 0.7


def _quantiles(values: Array, weight: Array, confidence: float) -> Array:
    """Rows of each component's weighted median, lower and upper bound."""
    order = values.argsort(axis=1)
    reached, rows = np.take_along_axis(weight, order, 1).cumsum(axis=1), np.arange(len(values))
    places = [(reached >= level / 2).argmax(axis=1) for level in (1, 1 - confidence, 1 + confidence)]
    return floats(values[rows, order[rows, places]])


def _parameters(model: WeighedModel, confidence: float) -> dict[str, Array]:
    of = model.points.parameter
    with np.errstate(over="ignore"):
        values = Life(model.kind.family, of("location"), of("spread")).parameters | {
            **{each.column: of(each.column) for law in LAWS for each in law.parameters},
            "virtual_age_factor": of("virtual_age_factor"),
            "later_scale_hours": np.exp(of("later_location")),
            "later_shape": 1 / of("later_spread"),
            "frailty_variance": of("frailty_variance"),
        }
    return {
        column.name: figures
        for name, own in values.items()
        if not np.isnan(floats(own)[0, 0])
        for column, figures in zip(
            bounded(FAILURE_MODELS[name]),
            _quantiles(floats(own), model.point_weight, confidence),
            strict=True,
        )
    }


def repeat_shares(weighing: Weighing) -> tuple[Array, Array]:
    """The share of failure stops that are repeats, beyond the quick failures expected, and its p-value."""
    history, chosen, estimate = weighing.history, weighing.chosen, weighing.average.estimate
    spans, window = weighing.spans, history.repeat_window[chosen]
    since = spans.total(spans.failed * (spans.since_renewal + spans.age)) / np.maximum(spans.failures, 1)
    within = np.zeros(len(chosen))
    for _, rows, process in estimate.by_kind():
        hazard = process.hazard_between(since[rows, None] * process.is_patched, 0.0, window[rows, None])
        within[rows] = -np.expm1(
            -hazard[:, 0]
            * (1 + floats(process.frailty_variance if process.frailty_variance is not None else 0.0).ravel())
        )
    seen, expected = history.repeats[chosen], within * history.after_failures[chosen]
    excess = np.maximum(seen - expected, 0) / np.maximum(seen + spans.failures, 1)
    return excess, floats(np.where(seen > 0, special.gammainc(np.maximum(seen, 1), expected), 1.0))


def describe(
    weighing: Weighing, models: list[FailureModel], repeats: Array, p_values: Array, confidence: float
) -> Tables:
    """`repeats` and `p_values` are those of `repeat_shares`."""
    names, average = weighing.names, weighing.average
    parts = [
        pl.DataFrame(
            {
                "at": model.rows,
                "component": names.gather(model.rows),
                "weight": np.minimum(model.weight, 1),
                "is_favoured": average.favoured[model.rows] == index,
                "log_likelihood": model.log_likelihood,
                "failures": weighing.spans.failures[model.rows],
                "repeat_share": repeats[model.rows],
                **_parameters(model, confidence),
            }
        ).with_columns(model=pl.lit(model.kind.name), confidence=pl.lit(confidence))
        for index, model in enumerate(average.models)
    ]
    rows = pl.concat(parts, how="diagonal").filter(
        pl.col("is_favoured") | (pl.col("weight") >= _LEAST_WEIGHT)
    )
    favoured = conform(FAILURE_MODELS, rows.filter("is_favoured").sort("at")).to_dicts()
    patched = average.weight_of([each.kind.is_patched for each in average.models])
    of_law = {law: average.weight_of([each.kind.life_law is law for each in average.models]) for law in LAWS}
    findings, reasons = [], []
    for at, (row, model) in enumerate(zip(favoured, models, strict=True)):
        kind = average.models[average.favoured[at]].kind
        remarks = _about_law(law, row, of_law[law][at]) if (law := kind.life_law) else {}
        remarks |= _remarks(row, model, float(patched[at]))
        if p_values[at] < _SHOWN_BY_CHANCE and weighing.history.repeats[weighing.chosen[at]] > 1:
            remarks["repeat_orders"] = _about_repeats(
                row, float(weighing.history.repeat_window[weighing.chosen[at]])
            )
        findings += [
            Finding("warning" if code in _WARNINGS else "info", code, row["component"], text)
            for code, text in remarks.items()
        ]
        reasons.append(sentences(_opening(kind.words, row["weight"]), *remarks.values()))
    reason = pl.when("is_favoured").then(pl.lit(pl.Series(reasons, dtype=pl.String)).gather("at"))
    return {
        FAILURE_MODELS: conform(FAILURE_MODELS, rows.with_columns(reason=reason)),
        CUMULATIVE_FAILURES: _cumulative_failures(weighing, models),
        **findings_table(findings),
    }


_WARNINGS = ("repeat_orders", "poor_fit", *(law.name for law in LAWS if law.is_fault))


def _opening(words: str, weight: float) -> str:
    strength = "strongly favours" if weight > 0.9 else "favours" if weight > 0.6 else "leans to"
    return f"The history {strength} {words} (probability {chance(weight)})."


def _about_law(law: type[LifeLaw], row: Row, weight: float) -> dict[str, str]:
    if weight < _WORTH_A_WARNING:
        return {f"{law.name}_possible": law.doubtful_remark}
    figures = {
        column.name: (hours if each.unit == "hours" else share)(row[column.name])
        for each in law.parameters
        for column in bounded(FAILURE_MODELS[each.column])
    }
    return {law.name: law.remark.format(**figures)}


def _remarks(row: Row, model: FailureModel, patched_weight: float) -> Iterator[tuple[str, str]]:
    if model.estimate.is_patched:
        later, factor = row["later_scale_hours"], row["virtual_age_factor"]
        detail = (
            f" A new part lasts about {rounded(row['scale_hours'])} h, and a patch about {rounded(later)} h."
            if later
            else f" A repair leaves about {share(factor)} of its age."
            if factor
            else ""
        )
        yield (
            "repairs_do_not_renew",
            "Where its orders do not say, the probability that a repair does not renew it is "
            f"{chance(patched_weight)}.{detail}",
        )
    if variance := row["frailty_variance"]:
        ratio = special.gammaincinv(1 / variance, 0.9) * variance
        yield (
            "unlike_assets",
            f"Its worst tenth of positions fail at least {rounded(ratio, 2)} times as often as the mean.",
        )
    if model.verdicts.is_poor_fit:
        yield (
            "poor_fit",
            "No model fits its history well, so no interval is settled. Look for several parts or failure "
            "modes under one name, idle assets, or a change in how orders are kept.",
        )


def _about_repeats(row: Row, window: float) -> str:
    return (
        f"About {share(row['repeat_share'])} of its failure stops repeat one from less than "
        f"{about(window)} h before: a second order for one event, or a repair that did not hold. They are "
        "set aside in the failure model."
    )


def _cumulative_failures(weighing: Weighing, models: list[FailureModel]) -> pl.DataFrame:
    """Each cell of age adds its failures over the positions at risk, observed and as the model expects."""
    shown = np.flatnonzero([each.estimate.is_patched or each.verdicts.trend is not None for each in models])
    spans, parts = weighing.real_spans, [conform(CUMULATIVE_FAILURES, pl.DataFrame()).clear()]
    for at in shown.tolist():
        own = spans.of_components(np.array([at]))
        start, end = own.since_renewal + own.entry, own.since_renewal + own.age
        edges = np.linspace(start.min(), end.max(), _AGES + 1)
        reached = np.clip(edges, start[:, None], end[:, None])
        at_risk = (np.diff(reached) * own.count[:, None]).sum(axis=0) / np.diff(edges)
        process = models[at].estimate
        since = (own.since_renewal if process.is_patched else own.since_failure)[:, None]
        ages = np.maximum(reached - own.since_renewal[:, None], 0)
        weight = own.count * weighing.residuals.frailty[spans.position[spans.owner == at]]
        with np.errstate(all="ignore"):
            expected = (process.hazard_between(since, ages[:, :-1], ages[:, 1:]) * weight[:, None]).sum(
                axis=0
            )
        seen = np.histogram(end, edges, weights=own.failed * own.count)[0]
        totals = (np.append(0, np.cumsum(each / np.maximum(at_risk, 1))) for each in (seen, expected))
        columns = dict(zip(("failures", "model_failures"), totals, strict=True))
        frame = pl.DataFrame(
            {"age_hours": edges, "at_risk": np.append(at_risk[0], at_risk).round(), **columns}
        )
        frame = frame.with_row_index("point", 1).with_columns(component=pl.lit(weighing.names[at]))
        parts.append(conform(CUMULATIVE_FAILURES, frame))
    return pl.concat(parts)
