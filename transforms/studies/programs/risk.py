"""Pariaman's risk index: the chance of failing between renewals × the consequence / the acceptable risk."""

from collections.abc import Mapping, Sequence

import polars as pl

from models.life.distribution import Life
from models.programs.rules import risk_band
from transforms.common.wording import listing
from transforms.errors import StudyError
from transforms.reliability.components.profiles import Profile
from transforms.studies.programs.settings import ProgramSettings
from transforms.studies.systems.layout import SystemLayout

_SCHEMA = {"component": pl.String, "risk_index": pl.Float64, "risk_band": pl.String, "risk_note": pl.String}


def consequence_ratios(
    program: ProgramSettings, layout: SystemLayout, profiles: Mapping[str, Profile]
) -> tuple[list[float], str | None]:
    """Each unit's consequence over the acceptable risk, and what had to be assumed."""
    stated = {
        unit: amount
        for name, amount in program.consequence.items()
        for unit in layout.units_named(name, "consequence")
    }
    amounts = {unit: stated.get(unit, profiles[unit].failure_cost) for unit in layout.structure.units}
    unknown = [unit for unit, amount in amounts.items() if amount is None]
    if unknown and (stated or program.acceptable_risk):
        raise StudyError(f"The risk index needs a consequence or a failure_cost for {listing(unknown)}.")
    if unknown:
        return [1.0] * len(amounts), "With no consequences given, the risk index is the chance of failure."
    known = [amount or 0.0 for amount in amounts.values()]
    acceptable = program.acceptable_risk or max(known) or 1.0
    note = None if program.acceptable_risk else "The acceptable risk is taken as the largest consequence."
    return [amount / acceptable for amount in known], note


def rate_risks(
    program: ProgramSettings,
    layout: SystemLayout,
    profiles: Mapping[str, Profile],
    lives: Sequence[Life],
    gaps: Sequence[float],
) -> pl.DataFrame:
    """Each component's highest index. `lives` and the longest `gaps` are its units', in calendar hours."""
    names = [profiles[unit].component for unit in layout.structure.units]
    try:
        ratios, note = consequence_ratios(program, layout, profiles)
    except StudyError as error:  # A program that does not go by risk stands without it.
        rows = [(name, None, None, str(error)) for name in dict.fromkeys(names)]
        return pl.DataFrame(rows, _SCHEMA, orient="row")
    highest: dict[str, float] = {}
    for name, life, gap, ratio in zip(names, lives, gaps, ratios, strict=True):
        highest[name] = max(highest.get(name, 0.0), float(life.unreliability(gap)) * ratio)
    rated = [(name, index, risk_band(index), note) for name, index in highest.items()]
    return pl.DataFrame(rated, _SCHEMA, orient="row")
