"""The project's schedule as a Prefect deployment."""

import asyncio
import hashlib
import re
from contextlib import suppress
from datetime import UTC, datetime
from uuid import UUID
from zoneinfo import ZoneInfo

from cronsim import CronSim
from prefect import get_client
from prefect.deployments.runner import DeploymentApplyError, RunnerDeployment
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType
from tzlocal import get_localzone_name

from flows.console import say
from flows.orchestration.flow import nightly, server_address
from flows.orchestration.server import ServerError
from flows.project import Project
from flows.run_log import last_start


def _zone(project: Project) -> str:
    settings = project.configuration
    return settings.schedule.timezone or settings.plant.timezone or get_localzone_name() or "UTC"


def next_run(project: Project, after: datetime) -> datetime:
    return next(CronSim(project.configuration.schedule.cron, after.astimezone(ZoneInfo(_zone(project)))))


def has_missed_a_run(project: Project, now: datetime) -> bool:
    began = last_start(project.output)
    return began is not None and next_run(project, began.replace(tzinfo=UTC)) <= now


def _deployment(project: Project, work_pool: str | None) -> RunnerDeployment:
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


def register(project: Project, work_pool: str) -> None:
    api = server_address()
    try:
        deployment_id = _deployment(project, work_pool).apply()
    except DeploymentApplyError as error:
        raise ServerError(f"The work pool '{work_pool}' did not take the schedule. {error}") from None
    _announce(project, UUID(str(deployment_id)), api)


def serve(project: Project) -> None:
    """Until Ctrl-C or SIGTERM. The schedule is paused meanwhile, so that missed runs do not pile up."""
    api = server_address()
    runner = Runner(limit=1, pause_on_shutdown=True)
    deployment_id = UUID(str(runner.add_deployment(_deployment(project, None))))
    _announce(project, deployment_id, api)
    if has_missed_a_run(project, datetime.now(UTC)):
        say("A run was missed, so one starts now.")
        with get_client(sync_client=True) as client:
            client.create_flow_run_from_deployment(deployment_id)
    say("Stop with Ctrl-C.")
    with suppress(KeyboardInterrupt, asyncio.CancelledError):
        asyncio.run(runner.start())
