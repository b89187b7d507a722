"""What is known of each component before its failure model: its history in sums, its fits and its sheet."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from models.failure.clock import AgeClock
from transforms.common.findings import Finding, sentences
from transforms.common.frames import Row
from transforms.reliability.components.basis import Basis, base_basis, scenario_basis
from transforms.reliability.components.costs import DURATION_OF_COST, CostSettings, resolve_costs
from transforms.reliability.components.evidence import Evidence
from transforms.reliability.components.profiles import Profile
from transforms.reliability.components.sheet import read_sheet
from transforms.reliability.components.stated_prior import read_prior, scale_of_survivors
from transforms.reliability.fits.plain_fits import ComponentFits, SampleFits
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.components import COST_RATES


@dataclass(frozen=True)
class ComponentRecord:
    """`scenarios` holds the filled cells of each of its rows of the sheet."""

    name: str
    evidence: Evidence
    fits: ComponentFits
    scenarios: Mapping[str, Row]
    basis: Basis
    costs: CostSettings

    @property
    def cells(self) -> Row:
        return self.scenarios.get(BASE_SCENARIO, {})

    @property
    def life_fits(self) -> SampleFits:
        return self.fits.get("life", SampleFits())

    @cached_property
    def clock(self) -> AgeClock:
        return self.profile().clock

    def profile(self, scenario: str = BASE_SCENARIO) -> Profile:
        """Its profile in a scenario, as yet with no failure model."""
        own, evidence, basis = self.scenarios.get(scenario, {}), self.evidence, self.basis
        cells = self.cells | own
        # Scenarios keep the base's clock, so that a comparison shows only what they change.
        is_life_observed = basis.name not in ("handbook", "none")
        prices = resolve_costs(cells, evidence, self.costs, is_life_observed=is_life_observed)
        if scenario != BASE_SCENARIO:
            basis = scenario_basis(basis, self.life_fits, self.cells, own)
            basis = basis.with_remark("warning", "scenario_cost_unchanged", _unmoved_costs(own, prices))
        interval = cells.get("current_interval_hours")
        unscheduled = "on_condition" if evidence.alarm_replacements else "run_to_failure"
        scheduled = "interval" if interval else "observed" if evidence.replacements_per_hour else None
        hours_per_year = prices["operating_hours_per_year"]
        return Profile(
            component=self.name,
            scenario=scenario,
            plain=basis,
            evidence=evidence,
            fits=self.fits,
            clock=AgeClock(hours_per_year, evidence.busiest, evidence.age_unit, evidence.units_per_hour),
            current_policy=scheduled or unscheduled,
            current_interval_hours=interval,
            upgrade_cost=None if scenario == BASE_SCENARIO else own.get("upgrade_cost"),
            **prices,
        )


def gather_records(
    evidence: Mapping[str, Evidence],
    fits: Mapping[str, ComponentFits],
    lifetimes: pl.DataFrame,
    sheet: pl.DataFrame,
    costs: CostSettings,
) -> tuple[list[ComponentRecord], list[Finding]]:
    """Every component of the history or the sheet, in order of name, and the conflicts in the sheet."""
    cells, findings = read_sheet(sheet)
    names = sorted(evidence.keys() | cells.keys())
    base = {name: cells.get(name, {}).get(BASE_SCENARIO, {}) for name in names}
    unused = "upgrade_cost is not used, since this row changes nothing. Put it on the row of a scenario."
    findings += [
        Finding("warning", "sheet_conflict", name, unused) for name in names if base[name].get("upgrade_cost")
    ]
    life_fits = {name: fits.get(name, {}).get("life", SampleFits()) for name in names}
    priors = {name: read_prior(base[name]) for name in names}
    lenders = Counter(priors[name].group for name in names if life_fits[name].failures)
    records = []
    for name, prior in priors.items():
        has_failed, seen = life_fits[name].failures > 0, evidence.get(name, Evidence())
        prior = replace(prior, has_lenders=bool(prior.group) and lenders[prior.group] > has_failed)
        if prior.known_shape and not has_failed:
            prior = replace(prior, least_scale_hours=scale_of_survivors(lifetimes, name, prior.known_shape))
        basis = replace(base_basis(life_fits[name], base[name], seen, prior), prior=prior)
        records.append(ComponentRecord(name, seen, fits.get(name, {}), cells.get(name, {}), basis, costs))
    return records, findings


def _unmoved_costs(own: Row, prices: Row) -> str | None:
    """A note on each rate or duration that a scenario changes in vain, because the cost is given whole."""
    notes = []
    for cost, duration in DURATION_OF_COST.items():
        source = prices[f"{cost}_source"]
        if cost in own or source in (None, "rates"):
            continue
        counted = (duration, "production_loss_per_hour") if source == "history" else ()
        if unused := [name for name in (duration, *COST_RATES) if name in own and name not in counted]:
            notes.append(
                f"Changing {' and '.join(unused)} does not change {cost}, which comes whole from "
                f"the {source}. Give the scenario its own {cost}."
            )
    return sentences(*notes)
