"""What only Windows shows. demo-under-wine.sh runs this with Windows Python, beside the two demos."""

import json
import os
import re
import subprocess
import sys
import threading
import urllib.request
import winreg
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import polars as pl
from polars.testing import assert_frame_equal

from flows.orchestration.environment import bypass_proxies_for_loopback

SCRIPTS, MILL = Path(sys.executable).parent, Path("mill").resolve()
MEANTIME, PAGE = SCRIPTS / "meantime.exe", Path(__file__).parents[2] / "docs/guide/windows.md"
ORDERS = "asset_id,work_type,occurred_at\nPompa Łódź,failure,2023-01-15\nPompa Łódź,failure,2023-06-15\n"


def check_demo_agrees_with_linux():
    tables = sorted(Path("linux-demo/output/parquet/results").iterdir())
    assert tables
    for table in tables:
        ours = pl.read_parquet(Path("demo", *table.parts[1:]))
        assert_frame_equal(ours, pl.read_parquet(table), rel_tol=1e-3, abs_tol=1e-6)


def check_run_waits_for(path, notice):
    """The file is open until the run says that it is waiting."""
    command = [MEANTIME, "run", MILL, "--no-prefect"]
    with path, subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as run:
        said = []
        for line in run.stderr:
            said.append(line.decode(errors="replace"))
            if notice in said[-1]:
                path.close()
        assert (run.wait(), path.closed) == (0, True), said
    assert sum("Publish" in line for line in said) == 1, said


def check_export_being_copied_is_awaited():
    import _winapi
    import msvcrt

    MILL.mkdir()
    (MILL / "meantime.toml").write_text('[[source]]\nkind = "work_orders"\nfiles = "orders.csv"\n')
    (MILL / "orders.csv").write_text(ORDERS, "utf-8")
    unshared = _winapi.CreateFile(
        str(MILL / "orders.csv"), _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0
    )
    check_run_waits_for(os.fdopen(msvcrt.open_osfhandle(unshared, os.O_RDONLY)), "Try again")


def check_open_parquet_file_is_awaited():
    check_run_waits_for((MILL / "output/parquet/results/components.parquet").open("rb"), "Waiting up to")


def check_redirected_csv_keeps_its_letters():
    query = [MEANTIME, "sql", "select asset_id from core.work_orders", "--project", MILL, "--format", "csv"]
    assert "Łódź" in subprocess.run(query, capture_output=True, check=True).stdout.decode()


def check_recipe_notifies_of_a_failure():
    messages = []

    class Webhook(BaseHTTPRequestHandler):
        def do_POST(self):
            messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    [recipe] = re.findall(r"```bat\n(@echo off.*?)```", PAGE.read_text("utf-8"), re.S)
    (MILL / "nightly.cmd").write_text(recipe.replace(r"C:\meantime\.venv\Scripts", str(SCRIPTS)))
    (MILL / "orders.csv").write_text("foo,bar\n1,2\n")
    with HTTPServer(("127.0.0.1", 0), Webhook) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        (MILL / "notify.txt").write_text(f"json://127.0.0.1:{server.server_port}\n")
        done = subprocess.run(["cmd", "/c", MILL / "nightly.cmd"])
        server.shutdown()
    assert done.returncode == 2
    assert "no column for asset_id" in messages[0]["message"], messages


def check_system_proxy_stays_on():
    """It changes the registry of the script's own Wine prefix, and makes no call."""
    values = {"ProxyServer": "proxy.example.com:8080", "ProxyOverride": "*.plant.example.com;<local>"}
    settings = r"Software\Microsoft\Windows\CurrentVersion\Internet Settings"
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, settings) as key:
        for name, value in values.items():
            winreg.SetValueEx(key, name, 0, winreg.REG_SZ, value)
        winreg.SetValueEx(key, "ProxyEnable", 0, winreg.REG_DWORD, 1)
        try:
            for name in [name for name in os.environ if name.endswith("_PROXY")]:
                del os.environ[name]
            bypass_proxies_for_loopback()
            assert "proxy.example.com:8080" in urllib.request.getproxies()["https"]
            hosts = ("127.0.0.1", "mail.plant.example.com", "chat.example.com")
            assert [bool(urllib.request.proxy_bypass(host)) for host in hosts] == [True, True, False]
        finally:
            winreg.SetValueEx(key, "ProxyEnable", 0, winreg.REG_DWORD, 0)


if __name__ == "__main__":
    if "WINEPREFIX" not in os.environ:
        sys.exit("These checks change the proxy settings, so they run only under demo-under-wine.sh.")
    for check in (
        check_export_being_copied_is_awaited,
        check_open_parquet_file_is_awaited,
        check_redirected_csv_keeps_its_letters,
        check_recipe_notifies_of_a_failure,
        check_system_proxy_stays_on,
        check_demo_agrees_with_linux,
    ):
        check()
        print("ok", check.__name__.removeprefix("check_").replace("_", " "), flush=True)
