"""What the declared systems say of each component: whether others cover for it, and its proof tests."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from models.system.circuit import Availability
from models.system.solved import from_downtime
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables
from transforms.errors import StudyError
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.studies.systems.availability import downtime_per_hour
from transforms.studies.systems.layout import Files, SystemLayout, lay_out
from transforms.studies.systems.paces import redundant_units
from transforms.studies.systems.settings import SystemSettings
from warehouse.tables.common import BASE_SCENARIO


def outage_price(redundant: Iterable[Profile]) -> float:
    """The production lost in an hour for which these units, together, stop their system."""
    return max((each.production_loss_per_hour or 0.0 for each in redundant if each.has_own_loss), default=0.0)


def apply_system_roles(
    systems: Mapping[str, tuple[SystemSettings, Files]], profiles: Profiles
) -> tuple[Profiles, Tables]:
    """A component in several systems takes its shortest test interval, and its highest share of stoppage."""
    tests: dict[str, float] = {}
    shares: dict[str, tuple[float, str]] = {}
    findings = []
    prices_loss = any(each.has_own_loss for each in profiles)
    for name, (settings, files) in systems.items():
        for entry in settings.units.values():
            if entry.proof_test:
                tests[entry.component] = min(entry.proof_test, tests.get(entry.component, entry.proof_test))
        try:
            layout = lay_out(settings, files, profiles) if prices_loss else None
            for profile, share, doubt in _component_stoppage_shares(layout, profiles) if layout else ():
                shares[profile.component] = max((share, name), shares.get(profile.component, (0.0, "")))
                findings += [Finding("warning", "redundancy_assumed", name, doubt)] if doubt else []
        except StudyError:  # The system's own study reports it.
            continue

    def apply_role(profile: Profile) -> Profile:
        share, system = shares.get(profile.component, (1.0, None))
        if share < 1 and profile.has_own_loss:
            profile = replace(profile.with_stoppage_share(share), redundant_in=system)
        return replace(profile, proof_test_hours=tests.get(profile.component))

    return profiles.amended(apply_role), findings_table(findings)


def _component_stoppage_shares(
    layout: SystemLayout, profiles: Profiles
) -> Iterator[tuple[Profile, float, str | None]]:
    """The mean share of stoppage over a component's positions. One that no unit covers has no redundancy."""
    if layout.proof_tests or not layout.structure.is_coherent:
        return  # A protective system that is down loses no production.
    by_unit, assets = layout.profiles(profiles, BASE_SCENARIO), layout.assets
    shares = _stoppage_shares(layout, by_unit)
    units_of: dict[str, list[str]] = {}
    for unit, component in layout.components.items():
        units_of.setdefault(component, []).append(unit)
    for units in units_of.values():
        profile, doubt = by_unit[units[0]], None
        others = max(profile.positions - len(units), 0)
        unnamed = [shares[unit] for unit in units if unit not in assets]
        if others and unnamed and max(unnamed) < 1 and profile.has_own_loss:
            doubt = (
                f"All {profile.positions:,} positions of '{profile.component}' are taken to be as "
                f"redundant as "
                f"its {len(units):,} unit(s) here. If only some are, name them with assets in units."
            )
        total = sum(shares[unit] for unit in units) + others * max(unnamed, default=1.0)
        yield profile, total / (len(units) + others), doubt


def _stoppage_shares(layout: SystemLayout, profiles: dict[str, Profile]) -> dict[str, float]:
    """The system's hours down for each further hour that a unit is down, at today's intervals.

    That is Birnbaum's importance × the unit's availability / the system's, for each hour that the unit runs.
    A failure with a common cause counts in full.
    """
    system = layout.build_system()
    shares, redundant = dict.fromkeys(profiles, 1.0), redundant_units(system) & profiles.keys()
    if not redundant:
        return shares
    components = {each.component: each for each in profiles.values()}
    down = {
        name: float(from_downtime(downtime_per_hour(each, each.todays_interval_hours, unknown_repair=0)).down)
        for name, each in components.items()
    }
    downs = np.array(
        [down[profiles[u].component] if u in profiles else layout.fixed_probability(u) for u in system.units]
    )
    up = float(system.long_run(Availability(downs[:, None], 1 - downs[:, None])).up[0, 0])
    slopes = system.birnbaum(Availability(downs, 1 - downs)) * (1 - downs) / max(up, 1e-300)
    independent = {unit: group.shares[1] for group in layout.groups for unit in group.members}
    for unit, slope in zip(system.units, slopes.tolist(), strict=True):
        if unit in redundant and np.isfinite(slope):
            covered = 1 - min(slope / layout.structure.duty[unit], 1)
            shares[unit] = 1 - covered * independent.get(unit, 1.0)
    return shares
