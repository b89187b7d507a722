"""From a component's figures to the decision on its replacement, in plain words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from scipy import special

from models.life.distribution import Family
from transforms.common.findings import sentences
from transforms.common.frames import Row
from transforms.common.wording import age, chance, counted, every, rounded, share
from transforms.decisions.candidates import NEAR_BEST, is_decidable, is_priced
from transforms.decisions.uncertainty import source_of_doubt
from transforms.reliability.components.profiles import Decision, Profile
from transforms.reliability.settings import TrustSettings

CHANGES_POLICY = ("change_interval", "stop_replacing", "change_task")
_SURPRISE = 0.01
_THIN = "Evidence too thin: keep today's policy for now"


@dataclass(frozen=True)
class Judge:
    """`figures` are the component's bounds and, where it is priced and decidable, its candidate's."""

    profile: Profile
    figures: Row
    settings: TrustSettings

    @property
    def _today(self) -> float:
        return self.profile.todays_interval_hours

    def _age(self, hours: float) -> str:
        return age(self.profile.clock, hours)

    def _policy(self, interval: float | None) -> str:
        if interval is None or math.isinf(interval):
            return "run to failure"
        is_periodic = self.profile.model and self.profile.model.is_periodic
        return (
            f"overhaul or replace every {self._age(interval)}"
            if is_periodic
            else f"replace at {self._age(interval)}"
        )

    def _decided(
        self,
        action: str,
        advice: str,
        interval: float,
        objection: str | None = None,
        remedy: str | None = None,
    ) -> Decision:
        model = self.profile.model
        task: str | None = "periodic_replacement" if model and model.is_periodic else "age_replacement"
        if math.isinf(interval) or (interval == self._today and self.profile.is_replaced_irregularly):
            task = "on_condition" if model and model.caught_share else "run_to_failure"
        if task == "run_to_failure" and self.profile.proof_test_hours:
            task = "function_test"
        if task == "run_to_failure" and self.profile.limit.is_safety:
            task = None
        return Decision(action, task, advice, interval, objection, remedy)

    def decide(self) -> tuple[Decision, str]:
        decision, reason = self._on_the_evidence()
        limit = self.profile.limit
        if decision.interval_hours > limit.age_hours * (1 + 1e-9):
            decision, reason = self._to_the_limit(decision)
        elif decision.task is None and decision.action in ("keep", "stop_replacing"):
            advice = "Input missing: choose a task for its safety consequence"
            decision = self._decided("input_missing", advice, self._today)
            reason = (
                "A failure with a safety or environmental consequence may not be left to happen. "
                "results.rcm_tasks says what is missing."
            )
        bound = (
            f"It may not pass {self._age(limit.age_hours)}: {limit.why}."
            if math.isfinite(limit.age_hours)
            else None
        )
        return decision, sentences(reason, bound, *self._caveats(decision)) or ""

    def _to_the_limit(self, decision: Decision) -> tuple[Decision, str]:
        """Today's policy breaks the limit, so it must change whatever that costs."""
        limit = self.profile.limit.age_hours
        interval = min(self.figures.get("candidate_interval_hours") or limit, limit)
        if self.profile.model and self.profile.model.verdicts.objection:
            interval = limit
        changed = self._decided(
            "change_interval",
            self._instead(interval),
            interval,
            decision.objection if interval == limit else None,
            decision.remedy,
        )
        return changed, "Today's policy passes its limit."

    def _instead(self, interval: float) -> str:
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
        return self._decided("keep", advice, self._today)

    def _thin(self, objection: str | None, remedy: str) -> Decision:
        return self._decided("evidence_too_thin", _THIN, self._today, objection, remedy)

    def _on_the_evidence(self) -> tuple[Decision, str | None]:
        profile, figures, settings = self.profile, self.figures, self.settings
        if profile.model is None:
            advice, objection = "Input missing: give a life model", "it has no life model"
            return self._decided(
                "input_missing", advice, self._today, objection, "mttf_hours"
            ), profile.reason
        verdicts = profile.model.verdicts
        if verdicts.trend:
            return self._trend(verdicts.trend, verdicts.objection)
        if not is_decidable(profile):
            return self._thin(verdicts.objection, "known_shape"), self._why_shape_is_unknown()
        if verdicts.is_poor_fit:
            guess = (
                f"The best guess is to {self._policy(figures['candidate_interval_hours'])}, but it"
                if is_priced(profile)
                else "The fit"
            )
            return self._thin(verdicts.objection, "part"), f"{guess} is too poor to act on."
        if profile.model.life.family is Family.EXPONENTIAL and math.isinf(self._today):
            return (
                self._keep(),
                f"At a constant failure rate no interval can pay. {self._why_shape_is_unknown()}",
            )
        if not is_priced(profile):
            return self._without_costs()
        if figures["passes"]:
            return self._change()
        if profile.is_replaced_irregularly and not figures["is_worthwhile"]:
            return (
                self._keep(),
                "No interval would pay. Its planned replacements come at no set age, so the history "
                "cannot judge them.",
            )
        near_best = (
            f"Today's policy costs within {share(max(NEAR_BEST, settings.min_saving))} of the best with a "
            f"probability of {chance(figures['near_best_probability'])}."
        )
        if figures["near_best_probability"] >= max(settings.min_probability, 0.5):
            return self._keep(), near_best
        return self._thin(
            "the evidence is too thin to show that any change would pay", "known_shape"
        ), f"{self._shortfall()} {near_best}"

    def _trend(self, trend: str, objection: str | None) -> tuple[Decision, str]:
        pace = "faster" if trend == "worsening" else "more slowly"
        reason = (
            f"Failures come {pace} as time goes on, and no known age of its parts explains that, so an "
            "interval would mislead. If repairs only patch it, give its installation dates and overhauls. If "
            "its parts, duty or records changed, move history_start to after the change."
        )
        advice = f"Find out why failures come {pace}"
        return self._decided("investigate_trend", advice, self._today, objection, "history_start"), reason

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

    def _without_costs(self) -> tuple[Decision, str]:
        wear_out, ratio = self.figures["wear_out_probability"], self.figures.get("break_even_cost_ratio")
        is_unlikely = wear_out is not None and wear_out < min(0.1, 1 - self.settings.min_probability)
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
        return self._decided("input_missing", advice, self._today), reason

    def _change(self) -> tuple[Decision, str]:
        candidate = self.figures["candidate_interval_hours"]
        reason = (
            f"It beats today's policy with a probability of {chance(self.figures['probability_of_saving'])}."
        )
        if candidate is None:
            advice = f"Stop planned replacement (today at {self._age(self._today)})"
            return self._decided("stop_replacing", advice, math.inf), reason
        advice = self._instead(candidate)
        if self.figures["is_step"] and candidate > self._today:
            advice += ", as one step"
            reason += (
                " A longer interval may be better still, but no parts have been seen that old. The advice "
                "will move again once they have."
            )
        return self._decided("change_interval", advice, candidate), reason

    def _shortfall(self) -> str:
        figures, settings = self.figures, self.settings
        if figures["probability_of_saving"] is None or not figures["is_worthwhile"]:
            return f"No change is expected to save {share(settings.min_saving)} of the cost."
        found, needed = chance(figures["probability_of_saving"]), share(settings.min_probability)
        return (
            f"The best guess is to {self._policy(figures['candidate_interval_hours'])}, but it beats today's "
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
        if model is None or "passes" not in self.figures:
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
        if (
            decision.interval_hours > longest
            and not self.figures["is_step"]
            and math.isfinite(decision.interval_hours)
        ):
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
