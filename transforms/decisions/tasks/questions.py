"""The questions that the rules may ask of a failure mode. Each is a method with the question's name."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from transforms.common.wording import every, quantity, share
from transforms.decisions.tasks import offers
from transforms.decisions.tasks.offers import CandidateTask
from transforms.decisions.tasks.part import AnalysedPart, Catches
from transforms.decisions.tasks.renewals import renewal
from warehouse.tables.rcm import RENEWALS

_MOSTLY_IDLE = 0.5


class Answer(NamedTuple):
    """None is unknown, and a yes is provisional, until the columns in `lacks` are filled in."""

    holds: bool | None
    words: str
    lacks: tuple[str, ...] = ()


def _answer(question: str, holds: bool, why: str) -> Answer:
    return Answer(holds, f"{question} {'Yes' if holds else 'No'}: {why}.")


def _unknown(question: str, *lacks: str, hint: str = "") -> Answer:
    return Answer(None, f"{question} Unknown without {' and '.join(lacks)}{hint}.", lacks)


@dataclass(frozen=True)
class Inquiry:
    """Mode `at` of a part, given what the checks on its other modes catch."""

    part: AnalysedPart
    at: int
    catches: Catches

    def ask(self, question: str) -> Answer:
        answer: Answer = getattr(self, question)()
        return answer

    def offer(self, task: str) -> CandidateTask:
        if task in RENEWALS:
            return self._renewal
        return self._checks if task == "on_condition" else offers.function_test(self.part, self.at)

    @cached_property
    def _checks(self) -> CandidateTask:
        return offers.on_condition(self.part, self.at, self.catches)

    @cached_property
    def _renewal(self) -> CandidateTask:
        return renewal(self.part, self.at, self.catches)

    def has_warning(self) -> Answer:
        question, cells = "Does it give warning?", self.part.modes[self.at].cells
        warning, warned = self.part.facts.warning, offers.warned_share(self.part, self.at)
        alarms = None
        if warning and warned:
            median = quantity(float(warning.quantile(0.5)))
            sign = "a warning in its readings" if offers.is_warned_by_readings(self.part) else "an alarm"
            alarms = f"{share(warned)} of its failures followed {sign}, typically by {median} h"
        if cells.get("is_detectable") is False:
            return _answer(question, False, "the sheet says that no check can find it coming")
        if stated := cells.get("pf_interval_hours"):
            also = f" (in the history, {alarms})" if alarms else ""
            return _answer(question, True, f"the stated P-F interval is {quantity(stated)} h{also}")
        if alarms:
            return _answer(question, True, alarms)
        if cells.get("is_detectable"):
            return _unknown(question, "pf_interval_hours")
        return _answer(
            question, False, "no P-F interval is stated, and no fit of alarms to failures covers it"
        )

    def warning_is_reliable(self) -> Answer:
        question = "Can the warning be relied on?"
        if "pf_interval_hours" in self.part.modes[self.at].cells:
            return _answer(question, True, "a stated P-F interval is taken to hold for every failure")
        warned, needed = offers.warned_share(self.part, self.at), self.part.settings.detection
        why = f"{share(warned)} of failures had an alarm, and {share(needed)} must"
        return _answer(question, warned >= needed, why)

    def checks_save(self) -> Answer:
        question, part, offer = "Do checks save money?", self.part, self._checks
        if offer is offers.NO_CALENDAR:
            return _unknown(question, *offer.lacks)
        if offer.calendar_hours is None:
            return Answer(False, f"{question} No. {offer.words}")
        if part.lives[self.at].risk is None:
            return _unknown(question, "mttf_hours")
        if part.lacking_costs:
            return _unknown(question, *part.lacking_costs)
        if offer.saving <= 0:
            return _answer(question, False, "planned repairs would cost as much as the failures they prevent")
        checks, cost = part.checks_per_year(offer.calendar_hours), part.check_cost(self.at)
        if cost is None:
            return _unknown(
                question, "check_cost", hint=f": they do if one costs under {quantity(offer.saving / checks)}"
            )
        why = (
            f"{every(offer.calendar_hours)}, they cost {quantity(checks * cost)} a year "
            f"and save {quantity(offer.saving)}"
        )
        return _answer(question, offer.saving > checks * cost, why)

    def wears_out(self) -> Answer:
        question, part = "Does it wear out?", self.part
        own, is_safety = part.lives[self.at].wear_out, part.modes[self.at].is_safety
        if part.fails_at_rest(self.at) and part.clock.running_share < _MOSTLY_IDLE:
            return _answer(
                question, False, "it stands idle most of the time, and may fail at rest at any age"
            )
        if doubt := part.doubts_the_life(self.at):
            decision = part.profile.decision
            remedy = (decision and decision.remedy) or "known_shape"
            if is_safety and own.is_supported:
                return Answer(True, f"{question} It seems so, but {doubt}.", (remedy,))
            return Answer(None, f"{question} Unknown without {remedy}, for {doubt}: {own.words}.", (remedy,))
        is_replaced = (
            math.isfinite(part.advised_age(self.catches) or math.inf) and part.profile.basis != "handbook"
        )
        if is_replaced and not is_safety and not any(life.wear_out.is_supported for life in part.lives):
            return _answer(
                question, True, "the action list keeps a replacement, which it has weighed against the doubt"
            )
        return _answer(question, *own)

    def renewal_saves(self) -> Answer:
        question, offer = "Does renewal save money?", self._renewal
        advised = self.part.advised_age(self.catches)
        if offer is offers.NO_CALENDAR and advised is not None:
            return _answer(question, math.isfinite(advised), "so the action list finds")
        if offer.lacks or self.part.lacking_costs:
            return _unknown(question, *(offer.lacks or self.part.lacking_costs))
        if offer.calendar_hours is None:
            return Answer(False, f"{question} No. {offer.words}")
        if advised is not None and math.isinf(advised):
            return _answer(question, False, "the action list finds no interval that pays")
        if advised is not None and not offer.saving > 0:
            return _answer(
                question, True, "it is kept until parts have been seen to last longer, or for a limit"
            )
        if not offer.pays:
            return _answer(question, False, "no allowed interval costs less than running to failure")
        return _answer(question, True, f"{quantity(offer.saving)} a year against running to failure")

    def is_restorable(self) -> Answer:
        stated = self.part.modes[self.at].cells.get("is_restorable")
        why = "the sheet does not say that it can" if stated is None else "so says the sheet"
        return _answer("Can it be restored?", bool(stated), why)

    def has_stated_limit(self) -> Answer:
        limit = self.part.modes[self.at].cells.get("max_interval_hours", math.inf)
        why = f"{quantity(limit)} h" if limit < math.inf else "max_interval_hours is empty"
        return _answer("Does the sheet limit its interval?", limit < math.inf, why)

    def is_bad_actor(self) -> Answer:
        question, part = "Is it a bad actor?", self.part
        if not part.facts.is_bad_actor:
            return _answer(question, False, "the component is not among the worst by downtime or cost")
        if part.lives[self.at].risk is None:
            return _answer(question, False, "no failures are put down to this mode")
        leads = part.unplanned_rates[self.at] >= max(part.unplanned_rates.values()) * (1 - 1e-9)
        why = "no other mode is commoner" if leads else "another mode is commoner"
        joint = "and" if leads else "but"
        return _answer(
            question, leads, f"the component is among the worst by downtime or cost, {joint} {why}"
        )

    def is_significant(self) -> Answer:
        holds = self.part.facts.is_significant
        return _answer("Is the component significant?", holds, f"{'a' if holds else 'no'} view says so")
