"""The questions that a thin margin calls for, and their answers, typed or given as flags."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from transforms.common.settings import suggestion
from transforms.errors import ConfigurationError
from transforms.inputs.proposal.choosing import NO_KIND, Pins
from transforms.inputs.proposal.field import Field
from transforms.inputs.proposal.fit import CLEAR, TableFit
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.roles.kinds import kinds

# Given a question and a test of the answer, returns an answer that passes, or "" to leave the guess.
Ask = Callable[[str, Callable[[str], bool]], str]

_ROWS_SHOWN, _COLUMNS_SHOWN, _CELL_WIDTH = 4, 6, 16


@dataclass
class Answers:
    """`given` maps KEY, or FILE:KEY, to an answer. A typed answer holds wherever the question is the same."""

    given: Mapping[str, str] = field(default_factory=dict)
    ask: Ask | None = None
    _used: set[str] = field(default_factory=set)
    _typed: dict[str, str] = field(default_factory=dict)

    def flag(self, surveys: list[Survey], key: str, applies: Callable[[str], bool] = bool) -> str:
        """The answer given for these tables by name; else one given for all, if it `applies` to them."""
        names = [name for each in surveys for name in (PurePosixPath(each.file).name, each.title)]
        for name in (*(f"{name}:{key}" for name in names), key):
            if name in self.given and (name != key or applies(self.given[name])):
                self._used.add(name)
                return self.given[name]
        return ""

    def answer(
        self, surveys: list[Survey], key: str, question: str | None, is_valid: Callable[[str], bool]
    ) -> str:
        """With no `question` there is no doubt, and only a flag counts."""
        if given := self.flag(surveys, key):
            if not is_valid(given):
                raise ConfigurationError(
                    f"--answer {key}: '{given}' is no answer for {surveys[0].name}. {question or ''}"
                )
            return given
        if self.ask and question and question not in self._typed:
            self._typed[question] = self.ask(
                f"{surveys[0].name}: {question}\nAs a flag: --answer {key}=...", is_valid
            )
        return self._typed.get(question or "", "")

    def choose(self, surveys: list[Survey], key: str, question: str | None, options: Iterable[str]) -> str:
        choices = tuple(options)
        asked = question and f"{question} ({' / '.join(choices)})"
        return self.answer(surveys, key, asked, lambda answer: answer.lower() in choices).lower()

    def refuse_unused(self) -> None:
        for name in self.given.keys() - self._used:
            raise ConfigurationError(
                f"--answer {name}: no file has such a question. Check its key, file and heading."
            )


def pins_from_flags(group: list[Survey], answers: Answers) -> Pins:
    survey, columns = group[0], {}

    def split(answer: str) -> list[str]:
        joined = [answer] if survey.has(answer) else re.split(r"\s*\+\s*", answer)
        return [] if answer.lower() == NO_KIND else joined

    for name in dict.fromkeys(name for kind in kinds().values() for name in kind.roles):
        key = f"columns.{name}"
        if answer := answers.flag(group, key, lambda each: all(map(survey.has, split(each)))):
            for heading in [each for each in split(answer) if not survey.has(each)]:
                advice = suggestion(heading, survey.layout.headings)
                raise ConfigurationError(f"--answer {key}: {survey.name} has no '{heading}'. {advice}")
            columns[name] = [survey.field(each) for each in split(answer)]
    return Pins(answers.choose(group, "kind", None, (*kinds(), NO_KIND)) or None, columns)


def ask_about_reading(fit: TableFit, pins: Pins, answers: Answers) -> Pins:
    """The pins, with the first answer that the user gives about this reading."""
    if pins.kind is None and fit.margin < CLEAR:
        rivals = [each for each in (fit, fit.rival) if each]
        listing = "".join(f"\n  {each.kind}: {_describe(each)}" for each in rivals)
        listing += f"\n  {NO_KIND}: no maintenance record\n"
        question = f"What does it hold?\n{sample_rows(fit.survey.fields)}{listing}"
        if kind := answers.choose([fit.survey], "kind", question, (*kinds(), NO_KIND)):
            return pins._replace(kind=kind)
    for name, role in () if fit.refusal else fit.declared.roles.items():
        match = fit.matches.get(name)
        is_close = match.margin < CLEAR if match else name in (*fit.lacking, *fit.near_misses)
        is_asked = is_close and name not in pins.columns and (role.is_vital or role.is_important)
        if is_asked and (fields := _ask_column(fit, name, answers)) is not None:
            return pins._replace(columns={**pins.columns, name: fields})
    return pins


def _ask_column(fit: TableFit, name: str, answers: Answers) -> list[Field] | None:
    guess, survey = fit.fields(name), fit.survey
    others = [each for each in fit.options.get(name, []) or fit.free if [each] != guess]
    rivals = [*filter(None, [guess]), *([each] for each in others[:_ROWS_SHOWN])]
    choices = {str(at): each for at, each in enumerate(rivals, 1)}
    listing = "".join(f"  {at}  {' + '.join(each.address for each in one)}\n" for at, one in choices.items())
    shown = sample_rows(list(dict.fromkeys(each for fields in rivals for each in fields)))
    question = f"Which column gives {name}?\n{shown}{listing}Type a number, another heading, or none."
    question += " Our guess is 1." * bool(guess)
    choices[NO_KIND] = []
    answer = answers.answer(
        [survey], f"columns.{name}", question, lambda it: it.lower() in choices or survey.has(it)
    )
    return choices.get(answer.lower()) if answer.lower() in ("", *choices) else [survey.field(answer)]


def _describe(fit: TableFit) -> str:
    return ", ".join(
        f"{name} from '{match.fields[0].heading}'" for name, match in fit.matches.items() if match.fields
    )


def sample_rows(fields: list[Field]) -> str:
    columns = [[each.address, *each.cells.head(_ROWS_SHOWN).fill_null("")] for each in fields]
    tidy = [[" ".join(cell.split())[:_CELL_WIDTH] for cell in column] for column in columns[:_COLUMNS_SHOWN]]
    even = [[cell.ljust(max(map(len, column))) for cell in column] for column in tidy]
    return "".join(f"    {'  '.join(row).rstrip()}\n" for row in zip(*even, strict=True))
