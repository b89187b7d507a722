"""`results.components` and its findings, written from the finished profiles."""

from collections.abc import Iterator, Mapping

from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Row, Tables, finish_table, frame_of
from transforms.common.wording import rounded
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
    remarks += _question_cheap_failures(profiles)
    return {COMPONENTS: components, **findings_table([*remarks, *unused_values(profiles, cells, costs)])}


def _component_row(profile: Profile) -> Row:
    plain, evidence = profile.plain, profile.evidence
    row = {name: getattr(profile, name) for name in _OF_PROFILE} | plain.parameters
    failures = profile.failures + evidence.minor.count
    if plain.name in INFORMED:
        row |= zip(SHAPE_RANGE, plain.prior.shapes or (), strict=False)
        row |= zip(MTTF_RANGE, plain.prior.mean_hours or (), strict=False)
    return row | {
        "basis": plain.name,
        "is_extrapolated": plain.is_extrapolated,
        "alarm_replacements": evidence.alarm_replacements,
        "failures": failures,
        "observed_mtbf_hours": (profile.exposure_hours / failures or None) if failures else None,
        "minor_repairs": evidence.minor.count,
        "minor_repair_cost": profile.minor_repair_cost if evidence.minor.count else None,
    }


def _question_cheap_failures(profiles: Profiles) -> Iterator[Finding]:
    for each in profiles.base:
        if each.failure_cost is None or each.pm_cost is None or each.failure_cost >= each.pm_cost:
            continue
        is_booked = each.failure_cost_source == "history"
        cause = (
            "Its failures on record may all be small repairs, with the loss of the part not yet seen, or its "
            "planned orders may hold other work. Give the cost of a major failure as failure_cost, or the "
            "real pm_cost, in the components sheet."
            if is_booked
            else "Check that failure_cost holds the part, the work and the lost production."
        )
        message = (
            f"A failure is priced at {rounded(each.failure_cost)}, which is less than the planned change "
            f"that would prevent it, at {rounded(each.pm_cost)}. No interval can pay at those prices. {cause}"
        )
        yield Finding("warning", "failure_cheaper_than_planned", each.component, message)
