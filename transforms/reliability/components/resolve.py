"""One row for each component and scenario: its life model, durations, costs and availability."""

from collections.abc import Callable, Iterator

import numpy as np
import polars as pl

from models.arrays import Array
from models.life.distribution import Family, Life
from models.maintenance.age_replacement import availability, interval_for_pm_rate, mtbf
from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Row, Tables, finish_table, frame_of
from transforms.reliability.components.alarms import replacements_on_alarm
from transforms.reliability.components.basis import Basis, Remark, base_basis, scenario_basis
from transforms.reliability.components.bayesian_lives import BayesianLife, bayesian_lives
from transforms.reliability.components.costs import DURATION_OF_COST, CostSettings, resolve_costs
from transforms.reliability.components.evidence import Evidence, gather_evidence
from transforms.reliability.components.life_models import lives_by_family, numbers
from transforms.reliability.components.profiles import TODAYS_INTERVAL
from transforms.reliability.components.sheet import about, read_sheet
from transforms.reliability.components.unused import unused_values
from transforms.reliability.fits.settings import FitSettings
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.components import COMPONENTS, COST_RATES

_USUAL_FIT = FitSettings()


def resolve_components(
    fits: pl.DataFrame,
    lifetimes: pl.DataFrame,
    positions: pl.DataFrame,
    stops: pl.DataFrame,
    sheet: pl.DataFrame,
    costs: CostSettings,
    fit: FitSettings = _USUAL_FIT,
) -> Tables:
    evidence = gather_evidence(
        lifetimes, positions, stops, replacements_on_alarm(lifetimes, positions, sheet)
    )
    cells, findings = read_sheet(sheet)
    life_fits: dict[str, list[Row]] = {}
    for row in fits.filter(pl.col("measure") == "life").sort("distribution").iter_rows(named=True):
        life_fits.setdefault(row["component"], []).append(row)

    bases = {component: scenarios.get(BASE_SCENARIO, {}) for component, scenarios in cells.items()}
    bayesian = bayesian_lives(bases, life_fits, lifetimes, fit.extrapolation_factor)

    rows, pm_rates = [], []
    for component in sorted(evidence.keys() | cells.keys()):
        seen = evidence.get(component, Evidence())
        own_fits, with_prior = life_fits.get(component, []), bayesian.get(component, BayesianLife())
        base = base_basis(own_fits, bases.get(component, {}), seen, with_prior)
        for row, remarks in _scenarios(base, own_fits, cells.get(component, {}), seen, costs):
            rows.append(row | {"component": component})
            pm_rates.append(seen.replacements_per_hour)
            findings += [
                Finding(severity, code, component, about(row["scenario"], message))
                for severity, code, message in remarks
            ]
    frame = frame_of(COMPONENTS, rows).with_columns(pl.Series("pm_rate", pm_rates, pl.Float64))
    components = _explained(finish_table(COMPONENTS, _modelled(frame)))
    return {COMPONENTS: components, **findings_table([*findings, *unused_values(components, bases, costs)])}


def _scenarios(
    base: Basis, fits: list[Row], scenarios: dict[str, Row], evidence: Evidence, costs: CostSettings
) -> Iterator[tuple[Row, tuple[Remark, ...]]]:
    base_cells = scenarios.get(BASE_SCENARIO, {})
    # Scenarios keep the base's clock, so that a comparison shows only what they change.
    is_life_observed = base.name not in ("handbook", "none")
    for scenario in sorted(scenarios.keys() | {BASE_SCENARIO}):
        own = scenarios.get(scenario, {})
        cells = base_cells | own
        priced = resolve_costs(cells, evidence, costs, is_life_observed=is_life_observed)
        basis = base
        if scenario != BASE_SCENARIO:
            basis = scenario_basis(base, fits, base_cells, own)
            basis = basis.noting("warning", "scenario_cost_unchanged", _unmoved_costs(own, priced))
        yield {"scenario": scenario} | priced | _row(basis, cells, evidence), basis.remarks


