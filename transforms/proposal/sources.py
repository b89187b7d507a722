"""From surveyed exports to proposed sources, each tried on its files."""

import glob

from transforms.errors import ConfigurationError, InputError
from transforms.exports.preset import presets
from transforms.exports.reading import read_export
from transforms.exports.words import heading_key, listed
from transforms.plant import PlantSettings
from transforms.proposal.codes import propose_codes
from transforms.proposal.columns import propose_columns
from transforms.proposal.draft import Choice, Draft
from transforms.proposal.matching import Fit, best_fit
from transforms.proposal.spellings import propose_spellings
from transforms.proposal.survey import Survey

# The draft says these already, beside the setting.
_TOLD = ("unknown_status", "repeated_heading")


def propose_sources(surveys: list[Survey]) -> list[Draft]:
    """Files with the same headings are one source, unless each is a population of life data."""
    groups: dict[object, list[Survey]] = {}
    for survey in surveys:
        headings = tuple(sorted(filter(None, map(heading_key, survey.layout.headings))))
        groups.setdefault((survey.sheet, headings), []).append(survey)
    drafts = []
    for group in groups.values():
        group.sort(key=lambda survey: (-survey.lines.height, survey.file))
        fit = best_fit(group[0])
        if fit.kind == "lifetimes" and "component" not in fit.matches:
            drafts += [_draft([survey], best_fit(survey)) for survey in group]
        else:
            drafts.append(_draft(group, fit))
    return drafts


def _draft(surveys: list[Survey], fit: Fit) -> Draft:
    largest = surveys[0]
    patterns = sorted(glob.escape(survey.file) for survey in surveys)
    keys = {"kind": Choice(fit.kind), "files": Choice(patterns if len(patterns) > 1 else patterns[0])}
    if largest.sheet is not None:
        keys["sheet"] = Choice(largest.sheet)
    if fit.preset:
        keys["preset"] = Choice(fit.preset, presets()[fit.preset].title)
    draft = Draft(listed(sorted(survey.name for survey in surveys), 3), keys)
    if fit.lacking:
        return _unrecognised(draft, largest, fit)
    propose_columns(draft, largest, fit.matches)
    propose_codes(draft, surveys, fit.matches)
    propose_spellings(draft, surveys, fit.matches)
    for survey in surveys:
        _try_reading(draft, survey)
    return draft


def _unrecognised(draft: Draft, survey: Survey, fit: Fit) -> Draft:
    draft.is_usable = False
    draft.unread = [field.address for field in survey.fields]
    for name, match in fit.matches.items():
        draft.set("columns", name, Choice([field.address for field in match.fields]))
    for name in fit.lacking:
        draft.set("columns", name, Choice("its heading"))
    draft.troubles.append(
        f"It is left out, since no column was found for {listed(fit.lacking)}. To use it, remove the # "
        "from its lines, check its kind and name the columns."
    )
    return draft


def _try_reading(draft: Draft, survey: Survey) -> None:
    try:
        reading = read_export(survey.file, survey.raw, draft.source())
    except (ConfigurationError, InputError) as error:
        if not any(choice.is_open for choice in draft.keys.values()):
            draft.troubles.append(str(error))
        return
    kept, rejected = reading.kept.height, reading.rejected.height
    outcome = f"{survey.name}: {kept:,} row(s) would be kept"
    if rejected:
        line, reason = reading.rejected.select("line", "reason").row(0)
        outcome += f" and {rejected:,} rejected, such as line {line}: {reason}"
    if not kept or rejected > PlantSettings().max_rejected_share * (kept + rejected):
        advice = " A run stops at so many. Correct the mapping, or raise `max_rejected_share` in [plant]."
        draft.troubles.append(f"{outcome}.{advice if rejected else ''}")
    else:
        draft.outcomes.append(f"{outcome}.")
    doubts = [each for each in reading.findings if each.severity != "info" and each.code not in _TOLD]
    draft.troubles += [finding.message for finding in doubts]
