"""A system's common-cause groups, from its settings and its fault tree."""

from collections.abc import Mapping, Sequence

from models.system.common_cause import CommonCauseGroup, alpha_factor, beta_factor, multiple_greek_letter
from models.system.structure import StructureError
from transforms.errors import StudyError
from transforms.studies.systems.settings import CommonCauseSettings


def stated_group(name: str, settings: CommonCauseSettings, units: Sequence[str]) -> CommonCauseGroup:
    members = tuple(dict.fromkeys(units))
    try:
        if settings.beta is not None:
            shares = beta_factor(len(members), [settings.beta])
        elif settings.mgl is not None:
            shares = multiple_greek_letter(len(members), settings.mgl)
        else:
            shares = alpha_factor(len(members), settings.alpha or ())
        return CommonCauseGroup(name, members, shares)
    except StructureError as error:
        raise StudyError(f"The common-cause group '{name}' cannot be used: {error}.") from None


def check_groups(groups: Sequence[CommonCauseGroup], components: Mapping[str, str | None]) -> None:
    """`components` holds each unit of the system, with None where the fault tree gives its probability."""
    owner: dict[str, CommonCauseGroup] = {}
    for group in groups:
        if sum(each.name == group.name for each in groups) > 1:
            raise StudyError(f"The tree has a common-cause group '{group.name}' already. Rename the other.")
        for unit in group.members:
            if (first := owner.setdefault(unit, group)) is not group:
                raise StudyError(
                    f"'{unit}' is in the common-cause groups '{first.name}' and '{group.name}'. Choose one."
                )
        examples = list({components[unit]: unit for unit in group.members if unit in components}.values())
        if len(examples) > 1:
            raise StudyError(
                f"The members of the common-cause group '{group.name}' must be of one component, and "
                f"'{examples[0]}' and '{examples[1]}' are not. Give each kind of unit its own group."
            )
