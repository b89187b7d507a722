"""What each quantity and code was found to say, in words."""

from dataclasses import dataclass

from models.condition.landmark import FEWEST_FAILURES, LandmarkTrial
from models.condition.watch import LimitWatch
from models.condition.wear import GammaWear
from transforms.common.findings import sentences
from transforms.common.wording import counted, period, rounded
from transforms.reliability.condition.codes import CodeTrial

_CLEAR_RATIO, _CLEAR_SIGN = 1.5, 3.0
NOT_NEEDED = "The stated limit foresees this component's failures, so its other readings are not modelled."
TOO_FEW_FAILURES = (
    f"Fewer than {FEWEST_FAILURES} parts have failed after being read. Give the value at which the part has "
    "failed as `limit` in a [[condition]], which needs no failures."
)
TOO_FEW_READINGS = (
    "A path takes three readings of one part, or two each of two, that start short of the limit."
)


@dataclass(frozen=True)
class Verdict:
    quantity: str
    method: str
    is_useful: bool
    reason: str
    failure_limit: float | None = None
    gain: float | None = None
    risk_ratio: float | None = None


def judge_limit(watch: LimitWatch, is_used: bool) -> Verdict:
    model, failures = watch.model, watch.foreseen + watch.unforeseen
    form = "straight" if not model.scale.bend else "slowing" if model.scale.power < 0 else "quickening"
    process = (
        "a gamma process"
        if isinstance(model.wear, GammaWear)
        else "a Wiener process with a rate for each part"
    )
    reason = sentences(
        f"Its path to {rounded(model.scale.limit, 4)} is {form}, and is modelled as {process}.",
        None if model.wear.drift > 0 else "On the whole it is not moving toward the limit.",
        f"It foresaw {watch.foreseen:,} of {counted(failures, 'failure')}." if failures else None,
        None if is_used else "That is too few to act on. Check the limit.",
    )
    return Verdict(watch.quantity, "limit", is_used, reason or "", model.scale.limit)


def judge_regression(names: list[str], trial: LandmarkTrial) -> list[Verdict]:
    gain = trial.gain.mean if trial.gain else None
    if not trial.fit:
        reason = "It tells nothing: on units left out of the fit, the readings forecast no better than age."
        return [Verdict(name, "regression", False, reason, gain=gain) for name in names]
    failures = counted(trial.fit.model.failures, "failure")
    reasons = {
        True: f"Learnt from {failures}, the readings forecast better than age on units left out of the fit.",
        False: "The readings together beat age, but this one shows no link to failure of its own.",
    }
    return [
        Verdict(name, "regression", is_clear, reasons[is_clear], gain=gain)
        for name, is_clear in zip(
            names, (trial.signs >= min(_CLEAR_SIGN, trial.signs.max())).tolist(), strict=True
        )
    ]


def judge_codes(trial: CodeTrial) -> list[Verdict]:
    nothing = "It tells nothing: failures are not clearly likelier after it than age explains."
    if not trial.gain:
        return [Verdict(name, "codes", False, nothing) for name in trial.names]
    words = "A failure is {} times as likely within " + period(trial.window_hours) + " of it."
    return [
        Verdict(
            name,
            "codes",
            ratio > _CLEAR_RATIO,
            words.format(rounded(ratio, 2)) if ratio > _CLEAR_RATIO else nothing,
            gain=trial.gain.mean,
            risk_ratio=ratio,
        )
        for name, ratio in zip(trial.names, trial.ratios, strict=True)
    ]
