"""No advice, while the records are read by a wild guess."""

from collections.abc import Sequence
from dataclasses import replace

from transforms.decisions.decide import PlantDecisions
from transforms.decisions.judge import Judge
from transforms.decisions.recommendation import Recommendation
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.reliability.settings import TrustSettings

_ADVICE = "Input missing: confirm how the exports are read"


def withhold_advice(plant: PlantDecisions, guesses: Sequence[str], trust: TrustSettings) -> PlantDecisions:
    """Every component keeps today's policy, since what one source teaches the plant reaches them all."""
    if not guesses:
        return plant
    reason = (
        f"Nothing is advised, since these settings are wild guesses: {', '.join(guesses)}. Check each in "
        "meantime.toml, then take it out of its source's `wild_guesses`."
    )
    advice = {name: _hold(each.profile, reason, trust) for name, each in plant.recommendations.items()}
    profiles = Profiles(plant.profiles).with_decisions({name: each.decision for name, each in advice.items()})
    return replace(plant, recommendations=advice, profiles=list(profiles))


def _hold(profile: Profile, reason: str, trust: TrustSettings) -> Recommendation:
    held = Judge(profile, None, trust, is_limit_unknown=True).recommend()
    if held.is_change:
        return held  # Today's policy breaks a safety limit, which is never left unsaid.
    decision = replace(held.decision, advice=_ADVICE, objection="its records are read by a wild guess")
    return replace(held, decision=decision, reason=reason)
