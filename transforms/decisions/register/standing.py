"""Tonight's advice, amended by the decisions that stand."""

import math
from dataclasses import dataclass, replace
from datetime import datetime

import polars as pl

from models.arrays import floats
from transforms.common.findings import Finding, sentences
from transforms.common.wording import age, rounded
from transforms.decisions.decide import PlantDecisions
from transforms.decisions.judge import Judge
from transforms.decisions.outcome import ChangeOutcome, compare_prices
from transforms.decisions.recommendation import CHANGES_POLICY, AdoptedChange, Recommendation, Standing
from transforms.decisions.register.answers import STATUS_BY_DECISION, AdviceAnswer, read_answers
from transforms.decisions.register.reopening import answered_interval, is_other_task, why_reopened
from transforms.decisions.settings import DecisionSettings
from transforms.reliability.components.profiles import HELD, Profiles
from transforms.reliability.pricing import price_policy


def apply_register(
    plant: PlantDecisions, sheet: pl.DataFrame, as_of: datetime | None, settings: DecisionSettings
) -> PlantDecisions:
    if sheet.is_empty():
        return plant
    answers, findings = read_answers(sheet, Profiles(plant.profiles))
    advice = dict(plant.recommendations)
    for name in answers.keys() & advice.keys():
        advice[name], found = _Ruling(answers[name], advice[name], settings).settle(as_of)
        findings += found
    profiles = Profiles(plant.profiles).with_decisions({name: each.decision for name, each in advice.items()})
    return replace(
        plant, recommendations=advice, profiles=list(profiles), findings=plant.findings + sorted(findings)
    )


