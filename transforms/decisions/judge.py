"""From a component's figures to the decision on its replacement, in plain words."""

import math
from dataclasses import dataclass, replace

from models.life.distribution import Family
from models.maintenance.practice_reading import FEWEST_FOR_A_TIMETABLE
from transforms.common.findings import sentences
from transforms.common.wording import age, chance, counted, every, rounded, share
from transforms.decisions.appraisal import NEAR_BEST, Appraisal, BestChange, can_never_pay, is_decidable
from transforms.decisions.caveats import list_caveats
from transforms.decisions.recommendation import Recommendation
from transforms.reliability.components.profiles import Decision, Profile
from transforms.reliability.settings import TrustSettings

# With this many failures, a doubt about the best policy means that the choice matters little.
_MANY_FAILURES = 30
# Fixed dates let jobs share a stop and renew like parts together, which no price here counts.
_WORTH_A_CALENDAR = 0.1
_OBSTACLES = {
    "few_failures": "Evidence too thin",
    "close_call": "Too close to call",
    "poor_fit": "No model fits its history",
    "ages_not_seen": "Not known whether it wears out later",
    "unreconciled": "The model does not match the books",
}


def replacement_task(profile: Profile) -> str:
    return "periodic_replacement" if profile.model and profile.model.is_periodic else "age_replacement"


