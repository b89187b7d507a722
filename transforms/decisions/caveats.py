"""What a reader should know beside a decision: what it assumes, and where its figures are weak."""

import math
from collections.abc import Iterator

from scipy import special

from models.failure.candidates import ChangedPart
from transforms.common.wording import age, counted, every, share
from transforms.decisions.appraisal import Appraisal
from transforms.decisions.recommendation import CHANGES_POLICY
from transforms.decisions.uncertainty import source_of_doubt
from transforms.reliability.components.profiles import Decision, Profile
from transforms.reliability.settings import TrustSettings

_SURPRISE, _WORTH_SAYING = 0.01, 0.05


def list_caveats(
    profile: Profile, decision: Decision, appraisal: Appraisal | None, settings: TrustSettings
) -> Iterator[str | None]:
    model, today = profile.model, profile.todays_interval_hours
    yield from _about_practice(profile)
    yield from _about_records(profile)
    if profile.basis == "handbook" and profile.failures and profile.mtbf_hours:
        expected = profile.exposure_hours / profile.mtbf_hours
        if special.gammainc(profile.failures, expected) < _SURPRISE:
            yield (
                f"Check the handbook: it expects {expected:.2g} failures, and {profile.failures} occurred."
            )
    if model and model.caught_share:
        yield (
            f"Replacements on an alarm forestall {share(model.caught_share)} of its failures, and are "
            f"taken to go on."
        )
    if profile.proof_test_hours:
        yield (f"A declared system has it proof-tested {every(profile.proof_test_hours)}, which must go on.")
    if profile.redundant_in:
        yield (
            f"Others cover for it in the system '{profile.redundant_in}', so "
            f"{share(profile.stoppage_share)} "
            "of its downtime is priced as lost production."
        )
    if model and model.is_periodic and appraisal and appraisal.break_even_ratio:
        yield _overhaul_convention(profile)
    if model is None or appraisal is None or (best := appraisal.candidate) is None:
        return
    if profile.basis != "history" or model.verdicts.is_poor_fit:
        yield source_of_doubt(profile, settings)
    longest = model.verdicts.oldest_age
    if decision.action not in CHANGES_POLICY:
        return
    gap = profile.books and profile.books.failure_gap
    if gap and gap.cause == "trend":
        yield gap.reason
    if profile.practice.off_schedule_rate:
        yield "Replacements at no set age are taken to go on, since their reasons are not known."
    if model.is_periodic:
        yield (
            "Repairs do not renew it, so the interval counts from the last overhaul or replacement, "
            "which must leave it as good as new."
        )
    if decision.interval_hours > longest and not best.is_step and math.isfinite(decision.interval_hours):
        yield f"The advice leans on ages beyond those seen, which reach {age(profile.clock, longest)}."
    elif math.isinf(today) and (profile.mttf_hours or 0) > longest and not model.is_periodic:
        seen = age(profile.clock, longest)
        yield f"The saving is a long-run figure: few parts have yet been seen past {seen}."
    if profile.current_policy == "observed" and math.isfinite(today):
        yield "Today's interval is inferred from the orders; give current_interval_hours to be exact."
    if silent := profile.silent_positions:
        yield (
            f"The saving counts {silent:,} of {counted(profile.positions, 'position')} whose assets have "
            "fallen silent. If those are gone, it is that much less: give their retired_at."
        )
    if not profile.positions:
        yield "No position is known to be in service, so the saving is for one."
    yield profile.cost_note


def _about_practice(profile: Profile) -> Iterator[str]:
    practice, stated = profile.practice, profile.current_interval_hours
    if stated and practice.achieved != stated:
        done = "at no set age" if practice.is_irregular else f"at {age(profile.clock, practice.achieved)}"
        yield (
            f"The sheet says {age(profile.clock, stated)}, but the orders show it replaced {done}, "
            "and today is priced by the orders."
        )
    if practice.skipped_share:
        yield f"{share(practice.skipped_share)} of its jobs are skipped, as is assumed at any interval."


def _overhaul_convention(profile: Profile) -> str:
    assert profile.model and profile.model.estimate.repair
    horizon = age(profile.clock, float(profile.model.estimate.repair.horizon))
    return (
        "Its break-even ratio is the cost of one repair over that of an overhaul that leaves it as good as "
        f"new. It compares overhauling with repairs alone up to an age of {horizon}, with nothing paid to "
        "replace it then."
    )


def _about_records(profile: Profile) -> Iterator[str]:
    """Where the advice rests on more than the component's orders as they were booked."""
    if (model := profile.model) is None:
        return
    flaws = model.flaws
    if profile.basis == "history" and profile.failures < 3 and not model.verdicts.is_thin:
        yield "With so few failures, its shape comes mostly from the plant's other components."
    sizes = {
        "planned jobs booked as breakdowns": flaws.mistyped_share,
        "planned jobs never booked": flaws.unlogged_share,
        "positions whose assets seem to have gone": 1 - flaws.present_share,
    }
    if found := [f"{share(size)} of {what}" for what, size in sizes.items() if size > _WORTH_SAYING]:
        yield f"It allows for {' and '.join(found)}."
    if model.name.endswith(ChangedPart.trait):
        yield "Its part seems to have changed, and the figures are for the kind that is fitted now."
