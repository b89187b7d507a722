"""Prefect's settings. It reads them when first imported, so set them before that."""

import os

_PRIVATE_AND_QUIET = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    # The console gets our own progress and errors; Prefect's logs still reach its server.
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_HANDLERS_WORKER_CONSOLE_LEVEL": "CRITICAL",
}


def prepare_environment() -> None:
    for name, value in _PRIVATE_AND_QUIET.items():
        os.environ.setdefault(name, value)


def configured_server() -> str | None:
    return os.environ.get("PREFECT_API_URL") or None


def use_own_server(address: str) -> None:
    os.environ["PREFECT_API_URL"] = os.environ["MEANTIME_OWN_SERVER"] = address


def is_own_server() -> bool:
    return "MEANTIME_OWN_SERVER" in os.environ


def bypass_proxies_for_loopback() -> None:
    for name in ("NO_PROXY", "no_proxy"):
        listed = os.environ.get(name) or os.environ.get(name.swapcase())
        os.environ[name] = f"{listed},127.0.0.1" if listed else "127.0.0.1"
