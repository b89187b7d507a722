"""What one `meantime run` costs."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

MEANTIME = Path(sys.executable).with_name("meantime")
HEADINGS = "| Work | Seconds | CPU seconds | Peak GB | Output MB | Ratio |\n|---|---|---|---|---|---|"
# An installed program has its bytecode, and is not compiled in every run.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_gb: float
    output_mb: float

    def row(self, work: str, ratio: str = "") -> str:
        figures = f"{self.seconds:.1f} | {self.cpu_seconds:.1f} | {self.peak_gb:.2f} | {self.output_mb:,.0f}"
        return f"| {work} | {figures} | {ratio} |"


def run(folder: Path, *flags: str, program: Path = MEANTIME) -> Cost:
    """The CPU time includes the run's other processes, and the peak is that of the largest."""
    with tempfile.TemporaryFile("w+") as printed:
        began = time.perf_counter()
        process = subprocess.Popen(
            [program, "run", folder, *flags], stdout=printed, stderr=printed, env=ENVIRONMENT
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        if status:
            printed.seek(0)
            sys.exit(f"{program} run {folder} failed:\n{printed.read()[-2000:]}")
    output = sum(path.stat().st_size for path in (folder / "output").rglob("*") if path.is_file())
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9, output / 1e6)
