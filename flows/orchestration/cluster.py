"""Spreading a step's jobs over a Dask cluster. Jobs carry their data, and results come back to the flow."""

import pickle
import socket
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from flows.orchestration.environment import is_own_server, prepare_environment
from flows.orchestration.errors import ServerError
from flows.run.fingerprint import code_version
from flows.run.settings import DaskSettings
from transforms.common.executors import Executor, Job, Result
from transforms.errors import ConfigurationError

_POLL_SECONDS = 5
# Enough to keep the workers busy. The data of each job under way is held by the flow and the scheduler.
_JOBS_PER_THREAD = 4


@task(cache_policy=NO_CACHE, persist_result=False)
def remote_job(packed: bytes) -> bytes:
    # Pickled both ways, or Prefect and Dask would walk through and rebuild every array and tuple.
    work, job = pickle.loads(packed)
    return pickle.dumps(work(job))


def _await_workers(client: Any, settings: DaskSettings) -> None:
    try:
        client.wait_for_workers(1, timeout=settings.patience * 3600)
    except TimeoutError:
        raise ServerError(f"The Dask scheduler at {settings.address} has no workers. Start some.") from None


def _require_suitable_workers(client: Any) -> None:
    try:
        # First, so that no worker imports Prefect with its analytics on.
        client.run(prepare_environment)
        versions = client.run(code_version)
    except ImportError as error:
        raise ServerError(f"A Dask worker lacks Meantime ({error}). Install it there.") from None
    if others := sorted(worker for worker, version in versions.items() if version != code_version()):
        raise ServerError(
            f"The Dask worker {others[0]} has another version of Meantime or its libraries, so its results "
            "could differ. Install the same requirements there."
        )
    if is_own_server() and set(client.run(socket.gethostname).values()) != {socket.gethostname()}:
        raise ConfigurationError(
            "Dask workers on other machines need PREFECT_API_URL: a server they can reach."
        )


@contextmanager
def on_cluster(settings: DaskSettings) -> Iterator[Executor]:
    """Runs jobs on a Dask cluster. It connects on first use, so a failure to connect is recorded too."""
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise ConfigurationError('[dask] needs its extra: pip install ".[dask]" in the checkout.') from None

    runner = DaskTaskRunner(address=settings.address, client_kwargs={"timeout": settings.patience * 3600})

    def result_of(future: Any) -> Any:
        while not future.wrapped_future.done():
            _await_workers(runner.client, settings)
            future.wait(_POLL_SECONDS)
        return pickle.loads(future.result())

    def executor(work: Callable[[Job], Result], jobs: Sequence[Job], /) -> list[Result]:
        try:
            client: Any = runner.client
        except OSError:
            raise ServerError(f"The Dask scheduler at {settings.address} does not answer.") from None
        _await_workers(client, settings)
        _require_suitable_workers(client)
        threads = client.nthreads()
        most_under_way = _JOBS_PER_THREAD * max(sum(threads.values()), 1)
        results: list[Result] = []
        under_way: deque[Any] = deque()
        for job in jobs:
            under_way.append(runner.submit(remote_job, {"packed": pickle.dumps((work, job))}))
            if len(under_way) >= most_under_way:
                results.append(result_of(under_way.popleft()))
        return results + [result_of(future) for future in under_way]

    with runner:
        yield executor
