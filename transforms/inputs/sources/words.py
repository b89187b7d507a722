"""How headings and codes are compared, and the everyday words that need no mapping."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

from transforms.inputs.sources.lexicon import listed

Vocabulary = dict[str, str]

TOTAL_WORD = r"(?:(?:grand|sub)[ -]?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt|(?:gesamt)?ergebnis"


@lru_cache(maxsize=4096)
def heading_key(heading: str) -> str:
    return re.sub(r"[\s_.\-\ufeff\u200b]+", "", unicodedata.normalize("NFKC", heading).casefold())


def names_in_heading(heading: str) -> list[str]:
    """The names in a heading such as "Workstation / Machine" or "Anlage (Asset)"; none in a plain one."""
    bracketed = re.fullmatch(r"([^()]+)\(([^()]+)\)", heading.strip())
    names = list(bracketed.groups()) if bracketed else re.split(r"[/|]| or ", heading)
    names = [name.strip() for name in names]
    return names if len(names) > 1 and all(re.search(r"[^\W\d]{3}", name) for name in names) else []


def code_key(code: str) -> str:
    """The form in which codes are compared. It keeps inner punctuation, so that 1.1 is not 11."""
    key = re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", code).casefold())
    return re.sub(r"(?<=\d)[.,]0+$|\.$|(?<=[a-z]{2})-(?=[a-z]{2})", "", key)


def vocabulary(codes_by_word: Mapping[str, Iterable[str]]) -> Vocabulary:
    return {code_key(code): word for word, codes in codes_by_word.items() for code in codes}


def _everyday(**spellings: str) -> Vocabulary:
    return vocabulary({word: [word, *codes.split(",")] for word, codes in spellings.items()})


YES_OR_NO = _everyday(true="1,-1,yes,y,t,x,ja,j,wahr,oui,vrai,si,sí", false="0,no,n,f,nein,falsch,non,faux")

EVERYDAY_WORDS: dict[str, Vocabulary] = {
    # "Preventive" is left out: it may or may not renew the part, and only the plant knows.
    "work_type": _everyday(
        failure="failures,failed,breakdown,corrective,corrective maintenance,ausfall",
        replacement="replace,replaced,planned replacement,preventive replacement,scheduled replacement",
        inspection="inspect,inspected,inspektion",
        alarm="alert",
    ),
    "status": _everyday(
        planned="plan,scheduled,draft,new,created,requested,approved,not started,geplant",
        open="opened,in progress,started,active,ongoing,released,on hold,offen,in arbeit",
        closed="close,complete,completed,done,finished,resolved,repaired,abgeschlossen,erledigt",
        cancelled="canceled,cancel,void,voided,deleted,rejected,storniert,dlfl",
    ),
    "is_increment": YES_OR_NO | vocabulary({"true": listed("increments"), "false": listed("totals")}),
    "task": _everyday(
        replace="replacement,renew,renewal,change,overhaul,discard,restore,restoration",
        inspect="inspection,insp,check,examine,examination,monitor,condition monitoring",
        test="function test,functional test,proof test,failure finding,calibrate,calibration",
        service="servicing,lubricate,lubrication,lube,grease,clean,cleaning,adjust,adjustment",
    ),
    "is_active": YES_OR_NO
    | vocabulary({"true": ["active", "aktiv"], "false": ["inactive", "inaktiv", "draft"]}),
    "is_statutory": YES_OR_NO | vocabulary({"true": ["statutory", "legal", "regulatory"]}),
    "decision": _everyday(
        accept="accepted,approve,approved,agree,agreed",
        reject="rejected,decline,declined,refuse,refused",
        set_interval="set,override,overridden",
        exclude="excluded,ignore,ignored",
    ),
    "repair": _everyday(
        as_new="as good as new,good as new,perfect,renewal",
        as_old="as bad as old,bad as old,minimal",
        imperfect="partial",
    ),
    "distribution": _everyday(
        weibull="weibull 2p,2p weibull", lognormal="lognorm,lognormal 2p", exponential="exp,expon"
    ),
    # A -1 marks left censoring in some tools, so it is no "yes" here.
    "failed": {code: word for code, word in YES_OR_NO.items() if code != "-1"}
    | _everyday(
        true="failed,failure,fail,event,broken,dead,left,left censored,interval,interval censored",
        false="censored,right,right censored,suspended,suspension,survived,survivor,"
        "running,working,alive,s,c",
    ),
}

_STATUS_BY_STRENGTH = ("cancelled", "closed", "open", "planned")
_NEGATIONS = {"not", "no", "never", "nicht"}


def status_tokens(cell: str) -> list[str]:
    return [code_key(token) for token in re.findall(r"[^\s,;/|+]+", cell)]


def status_of_tokens(cell: str, mapped: Vocabulary, known: Vocabulary) -> str | None:
    """The strongest status in a set such as `TECO CNF DLFL`.

    Among unknown tokens only a mapped code counts, since "to be closed" is not closed.
    """
    tokens = status_tokens(cell)
    if _NEGATIONS.intersection(tokens):
        return None
    if not any(token in mapped for token in tokens) and not all(token in known for token in tokens):
        return None
    found = {known.get(token) for token in tokens}
    return next((status for status in _STATUS_BY_STRENGTH if status in found), None)


def first_few(values: Iterable[object], most: int = 10) -> str:
    """The first few values, for a message."""
    every = [str(value) for value in values]
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest
