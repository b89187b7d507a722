"""`define-CCF-group`."""

from xml.etree.ElementTree import Element

import numpy as np

from models.system import common_cause
from models.system.common_cause import CommonCauseGroup
from models.system.structure import StructureError
from transforms.common.settings import suggestion
from transforms.errors import StudyError
from transforms.studies.systems.open_psa.expressions import Law, LawReader
from transforms.studies.systems.open_psa.names import Definition, contents

# Each model's shares, and the level of its first factor.
_MODELS = {
    "beta-factor": (common_cause.beta_factor, 2),
    "MGL": (common_cause.multiple_greek_letter, 2),
    "alpha-factor": (common_cause.alpha_factor, 1),
    "phi-factor": (common_cause.phi_factor, 1),
}


def member_elements(group: Definition) -> list[Element]:
    members = [member for each in group.element.findall("members") for member in contents(each)]
    if strangers := [each.tag for each in members if each.tag not in ("basic-event", "event")]:
        raise _group_error(group, f"its members must be basic events, not <{strangers[0]}>")
    return members


def read_group(group: Definition, members: list[str], reader: LawReader) -> tuple[CommonCauseGroup, Law]:
    """The group, and the law of each member's total probability."""
    if (model := group.element.get("model", "")) not in _MODELS:
        raise _group_error(group, f"there is no model '{model}'. {suggestion(model, _MODELS).rstrip('.')}")
    if len(distributions := group.element.findall("distribution")) != 1:
        raise _group_error(group, "it needs one <distribution>")
    shares_of, first_level = _MODELS[model]
    elements = [*group.element.findall("factor"), *group.element.findall("factors/factor")]
    levels = [each.get("level", str(level)).strip() for level, each in enumerate(elements, first_level)]
    wanted = [str(level) for level in range(first_level, first_level + len(elements))]
    if model == "beta-factor" and levels == [str(len(members))]:
        wanted = levels
    if sorted(levels) != sorted(wanted):
        raise _group_error(group, f"its factors have the levels {', '.join(levels)}, not {', '.join(wanted)}")
    factors = [_factor(group, elements[levels.index(level)], reader) for level in wanted]
    try:
        found = CommonCauseGroup(group.name, tuple(members), shares_of(len(members), factors))
    except StructureError as error:
        raise _group_error(group, str(error)) from None
    return found, _law(group, distributions[0], reader, group.name)


def _law(group: Definition, holder: Element, reader: LawReader, name: str) -> Law:
    if len(expressions := contents(holder)) != 1:
        raise _group_error(group, f"its <{holder.tag}> needs one expression")
    return reader.read(name, expressions[0], group.scope)


def _factor(group: Definition, element: Element, reader: LawReader) -> float:
    law = _law(group, element, reader, f"{group.name} (factor)")
    if law.is_timed:
        raise _group_error(group, "its factors cannot depend on the time")
    return float(law.at(np.zeros(1))[0])


def _group_error(group: Definition, words: str) -> StudyError:
    ending = "" if words.endswith("?") else "."
    return StudyError(f"The common-cause group '{group.name}' cannot be used: {words}{ending}")
