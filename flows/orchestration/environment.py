"""Prefect's settings. It reads them when first imported, so set them before that."""

import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from flows.orchestration.errors import ServerError

_PRIVATE_AND_QUIET = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    # The console gets our own progress and errors; Prefect's logs still reach its server.
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_HANDLERS_WORKER_CONSOLE_LEVEL": "CRITICAL",
}
_INTERNET_SETTINGS = r"Software\Microsoft\Windows\CurrentVersion\Internet Settings"
_ASK_FOR_SERVER = "from prefect.settings import get_current_settings as s; print(s().api.url or '')"


def prepare_environment() -> None:
    for name, value in _PRIVATE_AND_QUIET.items():
        os.environ.setdefault(name, value)


def configured_server() -> str | None:
    """The server that Prefect itself would use: from the environment, a settings file or the profile."""
    if "PREFECT_API_URL" in os.environ:
        return os.environ["PREFECT_API_URL"] or None
    home = os.environ.get("PREFECT_HOME", "~/.prefect")
    profiles = os.environ.get("PREFECT_PROFILES_PATH", f"{home}/profiles.toml")
    files = (os.path.expanduser(profiles), ".env", "prefect.toml", "pyproject.toml")  # noqa: PTH111
    if not any(Path(each).exists() for each in files):
        return None
    # In another process, so that this one can still be pointed at a server of our own.
    asked = subprocess.run([sys.executable, "-P", "-c", _ASK_FOR_SERVER], capture_output=True, text=True)
    if asked.returncode:
        raise ServerError(
            "Prefect cannot read its settings in your profile, prefect.toml, pyproject.toml or .env. "
            "`prefect config view` shows why."
        )
    return asked.stdout.strip().rpartition("\n")[2] or None


def use_own_server(address: str) -> None:
    os.environ["PREFECT_API_URL"] = os.environ["MEANTIME_OWN_SERVER"] = address


def is_own_server() -> bool:
    return "MEANTIME_OWN_SERVER" in os.environ


def bypass_proxies_for_loopback() -> None:
    """Keep calls to our own server off any proxy, and all other calls on it.

    Once NO_PROXY is set, Python looks no further than the environment, so the system's settings go there too.
    """
    import urllib.request  # Slow to import, and every command loads this module.

    proxies, exceptions = urllib.request.getproxies(), []
    if not urllib.request.getproxies_environment():
        os.environ.update({f"{scheme}_proxy": address for scheme, address in proxies.items()})
        exceptions = _system_proxy_exceptions() if proxies else []
    for name in ("NO_PROXY", "no_proxy"):
        listed = (os.environ.get(name) or os.environ.get(name.swapcase()) or "").split(",")
        os.environ[name] = ",".join(dict.fromkeys(filter(None, [*listed, *exceptions, "127.0.0.1"])))


def _system_proxy_exceptions() -> list[str]:
    """The hosts that Windows reaches directly, as far as NO_PROXY can name them."""
    listed = ""
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, _INTERNET_SETTINGS) as key:
            listed = str(winreg.QueryValueEx(key, "ProxyOverride")[0])
    hosts = [host.strip().replace("<local>", "localhost").removeprefix("*") for host in listed.split(";")]
    return [host for host in hosts if re.fullmatch(r"[\w.-]+", host)]
