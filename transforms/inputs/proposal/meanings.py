"""What the words in a code, or in the name of a log, suggest. Patterns apply to words parted by spaces."""

import re
from functools import cache

from transforms.inputs.proposal.vocabulary import words_in
from transforms.inputs.sources.preset import presets
from transforms.inputs.sources.words import EVERYDAY_WORDS, code_key

_UNPLANNED = r"\b(?:un|non|not|no) ?(?:plan(?:\b|n|if)|sched|geplant|program)|forced|emerg|urgen(?:ce|cia)"
PLANNED = re.compile(r"\b(?:planned|sched|prevent|routine|periodic|geplant|program|p?pm\b)")
# "Poor maintenance" is a cause of failure, and no kind of planned work.
_BLAME = r"\b(?:lack|poor|insuff|improper|wrong|missed|bad|incorrect)|\w error"
_RENEWALS = {
    "replacement": r"replac|renew|overhaul|rebuil|change ?out|exchange|tausch|rempla|reempla|sustitu|troca"
    r"|^(?:repl|rpl|ovh)$",
    "inspection": r"insp|check|\btest|calib|predict|condition|monitor|survey|pruf|audit|^(?:cbm|pdm)$",
}
# Tried in order, since "corrective replacement" is a failure and "maintenance stop" is not.
_WORK = {
    "failure": r"break|broke|correct|correti|fail|\bfault|defe[ck]t|malfunc|reactiv|repair|repara|storung"
    r"|ausfall|panne|depann|averia|avaria|falla|falha|guasto|storing|curati|instandsetz|damage|leak|trouble"
    r"|call ?(?:out|back)|entrap|^(?:bd|bm|brk|cor|corr|rep)$",
    "alarm": r"alarm|alert|warning|^alm$",
    **_RENEWALS,
    "other": r"lubri|greas|clean|wash|(?<!out of )servic|wartung|project|modif|improv|install|admin|upgrad"
    r"|maint|manten|manuten|entretien|onderhoud|rehab|refurb|capital|retrofit|change ?over|set ?up|training"
    r"|\binfo|weather|environment|curtail|stand ?by|\bidle|requested|performance|warranty|support",
}
_STOPPAGE = re.compile(r"\b(?:stop|down|trip|outage|error|out of (?:service|order))")
# In a log of stops, these are no fault of the asset.
_OUTSIDE_CAUSE = re.compile(
    r"\b(?:weather|grid|external|diversion|security|passenger|customer|patron|traffic|holiday|strike|lunch"
    r"|no (?:operator|orders?|demand|material)|emergency services|police|medical|operations?\b"
    r"|(?:tea|meal|shift|coffee) break|off route)|^breaks?$"
)
CAUSE_HEADING = re.compile(r"\b(?:reason|cause|grund|ursache|motivo|motif|causa|incident$|problem$)")
FAULT_IN_TEXT = (
    r"(?i)leak|broke|fail|fault|crack|damag|repair|won'?t|not work|trip|seiz|stuck|burnt|blown|nois|overheat"
    r"|defekt|undicht|störung"
)
_STATUSES = {
    "cancelled": "canc|void|delet|reject|duplic|storn|annul|anulad",
    "planned": "^not|wait.*appr|pending|plan|sched|backlog|request|draft",
    "open": "incompl|progress|open|wip|hold|assign|wait|abiert|en cours",
    "closed": "clos|comp|done|finish|termin|cerrad|conclu",
}
_OUTCOMES = {
    "suspended": r"cens|susp|surviv|\b(?:no|not|non|un) ?(?:fail|fault)|\brun"
    r"|^(?:right|rc|start|end|ok|good|intact)\b"
    r"|in (?:service|use|operation)|operat|active|working|prevent|\bplanned|\bsched|withdr|retire|^pm$",
    "failed": r"fail|fault|broke|break|defe[ck]t|dead|died|death|worn|crack|ausfall|ausgefallen"
    r"|^(?:left|interval|exact)$",
}
# "maintenance" and "error" say less than the others: alone, either may be a record of failures.
_LOGS = {
    "planned": r"\b(?:prevent|planned|sched|routine|lubri|clean|p?pms?\b)",
    "failure": r"fail|break|\bfault|repair|correct|defect|outage|down ?time|stoppage|incident|storung|ausfall"
    r"|panne|averia|falla",
    "alarm": "alarm|alert|warning",
    **_RENEWALS,
    "error": r"error|\berr\b|diagnos",
    "maintenance": r"maint|servic|wartung|manten|entretien",
}


def _first_match(text: str, patterns: dict[str, str]) -> str | None:
    phrase = " ".join(words_in(text))
    return next((word for word, pattern in patterns.items() if re.search(pattern, phrase)), None)


@cache
def usual_work_type(code: str) -> str | None:
    """What a code means in the presets, else what its words suggest."""
    for preset in presets().values():
        for word, codes in preset.work_types.items():
            if code_key(code) in map(code_key, codes):
                return word
    phrase = " ".join(words_in(code))
    if re.search(r"\bno (?:fault|fail|defect)|emergency services", phrase):
        return "other"
    if re.search(f"{_UNPLANNED}|{_BLAME}", phrase):
        return "failure"
    if PLANNED.search(phrase):
        return _first_match(code, _RENEWALS) or "other"
    return _first_match(code, _WORK) or ("failure" if _STOPPAGE.search(phrase) else None)


def usual_cause(code: str) -> str | None:
    """The work type that a reason for a stop suggests."""
    return "other" if _OUTSIDE_CAUSE.search(" ".join(words_in(code))) else usual_work_type(code)


def usual_status(code: str) -> str | None:
    return _first_match(code, _STATUSES)


def usual_outcome(code: str) -> str | None:
    """For words, and for the letters F, S and C. What yes and no mean depends on the heading."""
    key = code_key(code)
    if key in ("f", "s", "c") or (len(key) > 3 and key not in ("true", "false")):
        known = "true" if key == "f" else EVERYDAY_WORDS["failed"].get(key)
        if known:
            return "failed" if known == "true" else "suspended"
    return _first_match(code, _OUTCOMES)


def log_subject(name: str) -> str | None:
    """What a file's name, or a heading, says that the log holds."""
    return "failure" if _first_match(name, {"failure": _UNPLANNED}) else _first_match(name, _LOGS)
