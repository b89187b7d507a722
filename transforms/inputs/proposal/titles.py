"""The asset of an export that has no column for it: one file, or one sheet, for each asset."""

import re

from transforms.inputs.proposal import vocabulary as words
from transforms.inputs.proposal.survey import Survey

_LABELLED = re.compile(r'^[\W_]*([^\W\d][\w .#]*?)\s*"?[:=,;\t][\s,;"]*([^,;\t"]*\w)')
_TAG = re.compile(r"(?<![^\W_])([^\W\d_]+)[-_ #]?(\d{1,5}[A-Z]?)(?![^\W_])")
_NO_ASSET = re.compile(
    r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|export|report|log|data|sheet|tab|order|page|part|file"
    r"|book|copy|week|month|year|histor|fail|event|fault|stop|read|status|alarm|(?:[qhvw]|fy|cw|kw|wk|rev)$"
)


def asset_of(survey: Survey) -> str:
    return asset_in_title(survey) or asset_in_name(survey) or survey.title


def asset_in_title(survey: Survey) -> str | None:
    """From a line above the header such as `Turbine: Hilltop 1`."""
    labels = [
        (words.heading_strength(label, "asset_id", ""), value) for label, value in labelled_titles(survey)
    ]
    strength, value = max(labels, key=lambda label: label[0], default=(0, ""))
    return value if strength >= words.LIKELY else None


def labelled_titles(survey: Survey) -> list[tuple[str, str]]:
    lines = survey.lines["text"].head(survey.layout.header_index)
    return [(found[1], found[2]) for line in lines if (found := _LABELLED.match(line[:300]))]


def asset_in_name(survey: Survey) -> str | None:
    """A tag such as `WT1` or `Pump 7` in the name of the sheet or file, but not a date or a version."""
    for name in (survey.sheet or "", survey.stem):
        for tag in _TAG.finditer(name):
            is_year = re.fullmatch(r"(?:19|20)\d\d", tag[2])
            is_word = len(tag[1]) > 4 and tag[1].lower() not in words.EQUIPMENT_WORDS
            if not is_year and not is_word and not _NO_ASSET.match(tag[1].lower()):
                return tag[0]
    return None
