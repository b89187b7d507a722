"""Questions on what a source's codes, dates and numbers mean."""

import re
from datetime import date

from transforms.inputs.proposal.draft import Code, Proposal, SourceDraft
from transforms.inputs.proposal.questions import Answers
from transforms.inputs.proposal.units import UNITS_OF_TIME
from transforms.inputs.sources.units import AGES
from transforms.inputs.sources.words import code_key
from warehouse.tables.common import UNITS_OF_USE
from warehouse.tables.inputs import WORK_TYPE

_MOST_CODES = 25
_CONFIRMED = "As you answered."


def settle_meanings(draft: SourceDraft, answers: Answers) -> None:
    _ask_spellings(draft, answers)
    if "work_types" in draft.codes:
        _ask_work_types(draft, answers)
    elif "outcomes" in draft.codes:
        is_asked = "outcomes" in draft.unconfirmed
        if codes := _reassign(draft, answers, draft.codes["outcomes"], "failed", "suspended", is_asked):
            draft.codes["outcomes"] = [
                each._replace(meaning=each.meaning or "suspended", is_doubtful=False) for each in codes
            ]
    elif guess := draft.tables.get("defaults", {}).get("work_type"):
        question = f"What is each row of {draft.surveys[0].title}? The guess is {guess.value}."
        if answer := answers.choose(draft.surveys, "defaults.work_type", question, WORK_TYPE.allowed):
            draft.set("defaults", "work_type", Proposal(answer, _CONFIRMED))
    _ask_units(draft, answers)


def _ask_spellings(draft: SourceDraft, answers: Answers) -> None:
    for key, question, values in (
        ("day_first", "Which comes first in its dates?", {"day": True, "month": False}),
        ("decimal_mark", "Which is its decimal mark?", {"point": ".", "comma": ","}),
    ):
        is_open = key in draft.keys and draft.keys[key].is_open
        asked = f"{draft.keys[key].note.split(' Remove')[0]} {question}" if is_open else None
        if answer := answers.choose(draft.surveys, key, asked, values):
            draft.keys[key] = Proposal(values[answer], _CONFIRMED)
    question = "From which day, such as 2020-12-31, are its times counted?"
    if "times_from" in draft.keys and (day := answers.answer(draft.surveys, "times_from", question, _is_day)):
        draft.keys["times_from"] = Proposal(date.fromisoformat(day), _CONFIRMED)


def _is_day(text: str) -> bool:
    try:
        return bool(date.fromisoformat(text))
    except ValueError:
        return False


def _ask_work_types(draft: SourceDraft, answers: Answers) -> None:
    """The codes stay guesses until it is also settled which of them renew the part."""
    codes, is_asked = draft.codes["work_types"], "work_types" in draft.unconfirmed
    ends = {str(choice.value) for choice in draft.tables.get("end_codes", {}).values()}
    starts = [code for code in codes if code.code not in ends]
    answered = _reassign(draft, answers, starts, "failure", "other", is_asked)
    rest = [code for code in answered or starts if code.meaning != "failure"]
    settled = _reassign(draft, answers, rest, "replacement", "other", bool(answered))
    settled += [code for code in answered if code.meaning == "failure"]
    settled += [code for code in codes if code.code in ends and answered]
    by_code = {code.code: code for code in answered} | {
        code.code: code._replace(is_doubtful=False) for code in settled
    }
    draft.codes["work_types"] = [by_code.get(code.code, code) for code in codes]


def _reassign(
    draft: SourceDraft, answers: Answers, codes: list[Code], meaning: str, otherwise: str, is_asked: bool
) -> list[Code]:
    """The codes with `meaning` given to those that the user picks; empty if there is no answer."""
    key = "replacements" if meaning == "replacement" else "failures"
    phrase = "leave the part as good as new" if meaning == "replacement" else "are failures"
    shown = {str(at): code for at, code in enumerate(codes[:_MOST_CODES], 1)}
    guessed = [at for at, code in shown.items() if code.meaning == meaning]
    listing = "".join(f"\n  {at:>2}  {code.code[:60]} ({code.rows:,})" for at, code in shown.items())
    offer = f", or yes for our guess: {' '.join(guessed)}" if guessed else ""
    question = f"Which codes {phrase}?{listing}\nType their numbers, or none{offer}."
    named = {code_key(code.code): [code] for code in codes}
    listed = {at: [code] for at, code in shown.items()}
    listed["none"] = []
    listed |= {word: [shown[at] for at in guessed] for word in ("yes", "y")}
    # A flag is written without the list at hand, so there a number is first of all a code.
    known = listed | named if answers.flag(draft.surveys, key) else named | listed

    def pick(answer: str) -> list[Code | None]:
        keys = map(code_key, re.split(r"\s*[,;]\s*|(?<=\d) +(?=\d)", answer))
        return [code for each in keys for code in known.get(each, [None])]

    answer = answers.answer(
        draft.surveys, key, question if is_asked and codes else None, lambda each: None not in pick(each)
    )
    picked = pick(answer)
    return [
        code._replace(meaning=meaning if code in picked else otherwise)
        if code in picked or (code.meaning == meaning and code in shown.values())
        else code
        for code in codes * bool(answer)
    ]


def _ask_units(draft: SourceDraft, answers: Answers) -> None:
    units = draft.tables.get("units", {})
    for name in [each for each in units if each not in ("entry", "last_good")]:
        heading, choices = draft.tables["columns"][name].value, UNITS_OF_TIME + UNITS_OF_USE * (name in AGES)
        question = f"What is the unit of '{heading}'?" if units[name].is_doubtful else None
        if answer := answers.choose(draft.surveys, f"units.{name}", question, choices):
            for each in [name, *(age for age in AGES if name in AGES and age in units)]:
                draft.set("units", each, Proposal(answer, _CONFIRMED))
