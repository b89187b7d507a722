"""The last links of the chain: the fit, the inputs, the advice and what to expect."""

from collections.abc import Callable, Iterator

from flows.presentation.explain.dossier import Dossier, Row
from models.failure.laws import LAWS
from transforms.common.findings import sentences
from transforms.common.wording import chance, policy_text, position_name, rounded
from warehouse.registry import Column
from warehouse.tables.common import bounded
from warehouse.tables.decisions import ACTION_LIST, UNCERTAINTY
from warehouse.tables.effects import EFFECTS
from warehouse.tables.failure_models import FAILURE_MODELS
from warehouse.tables.forecasts import FORECASTS

_BASES = {
    "history": "the fit to its history",
    "weibayes": "its history and a known shape",
    "prior": "its history and the sheet's prior",
    "shrunk": "its history and the shapes of related components",
    "handbook": "the components sheet",
    "constant_rate": "failures over exposure",
}
_SOURCES = {
    "sheet": "from the components sheet",
    "history": "from the history",
    "settings": "from [costs]",
    "rates": "built from the hourly rates and the part's price",
    "delays": "the repair time less its delays",
    "calendar": "the whole calendar year",
}
_INPUTS = {
    "failure_cost": "Cost of a failure",
    "pm_cost": "Cost of a planned replacement",
    "mttr_hours": "Hours down for a failure",
    "pm_hours": "Hours down for a planned replacement",
    "operating_hours_per_year": "Hours a year",
}
_TRENDS = {
    "no_trend": "The trend test finds no sign that repairs fail to renew it",
    "worsening": "The trend test finds that failures come faster with time",
    "improving": "The trend test finds that failures come more slowly with time",
}
_PARAMETERS = {
    "scale_hours": "Scale of a new part's life",
    "shape": "Its shape",
    "mu": "Mean of ln(life)",
    "sigma": "Its standard deviation",
    **{each.column: each.meaning.rstrip(".") for law in LAWS for each in law.parameters},
    "virtual_age_factor": "Share of its age that a repair leaves",
    "later_scale_hours": "Scale of the life after a patch",
    "later_shape": "Its shape",
    "frailty_variance": "Variance of the positions' relative failure rates",
}
_RISKIEST = 3


def _model(dossier: Dossier, row: Row) -> str:
    if row["mu"] is not None:
        return f"{row['distribution']} with mu {row['mu']:.4g} and sigma {row['sigma']:.3g}"
    if row["distribution"] == "exponential":
        return f"a constant failure rate, with a mean life of {dossier.age(row['scale_hours'])}"
    name = row["distribution"].replace("weibull", "Weibull")
    return f"{name} with scale {dossier.age(row['scale_hours'])} and shape {row['shape']:.3g}"


def _with_bounds(row: Row, column: Column, shown: Callable[[float], str] = rounded) -> str:
    values = (row[each.name] for each in bounded(column))
    value, lower, upper = ("unbounded" if each is None else shown(each) for each in values)
    return f"{value} ({row['confidence']:.0%} bounds: {lower} to {upper})"


def _share(value: float) -> str:
    return f"{value:.3%}"


def fit(dossier: Dossier) -> Iterator[str]:
    fits = dossier.own("results.fits", "measure = 'life'")
    for row in sorted((row for row in fits if row["status"] == "ok"), key=lambda row: not row["is_selected"]):
        statistics = {
            "AICc": row["aicc"],
            "Kolmogorov-Smirnov": row["ks_statistic"],
            "Anderson-Darling": row["ad_statistic"],
        }
        shown = ", ".join(
            f"{name} {rounded(value)}" for name, value in statistics.items() if value is not None
        )
        yield f"{'Better' if row['is_selected'] else 'Other'} fit: {_model(dossier, row)} ({shown})."
    yield from dict.fromkeys(f"No fit: {row['reason']}" for row in fits if row["status"] != "ok")
    for row in dossier.own("results.trends"):
        yield (
            f"{_TRENDS[row['status']]} (p = {row['p_value']:.2g})."
            if row["status"] in _TRENDS
            else row["reason"]
        )
    base = dossier.base
    if base["distribution"]:
        yield f"The plain life: {_model(dossier, base)}, from {_BASES[base['basis']]}."
    if base["reason"]:
        yield base["reason"]


def failure_model(dossier: Dossier) -> Iterator[str]:
    rows = sorted(
        dossier.own("results.failure_models"), key=lambda row: (not row["is_favoured"], -row["weight"])
    )
    if not rows:
        return
    best, *others = rows
    yield best["reason"]
    for name, words in _PARAMETERS.items():
        if best.get(name) is not None:
            shown = dossier.age if name.endswith("_hours") else rounded
            yield f"{words}: {_with_bounds(best, FAILURE_MODELS[name], shown)}."
    if rivals := [
        f"{row['model'].replace('_', ' ')} {chance(row['weight'])}" for row in others if row["weight"] >= 0.01
    ]:
        yield f"The advice also counts: {', '.join(rivals)}."
    for row in dossier.own("results.effects", "status = 'ok'"):
        which = (
            f"{row['attribute']} {row['level']}, against {row['reference_level']}"
            if row["level"]
            else f"each unit of {row['attribute']}"
        )
        yield f"Life ratio for {which}: {_with_bounds(row, EFFECTS['life_ratio'])}."