@dataclass(frozen=True)
class Judge:
    """Where `is_limit_unknown`, a fault hides the age that safety allows, and nothing is advised."""

    profile: Profile
    appraisal: Appraisal | None
    settings: TrustSettings
    is_limit_unknown: bool = False

    @property
    def _candidate(self) -> BestChange | None:
        return self.appraisal.candidate if self.appraisal else None

    @property
    def _today(self) -> float:
        return self.profile.todays_interval_hours

    def _age(self, hours: float) -> str:
        return age(self.profile.clock, hours)

    def _policy(self, interval: float) -> str:
        if math.isinf(interval):
            return "run to failure"
        is_periodic = self.profile.model and self.profile.model.is_periodic
        return (
            f"overhaul or replace every {self._age(interval)}"
            if is_periodic
            else f"replace at {self._age(interval)}"
        )

    def _decision(
        self,
        action: str,
        advice: str,
        interval: float,
        objection: str | None = None,
        remedy: str | None = None,
    ) -> Decision:
        model = self.profile.model
        task: str | None = replacement_task(self.profile)
        if interval == self._today and self.profile.practice.is_calendar:
            task = "periodic_replacement"
        if math.isinf(interval):
            task = "on_condition" if model and model.caught_share else "run_to_failure"
        if task == "run_to_failure" and self.profile.proof_test_hours:
            task = "function_test"
        if task == "run_to_failure" and self.profile.limit.is_safety:
            task = None
        return Decision(action, task, advice, interval, objection, remedy)

    def recommend(self) -> Recommendation:
        decision, reason = self._weigh_evidence()
        limit = self.profile.limit
        if decision.interval_hours > limit.age_hours * (1 + 1e-9):
            decision, reason = self._shorten_to_limit(decision)
        elif decision.task is None and decision.action in ("keep", "stop_replacing"):
            advice = "Input missing: choose a task for its safety consequence"
            decision = self._decision("input_missing", advice, self._today)
            reason = (
                "A failure with a safety or environmental consequence may not be left to happen. "
                "results.rcm_tasks says what is missing."
            )
        bound = (
            f"It may not pass {self._age(limit.age_hours)}: {limit.why}."
            if math.isfinite(limit.age_hours)
            else None
        )
        reason = (
            sentences(reason, bound, *list_caveats(self.profile, decision, self.appraisal, self.settings))
            or ""
        )
        found, best = Recommendation(self.profile, decision, reason, self.appraisal), self._candidate
        advised = decision.interval_hours if decision.action == "change_interval" else None
        if advised and not (best and math.isclose(advised, best.interval_hours, rel_tol=1e-3)):
            # A limit has forced an interval that was not priced.
            return replace(found, candidate_hours=advised, task_hours=advised)
        if best is None:
            return found
        is_step = bool(advised and best.is_step and advised > self._today)
        return replace(
            found,
            outcome=best.outcome,
            candidate_hours=best.interval_hours,
            task_hours=advised,
            is_step=is_step,
        )

    def impose(self, interval: float, *, is_in_force: bool = False) -> Decision:
        """The decision for an interval that the engineer has fixed, whatever the evidence."""
        if interval == self._today:
            return self._keep()
        if is_in_force:
            return self._decision("keep", f"Keep replacing at {self._age(interval)}", interval)
        action = "stop_replacing" if math.isinf(interval) else "change_interval"
        return self._decision(action, self._change_words(interval), interval)

    def _shorten_to_limit(self, decision: Decision) -> tuple[Decision, str]:
        """Today's policy breaks the limit, so it must change whatever that costs."""
        limit = self.profile.limit.age_hours
        interval = min(self._candidate.interval_hours, limit) if self._candidate else limit
        if self.profile.model and self.profile.model.verdicts.objection:
            interval = limit
        changed = self._decision(
            "change_interval",
            self._change_words(interval),
            interval,
            decision.objection if interval == limit else None,
            decision.remedy,
        )
        return changed, "Today's policy passes its limit."

    def _change_words(self, interval: float) -> str:
        practice = self.profile.practice
        today = "running to failure"
        if practice.is_irregular:
            today = "only now and then"
        elif math.isfinite(practice.achieved):
            today = f"{'every' if practice.is_calendar else 'at'} {self._age(practice.achieved)}"
            today += " by the calendar" * practice.is_calendar
        elif self.profile.current_policy == "on_condition":
            today = "on an alarm alone"
        policy = self._policy(interval)
        return f"{policy[0].upper()}{policy[1:]} instead of {today}"

    def _keep(self) -> Decision:
        advice = "Keep running to failure"
        if self.profile.is_replaced_irregularly:
            advice = "Keep today's practice, and set no interval"
        elif math.isfinite(self._today):
            practice = self.profile.practice
            advice = f"Keep replacing {'every' if practice.is_calendar else 'at'} {self._age(self._today)}"
        elif self.profile.current_policy == "on_condition":
            advice = "Keep replacing on an alarm"
        elif self.profile.proof_test_hours:
            advice = f"Keep testing its function {every(self.profile.proof_test_hours)}"
        return self._decision("keep", advice, self._today)

    def _unsettled(self, obstacle: str, objection: str | None, remedy: str) -> Decision:
        advice = f"{_OBSTACLES[obstacle]}: keep today's policy for now"
        decision = self._decision("evidence_too_thin", advice, self._today, objection, remedy)
        return replace(decision, obstacle=obstacle)

    def _keep_if_seen_out(self, reason: str) -> tuple[Decision, str]:
        """Running to failure is settled only once parts have been seen to the end of a usual life."""
        profile = self.profile
        oldest = profile.model.verdicts.oldest_age if profile.model else math.inf
        if math.isfinite(self._today) or (profile.mttf_hours or 0) <= oldest or can_never_pay(profile):
            return self._keep(), reason
        return self._unsettled("ages_not_seen", "its parts have not been seen to old age", "known_shape"), (
            f"No interval pays up to {self._age(oldest)}, the greatest age that several parts have reached. "
            "Most last longer, and may wear out then."
        )

    def _without_failures(self) -> tuple[Decision, str | None]:
        profile, best = self.profile, self._candidate
        if profile.replacements < FEWEST_FOR_A_TIMETABLE or profile.failures or profile.evidence.caught_share:
            advice, objection = "Input missing: give a life model", "it has no life model"
            return self._decision(
                "input_missing", advice, self._today, objection, "mttf_hours"
            ), profile.reason
        record = f"It has had {counted(profile.replacements, 'planned replacement')} and no failure."
        if self.appraisal is None:
            decision = replace(self._keep(), objection="it has no life model")
            return decision, (
                f"{record} They show no interval that could be lengthened. If they follow a schedule, give "
                "current_interval_hours."
            )
        if best is None:
            lacking = "failure_cost" if profile.pm_cost else "failure_cost and pm_cost"
            advice = f"No failure yet, so a longer interval may pay: give {lacking}"
            decision = self._decision("input_missing", advice, self._today, "it has no life model")
            return decision, f"{record} What a longer interval risks depends on the cost of a failure."
        if best.is_sure_to_pay and profile.practice.achieved < best.interval_hours:
            decision, reason = self._change(best)
            return decision, f"{reason} {record} The risk is priced as if it wears out."
        decision = self._unsettled("few_failures", "it has no life model", "mttf_hours")
        return decision, f"{record} At its cost of failure, that is not yet enough to risk a longer interval."

    def _weigh_evidence(self) -> tuple[Decision, str | None]:
        profile, best, settings = self.profile, self._candidate, self.settings
        if self.is_limit_unknown:
            advice, objection = "Input missing: its limit is not known", "its limit could not be worked out"
            reason = "Nothing is advised until its limit can be worked out; audit.findings gives the fault."
            return self._decision("input_missing", advice, self._today, objection), reason
        if profile.model is None or self.appraisal is None:
            return self._without_failures()
        verdicts = profile.model.verdicts
        if verdicts.trend:
            return self._investigate(verdicts.trend, verdicts.objection)
        if profile.is_failure_cost_doubted:
            advice = "Input missing: give the cost of a major failure as failure_cost"
            return self._decision(
                "input_missing", advice, self._today, "the cost of its failures is in doubt"
            ), (
                f"The orders price a failure at {rounded(profile.failure_cost or 0)} and a planned change at "
                f"{rounded(profile.pm_cost or 0)}, so they cannot be the same job."
            )
        if not is_decidable(profile):
            return self._unsettled(
                "few_failures", verdicts.objection, "known_shape"
            ), self._why_shape_is_unknown()
        if verdicts.is_poor_fit:
            guess = f"The best guess is to {self._policy(best.interval_hours)}, but it" if best else "The fit"
            return self._unsettled("poor_fit", verdicts.objection, "part"), f"{guess} is too poor to act on."
        if profile.model.life.family is Family.EXPONENTIAL and math.isinf(self._today):
            return (
                self._keep(),
                f"At a constant failure rate no interval can pay. {self._why_shape_is_unknown()}",
            )
        if best is None:
            return self._ask_for_costs(self.appraisal)
        if profile.books and (gaps := profile.books.unexplained):
            decision = self._unsettled("unreconciled", "its model does not match the books", "work_orders")
            return decision, sentences(*(each.reason for each in gaps), "No saving is counted until it does.")
        saved = best.outcome.saving_per_year.value / (self.appraisal.cost_per_year or math.nan)
        if best.is_sure_to_pay and profile.practice.is_calendar and saved < _WORTH_A_CALENDAR:
            return self._keep(), (
                f"It could save {share(saved)} to {self._policy(best.interval_hours)}, which is too little "
                "to give up fixed dates for."
            )
        if best.is_sure_to_pay:
            return self._change(best)
        if profile.is_replaced_irregularly and not best.is_worthwhile:
            return self._keep_if_seen_out(
                "No interval would pay. Its planned replacements come at no set age, so the history "
                "cannot judge them."
            )
        near_best = (
            f"Today's policy costs within {share(max(NEAR_BEST, settings.min_saving))} of the best with a "
            f"probability of {chance(best.near_best_probability)}."
        )
        if best.near_best_probability >= max(settings.min_probability, 0.5):
            return self._keep_if_seen_out(near_best)
        objection = "the evidence is too thin to show that any change would pay"
        obstacle = "close_call" if profile.failures >= _MANY_FAILURES else "few_failures"
        return self._unsettled(obstacle, objection, "known_shape"), f"{self._shortfall(best)} {near_best}"

    def _investigate(self, trend: str, objection: str | None) -> tuple[Decision, str]:
        pace = "faster" if trend == "worsening" else "more slowly"
        reason = (
            f"Failures come {pace} as time goes on, and no known age of its parts explains that, so an "
            "interval would mislead. If repairs only patch it, give its installation dates and overhauls. If "
            "its parts, duty or records changed, move history_start to after the change."
        )
        advice = f"Find out why failures come {pace}"
        return self._decision("investigate_trend", advice, self._today, objection, "history_start"), reason

    def _why_shape_is_unknown(self) -> str:
        profile = self.profile
        if profile.is_cut_off:
            return "Its wear-out is made by the cut-off at the service life, and is not evidence."
        if profile.basis == "handbook":
            return "A handbook's mean life or rate does not say whether the part wears out. Give its shape."
        if profile.model and (profile.model.estimate.is_patched or profile.model.is_periodic):
            return (
                "Repairs seem not to renew it, and its age is unknown. Give its installation dates and "
                "overhauls."
            )
        return (
            f"Its {profile.failures:,} failure(s) do not show whether it wears out. "
            "Give known_shape, or prior_shape_low and prior_shape_high, in the components sheet."
        )

    def _ask_for_costs(self, appraisal: Appraisal) -> tuple[Decision, str]:
        wear_out, ratio = appraisal.life.wear_out_probability, appraisal.break_even_ratio
        is_unlikely = wear_out < min(0.1, 1 - self.settings.min_probability)
        if is_unlikely and ratio is None and not self.profile.is_unreconciled and math.isinf(self._today):
            return self._keep_if_seen_out(
                f"The probability of wear-out is {chance(wear_out)}, so no interval can pay at any cost."
            )
        lacking = " and ".join(
            name for name in ("failure_cost", "pm_cost") if getattr(self.profile, name) is None
        )
        reason = (
            f"No interval can be priced without {lacking}. Fill in the components sheet or [costs]."
            if lacking
            else "With pm_cost = 0, ever shorter intervals always look better. Give the real pm_cost."
        )
        opening = (
            f"Renewal pays if a failure costs more than {rounded(ratio, 2)} planned changes"
            if ratio
            else "Input missing"
        )
        advice = f"{opening}: give {lacking or 'a pm_cost above 0'}"
        return self._decision("input_missing", advice, self._today), reason

    def _change(self, best: BestChange) -> tuple[Decision, str]:
        candidate = best.interval_hours
        reason = (
            f"It beats today's policy with a probability of {chance(best.outcome.probability_of_saving)}."
        )
        if math.isinf(candidate):
            advice = f"Stop planned replacement (today at {self._age(self._today)})"
            return self._decision("stop_replacing", advice, math.inf), reason
        advice = self._change_words(candidate)
        if best.is_step and candidate > min(self._today, self.profile.practice.achieved):
            advice += ", as one step"
            reason += (
                " A longer interval may be better still, but no parts have been seen that old. The advice "
                "will move again once they have."
            )
        return self._decision("change_interval", advice, candidate), reason

    def _shortfall(self, best: BestChange) -> str:
        settings = self.settings
        if not best.is_worthwhile:
            return f"No change is expected to save {share(settings.min_saving)} of the cost."
        found, needed = chance(best.outcome.probability_of_saving), share(settings.min_probability)
        return (
            f"The best guess is to {self._policy(best.interval_hours)}, but it beats today's "
            f"policy with a probability of {'just under ' * (found == needed)}{found}, and a change needs "
            f"{needed}."
        )
