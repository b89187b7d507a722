"""The few questions whose answers change the results most."""

import re
from collections.abc import Callable

from transforms.inputs.proposal.draft import Code, Proposal, SourceDraft
from transforms.inputs.sources.units import AGES
from warehouse.tables.common import UNITS_OF_USE
from warehouse.tables.inputs import WORK_TYPE

# Given a question and a test of the answer, returns an answer that passes, or "" to leave the guess.
Ask = Callable[[str, Callable[[str], bool]], str]

_MOST_CODES = 25
_CONFIRMED = "As you answered."
_AGE_UNITS = ("minutes", "hours", "days", "weeks", "months", "years", *UNITS_OF_USE)


def settle_by_asking(drafts: list[SourceDraft], ask: Ask) -> None:
    """An answer holds for every source that has the same question, such as one file for each turbine."""
    answers: dict[str, str] = {}
    for draft in drafts:

        def ask_once(question: str, is_valid: Callable[[str], bool], title: str = draft.title) -> str:
            if question not in answers:
                answers[question] = ask(f"{title}: {question}", is_valid)
            return answers[question]

        _ask_spellings(draft, ask_once)
        _ask_meanings(draft, ask_once)
        _ask_unit(draft, ask_once)


def _choose(ask: Ask, question: str, options: tuple[str, ...]) -> str:
    return ask(f"{question} ({' / '.join(options)})", lambda answer: answer in options)


def _ask_spellings(draft: SourceDraft, ask: Ask) -> None:
    for key, question, values in (
        ("day_first", "Which comes first in its dates?", {"day": True, "month": False}),
        ("decimal_mark", "Which is its decimal mark?", {"point": ".", "comma": ","}),
    ):
        if key in draft.keys and draft.keys[key].is_open:
            example = draft.keys[key].note.split(" Remove")[0]
            if answer := _choose(ask, f"{example} {question}", tuple(values)):
                draft.keys[key] = Proposal(values[answer], _CONFIRMED)


def _ask_meanings(draft: SourceDraft, ask: Ask) -> None:
    if "work_types" in draft.unconfirmed:
        codes = draft.codes["work_types"]
        ends = {str(choice.value) for choice in draft.tables.get("end_codes", {}).values()}
        asked = [code for code in codes if code.code not in ends]
        if answered := _reassigned(ask, asked, "failure", "other", "are failures"):
            rest = [code for code in answered if code.meaning != "failure"]
            renewals = _reassigned(ask, rest, "replacement", "other", "leave the part as good as new")
            by_code = {code.code: code for code in answered}
            settled = [code for code in codes if code.code in ends] + renewals
            settled += [code for code in answered if code.meaning == "failure"]
            by_code |= {code.code: code._replace(is_doubtful=False) for code in settled}
            draft.codes["work_types"] = [by_code[code.code] for code in codes]
    elif "outcomes" in draft.unconfirmed:
        if answered := _reassigned(ask, draft.codes["outcomes"], "failed", "suspended", "are failures"):
            draft.codes["outcomes"] = [
                code._replace(meaning=code.meaning or "suspended", is_doubtful=False) for code in answered
            ]
    elif "defaults.work_type" in draft.unconfirmed and "work_type" not in draft.fit.matches:
        guess = draft.tables["defaults"]["work_type"].value
        question = f"What is each row of {draft.surveys[0].title}? The guess is {guess}."
        if answer := _choose(ask, question, WORK_TYPE.allowed):
            draft.set("defaults", "work_type", Proposal(answer, _CONFIRMED))


def _reassigned(ask: Ask, codes: list[Code], meaning: str, otherwise: str, phrase: str) -> list[Code]:
    """The codes with `meaning` given to those that the user picks; empty if there is no answer."""
    shown = codes[:_MOST_CODES]
    guessed = [str(at) for at, code in enumerate(shown, 1) if code.meaning == meaning]
    listing = "".join(f"\n  {at:>2}  {code.code[:60]} ({code.rows:,})" for at, code in enumerate(shown, 1))
    offer = f", or yes for our guess: {' '.join(guessed)}" if guessed else ""
    question = f"Which codes {phrase}?{listing}\nType their numbers, or none{offer}."
    numbers = {str(at) for at in range(1, len(shown) + 1)}

    def picks(answer: str) -> set[str]:
        return set({"yes": guessed, "y": guessed, "none": []}.get(answer, re.split(r"[\s,;]+", answer)))

    answer = ask(question, lambda answer: picks(answer) <= numbers) if codes else ""
    changed = [
        code._replace(meaning=meaning if str(at) in picks(answer) else otherwise)
        if str(at) in picks(answer) or code.meaning == meaning
        else code
        for at, code in enumerate(shown, 1)
    ]
    return changed + codes[_MOST_CODES:] if answer else []


def _ask_unit(draft: SourceDraft, ask: Ask) -> None:
    for name in ("duration", "reading"):
        if f"units.{name}" in draft.unconfirmed:
            question = f"What is the unit of '{draft.fit.fields(name)[0].heading}'?"
            answer = _choose(ask, question, _AGE_UNITS)
            for age in [age for age in AGES if answer and age in draft.tables["units"]]:
                draft.set("units", age, Proposal(answer, _CONFIRMED))
