"""The asset of an export that has no column for it: one file, or one sheet, for each asset."""

import re

from transforms.inputs.proposal.fit import CLEAR, NAMED, Match, TableFit
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.roles.headings import ColumnHeading
from transforms.inputs.roles.kinds import kinds

_LABELLED = re.compile(r'^[\W_]*([^\W\d][\w .#]*?)\s*"?[:=,;\t][\s,;"]*([^,;\t"]*\w)')
_TAG = re.compile(r"(?<![^\W_])([^\W\d_]+)[-_ #]?(?!(?:19|20)\d\d(?!\d))\d{1,5}[A-Z]?(?![^\W_])")


def asset_outside_table(fit: TableFit) -> tuple[str, Match] | None:
    """The one asset that a title or the table's name gives, with a score to weigh against the columns'."""
    survey = fit.survey
    if fit.kind == "assets" or ["asset_id"] not in fit.declared.needs:
        return None
    if name := asset_in_title(survey):
        return name, Match([], NAMED, "title")
    if name := _asset_in_name(survey):
        return name, Match([], CLEAR, "name", is_named=False, is_marked=True)
    guess = Match([], 0, "name", margin=0, is_named=False)
    return (survey.title, guess) if "equipment" in survey.concepts else None


def asset_of(survey: Survey) -> str:
    return asset_in_title(survey) or _asset_in_name(survey) or survey.title


def asset_in_title(survey: Survey) -> str | None:
    """From a line above the header such as `Turbine: Hilltop 1`."""
    role = kinds()["work_orders"].roles["asset_id"]
    titles = ((ColumnHeading(label, survey.lexicon), value) for label, value in labelled_titles(survey))
    return next((value for label, value in titles if label.names(role, ("own_name", "named"))), None)


def labelled_titles(survey: Survey) -> list[tuple[str, str]]:
    lines = survey.lines["text"].head(survey.layout.header_index)
    return [(found[1], found[2]) for line in lines if (found := _LABELLED.match(line[:300]))]


def _asset_in_name(survey: Survey) -> str | None:
    """A tag such as `WT1` or `Pump 7` in the name of the sheet or file, but not a date or a version."""
    for tag in (tag for name in (survey.sheet or "", survey.stem) for tag in _TAG.finditer(name)):
        said = survey.lexicon.concepts(tag[1])
        if said & {"equipment", "vehicle"} or (not said and re.fullmatch(".{1,4}", tag[1])):
            return tag[0]
    return None
