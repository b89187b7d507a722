"""When a decision no longer stands: its review is due, or the evidence has moved."""

import math
from datetime import datetime

from transforms.common.wording import age, rounded, share
from transforms.decisions.recommendation import Recommendation
from transforms.decisions.register.answers import AdviceAnswer, AnsweredAdvice
from transforms.reliability.pricing import price_policy
from transforms.reliability.settings import TrustSettings

REPLACING = ("age_replacement", "periodic_replacement")


def is_about_interval(action: str, task: str | None) -> bool:
    """Whether advice says no more than when to replace, if ever."""
    return action == "stop_replacing" or (action == "change_interval" and task in REPLACING)


def answered_interval(answered: AnsweredAdvice) -> float | None:
    if not is_about_interval(answered.action, answered.task):
        return None
    return math.inf if answered.action == "stop_replacing" else answered.interval_hours


def why_reopened(
    answer: AdviceAnswer, advice: Recommendation, held: float, as_of: datetime | None, trust: TrustSettings
) -> str | None:
    """The end of a sentence, or None while the decision stands. `held` is the interval that it keeps."""
    if answer.review_at and as_of and answer.review_at <= as_of:
        return f"its review was due on {answer.review_at:%Y-%m-%d}"
    if (answered := answer.answered) is None:
        return None
    now = advice.decision
    model = advice.profile.model
    is_worsening = model and model.verdicts.trend == "worsening" and answered.action != "investigate_trend"
    if is_worsening and answer.decision != "reject":
        return "its failures now come faster, and no age explains that"
    if (then := answered_interval(answered)) and not is_other_task(advice):
        best = now.interval_hours if advice.is_change else advice.candidate_hours
        excess = _excess_cost(advice, held, best)
        is_moved = _differs(then, best, trust) and _excess_cost(advice, then, best) > trust.min_saving
        if is_moved and excess > trust.min_saving and (advice.is_change or answer.decision != "reject"):
            return (
                f"the best policy has moved from {_name_policy(advice, then)} to "
                f"{_name_policy(advice, best)}, and what was decided costs {share(excess)} more"
            )
    elif advice.is_change and (now.action, now.task) != (answered.action, answered.task):
        if is_other_task(advice) or not _excess_cost(advice, held, now.interval_hours) <= trust.min_saving:
            return "the advice is no longer the one that was answered"
    elif advice.task_hours and _differs(
        answered.interval_hours or advice.task_hours, advice.task_hours, trust
    ):
        return f"the task's interval has moved to {age(advice.profile.clock, advice.task_hours)}"
    return _why_stake_grew(answered, advice, trust) if answer.decision == "reject" else None


def is_other_task(advice: Recommendation) -> bool:
    """Whether it advises checks, tests or a redesign, and not only an interval."""
    return advice.is_change and not is_about_interval(advice.decision.action, advice.decision.task)


def _differs(then: float, now: float, trust: TrustSettings) -> bool:
    if math.isinf(then) or math.isinf(now):
        return then != now
    return abs(now / then - 1) > trust.material_interval_change


def _excess_cost(advice: Recommendation, interval: float, best: float) -> float:
    """As a share of the cost at `best`. NaN where the evidence prices nothing."""
    if not advice.is_priced or math.isnan(best):
        return math.nan
    own, least = price_policy([advice.profile] * 2, [interval, best]).cost_rate.tolist()
    return float(own / least - 1) if least else math.nan


def _name_policy(advice: Recommendation, interval: float) -> str:
    return "running to failure" if math.isinf(interval) else age(advice.profile.clock, interval)


def _why_stake_grew(answered: AnsweredAdvice, advice: Recommendation, trust: TrustSettings) -> str | None:
    then, now = answered.saving_per_year, advice.saving_per_year
    if then and then > 0 and now > then * (1 + trust.material_saving_change):
        return f"its yearly saving has grown from {rounded(then)} to {rounded(now)}"
    return None
