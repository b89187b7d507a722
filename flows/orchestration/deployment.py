"""The project's schedule as a Prefect deployment."""

import asyncio
import hashlib
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from uuid import UUID
from zoneinfo import ZoneInfo

from prefect import State, get_client
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.deployments.runner import DeploymentApplyError, RunnerDeployment
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.settings import get_current_settings
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType
from tzlocal import get_localzone_name

from flows.orchestration.connection import check_server
from flows.orchestration.errors import ServerError
from flows.orchestration.flow import nightly, tell_of_interruption
from flows.orchestration.moves import pause_former_deployments
from flows.orchestration.notifications import load_block
from flows.presentation.console import say
from flows.project import Project
from flows.run.run_log import is_running, last_start
from transforms.errors import ConfigurationError


def _zone(project: Project) -> str:
    settings = project.configuration
    return settings.schedule.timezone or settings.plant.timezone or get_localzone_name() or "UTC"


def next_run(project: Project, after: datetime) -> datetime:
    """By Prefect's own reading of the schedule, since cron's dialects differ."""
    cron, zone = project.configuration.schedule.cron, _zone(project)
    start = after.astimezone(ZoneInfo(zone)).replace(microsecond=0) + timedelta(seconds=1)
    try:
        return asyncio.run(CronSchedule(cron=cron, timezone=zone).get_dates(n=1, start=start))[0]
    except (ValueError, IndexError):
        raise ConfigurationError(
            f"[schedule] cron: Prefect cannot run '{cron}'. Write it with numbers, ranges and steps."
        ) from None


def has_missed_a_run(project: Project, now: datetime) -> bool:
    began = last_start(project.output)
    return began is not None and next_run(project, began.replace(tzinfo=UTC)) <= now


def _deployment(project: Project, work_pool: str | None) -> RunnerDeployment:
    next_run(project, datetime.now(UTC))  # Refuses a schedule that Prefect cannot run.
    # Two projects with one folder name must not replace each other on a shared server.
    place = hashlib.sha256(bytes(project.root)).hexdigest()[:6]
    return RunnerDeployment.from_flow(
        nightly,
        name=re.sub(r"[^\w-]+", "-", f"{project.root.name}-{place}"),
        schedules=[Cron(project.configuration.schedule.cron, timezone=_zone(project))],
        paused=False,
        parameters={"folder": str(project.root), "notify": list(project.configuration.run.notify)},
        entrypoint_type=EntrypointType.MODULE_PATH,
        work_pool_name=work_pool,
    )


def _announce(project: Project, deployment_id: UUID, api: str) -> None:
    interface = get_current_settings().ui_url or api.removesuffix("/api")
    cron, due = project.configuration.schedule.cron, next_run(project, datetime.now(UTC))
    say(f"Prefect UI: {interface}/deployments/deployment/{deployment_id}")
    say(f"Next run: {due:%Y-%m-%d %H:%M} {_zone(project)} ({cron})")


def _check_surroundings(project: Project) -> None:
    pause_former_deployments(project, nightly.name)
    # A misspelt block should come to light now, and not on the night of a failure.
    for slug in project.configuration.run.notify:
        load_block(slug)


def register(project: Project, work_pool: str) -> None:
    api = check_server()
    try:
        deployment_id = _deployment(project, work_pool).apply()
    except DeploymentApplyError as error:
        raise ServerError(f"The work pool '{work_pool}' did not take the schedule. {error}") from None
    _check_surroundings(project)
    _announce(project, UUID(str(deployment_id)), api)


def close_abandoned_runs(project: Project, deployment_id: UUID) -> None:
    """Closes and reports runs that died together with their scheduler, as in a power cut."""
    if is_running(project.output):
        return
    with get_client(sync_client=True) as client:
        for flow_run in client.read_flow_runs(
            deployment_filter=DeploymentFilter.model_validate({"id": {"any_": [deployment_id]}}),
            flow_run_filter=FlowRunFilter.model_validate({"state": {"type": {"any_": ["RUNNING"]}}}),
        ):
            state: State[None] = Crashed(message="Its scheduler went down with it.")
            client.set_flow_run_state(flow_run.id, state, force=True)
            tell_of_interruption(nightly, flow_run, state)


def serve(project: Project) -> None:
    """Runs the project on its schedule.

    Until Ctrl-C or SIGTERM. The schedule is paused meanwhile, so that missed runs do not pile up.
    """
    api = check_server()
    runner = Runner(limit=1, pause_on_shutdown=True)
    deployment_id = UUID(str(runner.add_deployment(_deployment(project, None))))
    _check_surroundings(project)
    _announce(project, deployment_id, api)
    # Asked first, since a run that died goes on record below and would then count as done.
    is_behind = has_missed_a_run(project, datetime.now(UTC))
    close_abandoned_runs(project, deployment_id)
    if is_behind:
        say("A run was missed, so one starts now.")
        with get_client(sync_client=True) as client:
            client.create_flow_run_from_deployment(deployment_id)
    say("Stop with Ctrl-C.")
    try:
        with suppress(KeyboardInterrupt, asyncio.CancelledError):
            asyncio.run(runner.start())
    except Exception:
        # The runner gives up on a server that has gone, without saying so.
        check_server()
        raise
