"""What the words in a code, or in the name of a log, suggest."""

from itertools import takewhile

from transforms.inputs.proposal.field import Field
from transforms.inputs.roles.lexicon import Concepts, Lexicon
from transforms.inputs.sources.preset import presets
from transforms.inputs.sources.words import EVERYDAY_WORDS, YES_OR_NO, code_key, vocabulary

# Each is tried in order, since "corrective replacement" is a failure and "maintenance stop" is not.
_RENEWALS = {"replacement": "replacement", "inspection": "inspection"}
_WORK = {"fault": "failure", "alarm": "alarm", **_RENEWALS, "upkeep": "other", "idle": "other"}
_WORK |= {
    "stop": "failure",
    "downtime": "failure",
    "error": "failure",
    "running": "other",
    "restore": "other",
}
_STATUSES = {"cancelled": "cancelled", "not": "planned", "pending": "planned", "planned": "planned"}
_STATUSES |= {"under_way": "open", "finished": "closed"}
_OUTCOMES = {"censored": "suspended", "fault": "failed", "found_failed": "failed"}
_OUTCOMES |= dict.fromkeys(
    ("intact", "running", "preventive", "planned", "retire", "start", "end"), "suspended"
)
# "maintenance" and "error" say less than the others: alone, either may be a record of failures.
_LOGS = {"unplanned": "failure", "preventive": "planned", "planned": "planned", "fault": "failure"}
_LOGS |= {
    "stop": "failure",
    "downtime": "failure",
    "alarm": "alarm",
    **_RENEWALS,
    "error": "error",
    "upkeep": "maintenance",
}
_PRESET_CODES = {
    key: word for each in presets().values() for key, word in vocabulary(each.work_types).items()
}


def _first(concepts: Concepts, meanings: dict[str, str]) -> str | None:
    return next((meaning for concept, meaning in meanings.items() if concept in concepts), None)


def usual_work_type(code: str, lexicon: Lexicon) -> str | None:
    """What a code means in the presets, else what its words suggest."""
    if known := EVERYDAY_WORDS["work_type"].get(code_key(code)) or _PRESET_CODES.get(code_key(code)):
        return known
    said = lexicon.concepts(code)
    # After the fault's own word, "no" is as likely a number or the Portuguese for "in the".
    before = takewhile(lambda term: "fault" not in term, lexicon.terms(code))
    is_planned, is_denied = bool(said & {"planned", "preventive"}), any("not" in term for term in before)
    is_starved = is_denied and bool(said & {"order", "material", "person"})
    if ("outside" in said or is_starved) and not said & {"symptom", "hardware"}:
        return "other"
    # "Poor maintenance" is a cause of failure, and no kind of planned work.
    if said & {"unplanned", "blame"} or (is_denied and (is_planned or "running" in said)):
        return "failure"
    if is_planned or (is_denied and "failure" in said):
        return _first(said, _RENEWALS) or "other"
    return _first(said, _WORK)


def usual_status(code: str, lexicon: Lexicon) -> str | None:
    return EVERYDAY_WORDS["status"].get(code_key(code)) or _first(lexicon.concepts(code), _STATUSES)


def usual_outcome(code: str, field: Field) -> str | None:
    """What a code of life data means. What yes and no mean depends on the heading."""
    key = code_key(code)
    if key in YES_OR_NO and (key != "f" or field.share_among({"t"})) and key != "-1":
        return "failed" if (YES_OR_NO[key] == "true") != field.says("censored", "intact") else "suspended"
    if known := "true" if key == "f" else EVERYDAY_WORDS["failed"].get(key):
        return "failed" if known == "true" else "suspended"
    said = field.lexicon.concepts(code)
    meaning = "failed" if "unplanned" in said else _first(said, _OUTCOMES)
    return {"failed": "suspended", "suspended": "failed"}[meaning] if meaning and "not" in said else meaning


def log_subject(concepts: Concepts) -> str | None:
    """What a file's name, or a heading, says that the log holds."""
    return _first(concepts, _LOGS)
