import json
import os
import re
import shutil
import subprocess

import pytest

FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
)

# The report allows no script, so it is measured from a page that frames it, at any width.
MEASURING = """
<body><script>
const results = {};
for (const width of [1280, 800, 360]) {
  const frame = document.createElement("iframe");
  frame.style = `width: ${width}px; height: 800px; border: 0`;
  frame.srcdoc = REPORT;
  frame.onload = () => {
    const page = frame.contentDocument, box = (element) => element.getBoundingClientRect();
    results[width] = {
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      requests: frame.contentWindow.performance.getEntriesByType("resource").length,
      advice_ends: box(page.querySelector("#decisions .cards")).bottom,
      chart_widths: [...page.querySelectorAll("svg")].map((chart) => box(chart).width),
      cut_labels: [...page.querySelectorAll("svg text")].filter((label) => {
        const own = box(label), chart = box(label.ownerSVGElement);
        return own.left < chart.left - 1 || own.right > chart.right + 1;
      }).length,
    };
    document.title = JSON.stringify(results);
  };
  document.body.append(frame);
}
</script>
"""


@pytest.fixture
def chromium(tmp_path):
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if not executable and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    assert executable, "CI must install Chromium"

    def run(path, *options):
        command = [executable, *FLAGS, f"--user-data-dir={tmp_path / 'profile'}", *options, path.as_uri()]
        return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True).stdout

    return run


def test_it_fits_wide_and_narrow_screens_and_asks_for_nothing(chromium, page, tmp_path):
    framing = tmp_path / "framing.html"
    framing.write_text(MEASURING.replace("REPORT", json.dumps(page.html).replace("<", "\\u003c")))
    [title] = re.findall(r"<title>(.*?)</title>", chromium(framing, "--dump-dom"))
    measured = json.loads(title)
    assert len(measured) == 3
    for screen in measured.values():
        assert (screen["overflow"], screen["requests"], screen["cut_labels"]) == (0, 0, 0)
        assert len(screen["chart_widths"]) == 7
        assert min(screen["chart_widths"]) > 300
    assert measured["1280"]["advice_ends"] < 800


def test_it_prints(chromium, page, tmp_path):
    chromium(page.path, f"--print-to-pdf={tmp_path / 'report.pdf'}", "--no-pdf-header-footer")
    pages = len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes()))
    assert 3 <= pages <= 10
