"""`results.components` and its findings, written from the finished profiles."""

from collections.abc import Mapping

from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Row, Tables, finish_table, frame_of
from transforms.reliability.components.basis import INFORMED
from transforms.reliability.components.costs import CostSettings
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.reliability.components.sheet import about
from transforms.reliability.components.unused import unused_values
from warehouse.tables.components import COMPONENTS, MTTF_RANGE, SHAPE_RANGE

_OF_PROFILE = [name for name in COMPONENTS.column_names if name in {*dir(Profile), *Profile.__annotations__}]


def component_tables(profiles: Profiles, cells: Mapping[str, Row], costs: CostSettings) -> Tables:
    """`cells` are each component's base row of the sheet."""
    components = finish_table(COMPONENTS, frame_of(COMPONENTS, map(_component_row, profiles)))
    remarks = [
        Finding(severity, code, each.component, about(each.scenario, message))
        for each in profiles
        for severity, code, message in each.plain.remarks
    ]
    return {COMPONENTS: components, **findings_table([*remarks, *unused_values(profiles, cells, costs)])}


def _component_row(profile: Profile) -> Row:
    plain, evidence = profile.plain, profile.evidence
    row = {name: getattr(profile, name) for name in _OF_PROFILE} | plain.parameters
    if plain.name in INFORMED:
        row |= zip(SHAPE_RANGE, plain.prior.shapes or (), strict=False)
        row |= zip(MTTF_RANGE, plain.prior.mean_hours or (), strict=False)
    return row | {
        "basis": plain.name,
        "is_extrapolated": plain.is_extrapolated,
        "alarm_replacements": evidence.alarm_replacements,
        "observed_mtbf_hours": evidence.mtbf_hours,
    }