def _row(basis: Basis, cells: Row, evidence: Evidence) -> Row:
    interval = cells.get("current_interval_hours")
    unscheduled = "on_condition" if evidence.alarm_replacements else "run_to_failure"
    policy = "interval" if interval else "observed" if evidence.replacements_per_hour else unscheduled
    return {
        "basis": basis.name,
        "is_cut_off": False,
        **basis.columns,
        "current_policy": policy,
        "current_interval_hours": interval,
        "positions": evidence.positions,
        "silent_positions": evidence.silent_positions,
        "failures": evidence.all_failures,
        "replacements": evidence.replacements,
        "alarm_replacements": evidence.alarm_replacements,
        "exposure_hours": evidence.all_exposure_hours,
        "observed_mtbf_hours": evidence.mtbf_hours,
        "observed_availability": evidence.availability,
        "reason": sentences(basis.reason, _untimed_stops(evidence)),
    }


def _untimed_stops(evidence: Evidence) -> str | None:
    if evidence.timed_stops == evidence.stops:
        return None
    effect = "is unknown" if evidence.availability is None else "may be too high"
    untimed = evidence.stops - evidence.timed_stops
    return f"Observed availability {effect}: {untimed} of {evidence.stops} stops have no known length."


def _unmoved_costs(own: Row, priced: Row) -> str | None:
    """A note on each rate or duration that a scenario changes in vain, because the cost is given whole."""
    notes = []
    for cost, duration in DURATION_OF_COST.items():
        source = priced[f"{cost}_source"]
        if cost in own or source in (None, "rates"):
            continue
        counted = (duration, "production_loss_per_hour") if source == "history" else ()
        if unused := [name for name in (duration, *COST_RATES) if name in own and name not in counted]:
            notes.append(
                f"Changing {' and '.join(unused)} does not change {cost}, which comes whole from "
                f"the {source}. Give the scenario its own {cost}."
            )
    return sentences(*notes)


def _modelled(frame: pl.DataFrame) -> pl.DataFrame:
    """The plain life's figures at today's interval."""
    implied = pl.col("implied_interval_hours")
    # Today's practice is the same in every scenario: it is read off the life that the plant has now.
    of_base = implied.filter(pl.col("scenario") == BASE_SCENARIO).first().over("component")
    frame = _with_figures(
        frame,
        lambda rows, life: {"implied_interval_hours": interval_for_pm_rate(life, numbers(rows, "pm_rate"))},
    ).with_columns(
        implied_interval_hours=pl.when(pl.col("current_policy") == "observed").then(
            pl.coalesce(of_base, implied)
        )
    )

    def figures(rows: pl.DataFrame, life: Life) -> dict[str, Array]:
        today = numbers(rows.select(today=TODAYS_INTERVAL), "today", if_null=np.inf)
        mean = numbers(rows, "scale_hours") if life.family is Family.EXPONENTIAL else life.mean
        durations = numbers(rows, "mttr_hours"), numbers(rows, "pm_hours", if_null=0)
        return {
            "mttf_hours": mean,
            "mtbf_hours": np.where(np.isinf(today), mean, mtbf(life, today)),
            "availability": availability(life, today, *durations),
        }

    return _with_figures(frame, figures)


def _with_figures(
    frame: pl.DataFrame, figures: Callable[[pl.DataFrame, Life], dict[str, Array]]
) -> pl.DataFrame:
    parts = [frame.filter(pl.col("distribution").is_null())]
    for rows, life in lives_by_family(frame):
        parts.append(rows.with_columns(pl.Series(*each) for each in figures(rows, life).items()))
    return pl.concat(parts)


def _explained(frame: pl.DataFrame) -> pl.DataFrame:
    has_life, has_mttr = pl.col("distribution").is_not_null(), pl.col("mttr_hours").is_not_null()
    policy = pl.col("current_policy")
    notes = {
        "Availability needs mttr_hours in the components sheet or [costs], or orders with downtime.": (
            ~has_mttr
        ),
        "No pm_hours is known, so availability counts no planned downtime.": (
            has_mttr & TODAYS_INTERVAL.is_not_null() & pl.col("pm_hours").is_null()
        ),
        "Today's interval is inferred from the planned replacements in the orders.": policy == "observed",
        "Failures before the current interval are too rare to give an MTBF.": pl.col("mtbf_hours").is_null(),
    }
    applying = (pl.when(has_life & holds).then(pl.lit(note)) for note, holds in notes.items())
    reason = pl.concat_str(pl.col("reason"), *applying, separator=" ", ignore_nulls=True)
    return frame.with_columns(reason=reason.replace("", None))