def doubt(dossier: Dossier) -> Iterator[str]:
    [row] = dossier.own("results.uncertainty")
    figures: dict[str, tuple[str, Callable[[float], str]]] = {
        "shape": ("Weibull shape", rounded),
        "b10_hours": ("A tenth fail by", dossier.age),
        "mttf_hours": ("Mean life", dossier.age),
        "availability": ("Availability", _share),
    }
    for name, (words, shown) in figures.items():
        if row[name] is not None:
            yield f"{words}: {_with_bounds(row, UNCERTAINTY[name], shown)}."
    if row["wear_out_probability"] is not None:
        yield f"The probability of wear-out, a shape above 1, is {chance(row['wear_out_probability'])}."
    yield row["reason"]


def inputs(dossier: Dossier) -> Iterator[str]:
    base = dossier.base
    for name, words in _INPUTS.items():
        source = _SOURCES.get(base[f"{name}_source"], base[f"{name}_source"])
        yield f"{words} ({name}): " + (
            "not known." if base[name] is None else f"{rounded(base[name])}, {source}."
        )
    origin = {
        "interval": "as the components sheet says",
        "observed": "inferred from the planned replacements in the orders",
        "on_condition": "as the planned replacements in the orders follow alarms",
        "run_to_failure": "as neither the sheet nor the orders show planned replacement",
    }[base["current_policy"]]
    interval = base["current_interval_hours"] or base["implied_interval_hours"]
    policy = (
        "replace at some age"
        if base["current_policy"] == "observed" and not interval
        else policy_text(interval)
    )
    policy = "replace on an alarm" if base["current_policy"] == "on_condition" else policy
    for row in dossier.own("results.action_list"):
        if row["practice"] == "irregular" and not base["current_interval_hours"]:
            policy = "replace now and then, at no set age"
        elif row["practice"] == "by_calendar":
            policy = f"replace every {dossier.age(interval)}, whatever has failed in between"
    yield f"Today's policy: {policy}, {origin}."
    for row in dossier.own("results.reconciliation"):
        if row["actual_per_year"] is not None and row["modelled_per_year"]:
            actual, modelled = rounded(row["actual_per_year"]), rounded(row["modelled_per_year"])
            figures = f"{row['measure'].capitalize()} a year: {actual} by the orders, {modelled} modelled."
            yield figures if row["measure"] == "cost" else f"{figures} {row['reason']}"
    if base["cost_note"]:
        yield base["cost_note"]


def recommendation(dossier: Dossier) -> Iterator[str]:
    [row] = dossier.own("results.action_list")
    yield f"{row['advice']}."
    yield row["reason"]
    if row["saving_per_year"] is not None and row["action"] != "keep":
        opening = (
            "Yearly saving" if row["is_change_advised"] else "The best guess, not advised, would save yearly"
        )
        saving = _with_bounds(row, ACTION_LIST["saving_per_year"])
        yield f"{opening}: {saving}, of today's {rounded(row['current_cost_per_year'])}."
        if row["availability_lower"] is not None:
            yield f"Availability would be {_with_bounds(row, ACTION_LIST['availability'], _share)}."
    if lower := row["best_interval_lower_hours"]:
        upper = dossier.age(row["best_interval_upper_hours"]) if row["best_interval_upper_hours"] else "never"
        yield f"{row['confidence']:.0%} bounds on the truly best interval: {dossier.age(lower)} to {upper}."
    if row["best_interval_hours"]:
        yield f"Taking the plain life as exact would give {dossier.age(row['best_interval_hours'])}."
    for change in dossier.rows(
        "from audit.changes where component = $component order by run_id desc limit 1"
    ):
        yield f"It last moved in run {change['run_id']}. {change['summary']} {change['reason']}"


def forecast(dossier: Dossier) -> Iterator[str]:
    [row] = dossier.own("results.forecasts")
    for name in ("failures", "spares", "cost"):
        if row[name] is not None:
            yield f"{name.capitalize()}: {_with_bounds(row, FORECASTS[name])}."
    if row["reason"]:
        yield row["reason"]
    for position in dossier.rows(
        "from results.position_forecasts where component = $component and failure_probability_90_days "
        "is not null "
        f"order by failure_probability_90_days desc, asset_id, part limit {_RISKIEST}"
    ):
        age = f"{'' if position['is_age_known'] else 'at least '}{dossier.age(position['age_hours'])}"
        risk = chance(position["failure_probability_90_days"])
        name = position_name(position["asset_id"], position["part"])
        yield f"Most at risk: {name}, aged {age}: {risk} within 90 days."
    for score in dossier.own("backtest.scores"):
        yield (
            f"In the last backtest, {rounded(score['forecast_failures'])} failures were forecast and "
            f"{score['actual_failures']:,} followed. "
            f"A constant rate gave {rounded(score['baseline_failures'])}."
        )


def rcm_tasks(dossier: Dossier) -> Iterator[str]:
    if not dossier.rows("from duckdb_tables() where schema_name = 'results' and table_name = 'rcm_tasks'"):
        return
    for row in dossier.own("results.rcm_tasks", "scenario = 'base'"):
        interval = f", at {dossier.age(row['interval_hours'])} of running" if row["interval_hours"] else ""
        yield (
            f"{row['failure_mode']}: {row['task'].replace('_', ' ')}{interval}. "
            f"{sentences(row['path'], row['departure'])}"
        )
