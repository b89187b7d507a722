"""What a crew study assumed, or left aside, that its author may not expect."""

from collections.abc import Iterator, Mapping

from models.crews.net import Stage
from transforms.common.wording import share
from transforms.reliability.components.basis import Remark
from transforms.reliability.components.profiles import Profile
from transforms.studies.crews.history import History
from transforms.studies.crews.inputs import Input, Inputs, unknown_component
from transforms.studies.nets.delays import mean_hours


def input_remarks(inputs: Inputs, history: History) -> Iterator[Remark]:
    settings, stages, profile = inputs.settings, inputs.stages, history.profile
    if settings.component is not None and settings.component not in history.known:
        message = (
            f"{unknown_component(settings.component, history)} The study rests on its typed values alone."
        )
        yield "warning", "unknown_component", message
    if "life" in stages and not settings.life and "to_alarm" in history.fits:
        message = (
            "The alarms are too few to fit both to_alarm and alarm_to_failure, so units go straight to "
            "failure and no planned repair takes a crew. Type the missing distribution to include them."
        )
        yield "warning", "too_few_alarms", message
    if (sudden := stages.get("sudden_failure")) and sudden.source == "history":
        message = (
            f"{sudden.failures:,} failure(s) came with no alarm. The net includes such failures, at one in "
            f"{mean_hours(sudden.delay):,.0f} h. If the alarm log starts after the orders, that is too many."
        )
        yield "info", "sudden_failures", message
    yield from _about_running_hours(inputs)
    if profile and any(stages[stage].source != "typed" for stage in ("life", "to_alarm") if stage in stages):
        yield from _about_the_model(profile)
    if profile and profile.current_policy != "run_to_failure" and "life" in stages:
        message = (
            "The component is replaced on a schedule, which a crew study leaves out: units run to failure."
        )
        yield "warning", "schedule_left_out", message
    if profile:
        yield from _differing_durations(stages, profile.mttr_hours, profile.pm_hours)


def _about_running_hours(inputs: Inputs) -> Iterator[Remark]:
    settings, clock = inputs.settings, inputs.clock
    if clock.running_share == 1:
        return
    message = (
        f"Units run {clock.hours_per_year:,.0f} h a year, so their lives last {clock.to_calendar(1.0):.3g} "
        "times as long on the calendar. Repairs go on around the clock, and availability is on the calendar."
    )
    if clock.running_share < 0.995 and (settings.downtime_cost_per_hour or settings.prices):
        charged = (
            f"Hourly prices are charged only for the {share(clock.running_share)} of hours that they run."
        )
        yield (
            "warning",
            "operating_hours",
            f"{message} {charged} If crews work only then, type a longer repair.",
        )
    else:
        yield "info", "operating_hours", message


def _about_the_model(profile: Profile) -> Iterator[Remark]:
    if (model := profile.model) is None:
        return
    if model.verdicts.is_rejected:
        message = f"The study is provisional for '{profile.component}': {model.verdicts.objection}."
        yield "warning", "crews_on_doubtful_model", message
    process = model.estimate
    features = {
        "repairs that do not renew": process.repair is not None,
        **({process.law.name.replace("_", " "): True} if process.law else {}),
        "assets that differ": process.has_unlike_units,
    }
    if richer := [name for name, is_present in features.items() if is_present]:
        message = (
            f"The failure model of '{profile.component}' has {' and '.join(richer)}, which the net cannot "
            "draw. It takes like units that every repair renews, so the crews' load may be wrong."
        )
        yield "warning", "crew_model_simplified", message


def _differing_durations(
    stages: Mapping[Stage, Input], mttr: float | None, pm: float | None
) -> Iterator[Remark]:
    stated: dict[Stage, tuple[str, float | None]] = {
        "repair": ("mttr_hours", mttr),
        "planned_repair": ("pm_hours", pm),
    }
    for stage, (name, hours) in stated.items():
        used = stages.get(stage)
        if used and used.source != "typed" and hours and abs(mean_hours(used.delay) / hours - 1) > 0.25:
            message = (
                f"The study's {stage} averages {mean_hours(used.delay):,.4g} h, but the component's "
                f"{name} is {hours:,.4g}. Type {stage} in the study if that is nearer the truth."
            )
            yield "warning", "repair_time_differs", message
