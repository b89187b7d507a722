"""Try a proposed source on its files, and mend what makes it lose rows."""

import math

import polars as pl

from transforms.common.plant_settings import PlantSettings
from transforms.errors import ConfigurationError, InputError
from transforms.inputs.proposal.draft import Proposal, SourceDraft
from transforms.inputs.proposal.field import MOSTLY
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.reading import Reading, read_export

# The draft says these already, beside the setting.
_TOLD = ("unknown_status", "repeated_heading")
# Without one of these a row still says what failed and when.
_DISPENSABLE = ("finished_at", "started_at", "updated_at", "downtime_hours", "labour_hours", "cost", "due_at")
_MOST_REJECTED = PlantSettings().max_rejected_share


def try_draft(draft: SourceDraft) -> list[pl.DataFrame]:
    """The rows that a run would keep of each file."""
    readings, faults = _read(draft)
    while name := _costly_column(draft, list(readings.values())):
        draft.stop_reading(
            name, f"'{draft.fit.fields(name)[0].heading}' is not read: rows would be rejected."
        )
        readings, faults = _read(draft)
    if not any(choice.is_open and choice.is_doubtful for choice in draft.keys.values()):
        draft.troubles += faults
    for survey, reading in readings.items():
        _report(draft, survey, reading)
    return [reading.kept for reading in readings.values()]


def _read(draft: SourceDraft) -> tuple[dict[Survey, Reading], list[str]]:
    readings, faults = {}, []
    for survey in draft.surveys:
        try:
            readings[survey] = read_export(survey.file, survey.raw, draft.source())
        except (ConfigurationError, InputError) as error:
            faults.append(str(error))
    return readings, faults


def _share_rejected(reading: Reading, pattern: str = "") -> float:
    rejected = int(reading.rejected["reason"].str.contains(pattern).sum())
    return rejected / max(reading.kept.height + reading.rejected.height, 1)


def _costly_column(draft: SourceDraft, readings: list[Reading]) -> str | None:
    """An optional column that gets too many rows rejected. One that was guessed may cost no row."""
    fit = draft.fit
    for name in _DISPENSABLE if "occurred_at" in fit.matches else ():
        limit = _MOST_REJECTED * (fit.support(name) == 1)
        if name in fit.matches and any(_share_rejected(each, f"^{name} ") > limit for each in readings):
            return name
    return None


def _report(draft: SourceDraft, survey: Survey, reading: Reading) -> None:
    kept, rejected = reading.kept.height, reading.rejected.height
    outcome = f"{survey.name}: {kept:,} row(s) would be kept"
    if rejected:
        line, reason = reading.rejected.select("line", "reason").row(0)
        outcome += f" and {rejected:,} rejected, such as line {line}: {reason}"
    if kept and (_share_rejected(reading) <= _MOST_REJECTED or _allow_gaps(draft, reading)):
        draft.outcomes.append(f"{outcome}.")
    else:
        advice = " A run stops at so many. Correct the mapping, or raise `max_rejected_share` in [plant]."
        draft.troubles.append(f"{outcome}.{advice if rejected else ''}")
    doubts = [each for each in reading.findings if each.severity != "info" and each.code not in _TOLD]
    meter = [f"column '{each.heading}'" for each in draft.fit.fields("meter")]
    draft.troubles += [each.message for each in doubts if not any(name in each.message for name in meter)]


def _allow_gaps(draft: SourceDraft, reading: Reading) -> bool:
    """Allows for rows rejected only for lacking an asset, or a date of failure.

    These do not show a wrong mapping.
    """
    if draft.kind != "work_orders":
        return False
    name = "occurred_at" if draft.fit.has_row_per_asset else "asset_id"
    share, gaps = _share_rejected(reading), _share_rejected(reading, f"^{name} is missing$")
    if share - gaps > _MOST_REJECTED or (name == "asset_id" and gaps > MOSTLY):
        return False
    note = f"raised, since {gaps:.0%} of the rows of {draft.title} have no {name} and so give no failure."
    limit = min(math.ceil(20 * share + 1) / 20, 1.0)
    earlier = draft.plant.get("max_rejected_share", Proposal(0.0)).value
    if isinstance(earlier, float) and limit > earlier:
        draft.plant["max_rejected_share"] = Proposal(limit, note, is_doubtful=True)
    return True