@dataclass(frozen=True)
class _Ruling:
    answer: AdviceAnswer
    advice: Recommendation
    settings: DecisionSettings

    @property
    def _judge(self) -> Judge:
        return Judge(self.advice.profile, self.advice.appraisal, self.settings.trust)

    @property
    def _fixed_interval(self) -> float | None:
        """The interval that the answer fixes. None where it accepts whatever is advised."""
        answer = self.answer
        if answer.decision == "reject":
            return self.advice.profile.todays_interval_hours
        return answer.interval_hours or (answered_interval(answer.answered) if answer.answered else None)

    def settle(self, as_of: datetime | None) -> tuple[Recommendation, list[Finding]]:
        answer, advice, fixed = self.answer, self.advice, self._fixed_interval
        name, held = advice.profile.component, fixed or advice.decision.interval_hours
        if breach := self._find_breach(held):
            refusal = answer.finding("decision_refused", f"is not applied to '{name}': {breach}.")
            return self._reopen(breach), [refusal]
        if why := why_reopened(answer, advice, held, as_of, self.settings.trust):
            return self._reopen(why), [
                answer.finding("decision_reopened", f"on '{name}' is reopened: {why}.")
            ]
        status = STATUS_BY_DECISION[answer.decision]
        if answer.decision == "reject":
            return self._mark(self._reject(), status), []
        if fixed is None:
            note = "It records no interval, so it follows the estimate." if advice.task_hours else None
            return self._mark(advice, status, None if answer.answered else note), []
        return self._hold(fixed, status), []

    def _find_breach(self, held: float) -> str | None:
        advice, limit = self.advice, self.advice.profile.limit
        if held > limit.age_hours * (1 + 1e-9):
            return f"no part may pass {age(advice.profile.clock, limit.age_hours)}, as {limit.why}"
        if self.answer.decision == "reject":
            is_bare = advice.is_change and (is_other_task(advice) or math.isinf(held))
        else:
            is_bare = bool(self._fixed_interval) and math.isinf(held) and not is_other_task(advice)
        return "a safety or environmental consequence needs a task" if is_bare and limit.is_safety else None

    def _mark(self, found: Recommendation, status: str, *notes: str | None) -> Recommendation:
        answer, advice = self.answer, self.advice
        best = advice.outcome.saving_per_year.value if advice.outcome else math.nan
        own = found.outcome.saving_per_year.value if found.outcome else math.nan
        is_priced = status in HELD and math.isfinite(best + own) and not advice.profile.is_unreconciled
        standing = Standing(
            advice,
            answer.decided_at,
            answer.decided_by,
            self._find_adopted_change(),
            # The candidate is a change, so keeping today's policy may be the best.
            extra_cost_per_year=max(max(best, 0.0) - own, 0.0) if is_priced else None,
            accepted_saving_per_year=self._find_accepted_saving(found) if status in HELD else None,
        )
        extra = standing.extra_cost_per_year
        cost = f"It costs {rounded(extra)} a year more than the best policy." if extra else None
        return replace(
            found,
            decision=replace(found.decision, status=status),
            reason=sentences(answer.record, cost, *notes, found.reason) or "",
            standing=standing,
        )

    def _find_adopted_change(self) -> AdoptedChange | None:
        answer, advice, fixed = self.answer, self.advice, self._fixed_interval
        held = fixed or advice.decision.interval_hours
        keeps_policy = not fixed and answer.answered and answer.answered.action not in CHANGES_POLICY
        if answer.decision == "reject" or keeps_policy or not answer.decided_at or self._find_breach(held):
            return None
        interval = None if is_other_task(advice) and not fixed else held
        return AdoptedChange(advice.profile.component, answer.decided_at, interval)

    def _find_accepted_saving(self, found: Recommendation) -> float:
        """As it was promised, since the saving on today's practice fades once the plant has changed."""
        answered = None if self.answer.interval_hours else self.answer.answered
        return (answered and answered.saving_per_year) or found.saving_per_year

    def _reopen(self, why: str) -> Recommendation:
        return self._mark(self.advice, "reopened", f"That no longer holds: {why}.")

    def _reject(self) -> Recommendation:
        advice = self.advice
        if not advice.is_change:
            return advice
        words = advice.decision.advice
        kept = self._judge.impose(advice.profile.todays_interval_hours)
        decision = replace(kept, advice=f"Rejected: {words[0].lower()}{words[1:]}")
        return replace(advice, decision=decision, task_hours=None, check_hours=None, is_step=False)

    def _hold(self, interval: float, status: str) -> Recommendation:
        advice, profile = self.advice, self.advice.profile
        if advice.is_change and math.isclose(interval, advice.decision.interval_hours, rel_tol=1e-9):
            return self._mark(advice, status)
        words = advice.decision.advice
        reason = f"The evidence alone says: {words[0].lower()}{words[1:]}. {advice.reason}"
        # An interval takes the place of replacement on readings, unless those guard against harm.
        is_displaced = advice.decision.task == "condition_replacement" and not profile.limit.is_safety
        if is_other_task(advice) and not is_displaced:
            words = f"{words}; by decision, replace it at {age(profile.clock, interval)}"
            decision = replace(advice.decision, advice=words, interval_hours=interval)
            found = replace(advice, decision=decision, outcome=None, candidate_hours=interval)
            return self._mark(found, status, "That interval has no price beside its other tasks.")
        today, outcome = profile.todays_interval_hours, self._price(interval)
        if status == "accepted" and self._is_scheduled(interval, outcome):
            interval, outcome = today, None
        # An interval that is read off the orders is never exactly the one decided.
        is_inferred = not (profile.current_interval_hours or advice.is_change)
        tolerance = self.settings.trust.material_interval_change if is_inferred else 1e-9
        decision = self._judge.impose(interval, is_in_force=math.isclose(interval, today, rel_tol=tolerance))
        found = replace(
            advice,
            decision=decision,
            reason=reason,
            outcome=outcome,
            candidate_hours=interval,
            task_hours=interval if decision.action == "change_interval" else None,
            check_hours=None,
            is_step=False,
        )
        is_unseen = math.inf > interval > profile.longest_interval_hours and found.outcome
        note = "No parts have been seen that old, so its price is an extrapolation." if is_unseen else None
        return self._mark(found, status, note)

    def _is_scheduled(self, interval: float, outcome: ChangeOutcome | None) -> bool:
        """Whether today's stated interval is the accepted one, rounded to a planner's cycle.

        The saving that is left is then slight, and most of the one that was promised has gone.
        """
        stated, trust = self.advice.profile.current_interval_hours, self.settings.trust
        promised = self.answer.answered.saving_per_year if self.answer.answered else None
        if not stated or math.isinf(interval):
            return False
        if not (outcome and promised and self.advice.appraisal):
            return math.isclose(stated, interval, rel_tol=trust.material_interval_change)
        slight = trust.min_saving * self.advice.appraisal.cost_per_year
        return outcome.saving_per_year.value < min(slight, promised / 2)

    def _price(self, interval: float) -> ChangeOutcome | None:
        if not self.advice.is_priced:
            return None
        profile = self.advice.profile
        prices = price_policy([profile]), price_policy([profile], [interval])
        return compare_prices(*prices, floats([profile.fleet_hours]), self.settings.confidence)[0]
