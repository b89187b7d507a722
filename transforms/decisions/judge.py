"""From a component's figures to the decision on its replacement, in plain words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from scipy import special

from models.life.distribution import Family
from transforms.common.findings import sentences
from transforms.common.wording import age, chance, counted, every, rounded, share
from transforms.decisions.appraisal import NEAR_BEST, Appraisal, BestChange, is_decidable
from transforms.decisions.recommendation import CHANGES_POLICY, Recommendation
from transforms.decisions.uncertainty import source_of_doubt
from transforms.reliability.components.profiles import Decision, Profile
from transforms.reliability.settings import TrustSettings

_SURPRISE = 0.01
_THIN = "Evidence too thin: keep today's policy for now"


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
        if math.isinf(interval) or (interval == self._today and self.profile.is_replaced_irregularly):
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
        reason = sentences(reason, bound, *self._caveats(decision)) or ""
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
        today = "running to failure" if math.isinf(self._today) else f"at {self._age(self._today)}"
        if math.isinf(self._today) and self.profile.current_policy == "on_condition":
            today = "on an alarm alone"
        elif self.profile.is_replaced_irregularly:
            today = "now and then"
        policy = self._policy(interval)
        return f"{policy[0].upper()}{policy[1:]} instead of {today}"

    def _keep(self) -> Decision:
        advice = "Keep running to failure"
        if self.profile.is_replaced_irregularly:
            advice = "Keep today's practice, and set no interval"
        elif math.isfinite(self._today):
            advice = f"Keep replacing at {self._age(self._today)}"
        elif self.profile.current_policy == "on_condition":
            advice = "Keep replacing on an alarm"
        elif self.profile.proof_test_hours:
            advice = f"Keep testing its function {every(self.profile.proof_test_hours)}"
        return self._decision("keep", advice, self._today)

    def _too_thin(self, objection: str | None, remedy: str) -> Decision:
        return self._decision("evidence_too_thin", _THIN, self._today, objection, remedy)

    def _weigh_evidence(self) -> tuple[Decision, str | None]:
        profile, best, settings = self.profile, self._candidate, self.settings
        if self.is_limit_unknown:
            advice, objection = "Input missing: its limit is not known", "its limit could not be worked out"
            reason = "Nothing is advised until its limit can be worked out; audit.findings gives the fault."
            return self._decision("input_missing", advice, self._today, objection), reason
        if profile.model is None or self.appraisal is None:
            advice, objection = "Input missing: give a life model", "it has no life model"
            return self._decision(
                "input_missing", advice, self._today, objection, "mttf_hours"
            ), profile.reason
        verdicts = profile.model.verdicts
        if verdicts.trend:
            return self._investigate(verdicts.trend, verdicts.objection)
        if not is_decidable(profile):
            return self._too_thin(verdicts.objection, "known_shape"), self._why_shape_is_unknown()
        if verdicts.is_poor_fit:
            guess = f"The best guess is to {self._policy(best.interval_hours)}, but it" if best else "The fit"
            return self._too_thin(verdicts.objection, "part"), f"{guess} is too poor to act on."
        if profile.model.life.family is Family.EXPONENTIAL and math.isinf(self._today):
            return (
                self._keep(),
                f"At a constant failure rate no interval can pay. {self._why_shape_is_unknown()}",
            )
        if best is None:
            return self._ask_for_costs(self.appraisal)
        if best.is_sure_to_pay:
            return self._change(best)
        if profile.is_replaced_irregularly and not best.is_worthwhile:
            return (
                self._keep(),
                "No interval would pay. Its planned replacements come at no set age, so the history "
                "cannot judge them.",
            )
        near_best = (
            f"Today's policy costs within {share(max(NEAR_BEST, settings.min_saving))} of the best with a "
            f"probability of {chance(best.near_best_probability)}."
        )
        if best.near_best_probability >= max(settings.min_probability, 0.5):
            return self._keep(), near_best
        return self._too_thin(
            "the evidence is too thin to show that any change would pay", "known_shape"
        ), f"{self._shortfall(best)} {near_best}"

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
        if is_unlikely and ratio is None and math.isinf(self._today):
            return (
                self._keep(),
                f"The probability of wear-out is {chance(wear_out)}, so no interval can pay at any cost.",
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
        if best.is_step and candidate > self._today:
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

    def _caveats(self, decision: Decision) -> Iterator[str | None]:
        profile, model = self.profile, self.profile.model
        if profile.basis == "handbook" and profile.failures and profile.mtbf_hours:
            expected = profile.exposure_hours / profile.mtbf_hours
            if special.gammainc(profile.failures, expected) < _SURPRISE:
                yield (
                    f"Check the handbook: it expects {expected:.2g} failures, and {profile.failures} "
                    f"occurred."
                )
        if model and model.caught_share:
            yield (
                f"Replacements on an alarm forestall {share(model.caught_share)} of its failures, and are "
                f"taken to go on."
            )
        if profile.proof_test_hours:
            yield (
                f"A declared system has it proof-tested {every(profile.proof_test_hours)}, which must go on."
            )
        if profile.redundant_in:
            yield (
                f"Others cover for it in the system '{profile.redundant_in}', so "
                f"{share(profile.stoppage_share)} "
                "of its downtime is priced as lost production."
            )
        if model is None or (best := self._candidate) is None:
            return
        if profile.basis != "history" or model.verdicts.is_poor_fit:
            yield source_of_doubt(profile, self.settings)
        longest = model.verdicts.oldest_age
        if decision.action == "keep" and math.isinf(self._today) and (profile.mttf_hours or 0) > longest:
            yield f"Parts have been seen only up to {self._age(longest)}, and may yet wear out after that."
        if decision.action not in CHANGES_POLICY:
            return
        if model.is_periodic:
            yield (
                "Repairs do not renew it, so the interval counts from the last overhaul or replacement, "
                "which must leave it as good as new."
            )
        if decision.interval_hours > longest and not best.is_step and math.isfinite(decision.interval_hours):
            yield f"The advice leans on ages beyond those seen, which reach {self._age(longest)}."
        elif math.isinf(self._today) and (profile.mttf_hours or 0) > longest and not model.is_periodic:
            yield f"The saving is a long-run figure: few parts have yet been seen past {self._age(longest)}."
        if profile.current_policy == "observed":
            yield "Today's interval is inferred from the orders; give current_interval_hours to be exact."
        if silent := profile.silent_positions:
            yield (
                f"The saving counts {silent:,} of {counted(profile.positions, 'position')} whose assets have "
                "fallen silent. If those are gone, it is that much less: give their retired_at."
            )
        if not profile.positions:
            yield "No position is known to be in service, so the saving is for one."
        yield profile.cost_note
