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

# DejaVu Sans is all that a bare Linux has, and is wide. Its bold and fixed-width faces are wider still.
FONTS = ["DejaVu Sans", "DejaVu Sans Bold", "DejaVu Sans Mono"]
# At 901 px tables are as tight as they get, since below that each row becomes a card.
WIDTHS = [1280, 901, 800, 360]

# The report allows no script, so it is measured from a page that frames it, at any width.
MEASURING = """
<body><script>
const [report, fonts, widths] = INPUTS, results = [];
for (const font of fonts) {
  const frame = document.createElement("iframe");
  const forced = `@font-face { font-family: forced; src: local("${font}") } html { font-family: forced }`;
  frame.srcdoc = font ? report.replace("</head>", `<style>${forced}</style></head>`) : report;
  frame.onload = () => {
    const page = frame.contentDocument, box = (element) => element.getBoundingClientRect();
    const overflow = (element) => element.scrollWidth - element.clientWidth;
    for (const width of widths) {
      frame.style = `width: ${width}px; height: 800px; border: 0`;
      results.push({
        font,
        width,
        overflow: overflow(page.documentElement),
        table_overflow: Math.max(...[...page.querySelectorAll(".grid")].map(overflow)),
        requests: frame.contentWindow.performance.getEntriesByType("resource").length,
        advice_ends: box(page.querySelector("#decisions .cards")).bottom,
        chart_widths: [...page.querySelectorAll("svg")].map((chart) => box(chart).width),
        cut_labels: [...page.querySelectorAll("svg text")].filter((label) => {
          const own = box(label), chart = box(label.ownerSVGElement);
          return own.left < chart.left - 1 || own.right > chart.right + 1;
        }).length,
        has_font: [...page.fonts].every((face) => face.status == "loaded"),
      });
    }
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


def test_it_fits_any_screen_in_any_font_and_asks_for_nothing(chromium, page, tmp_path):
    framing = tmp_path / "framing.html"
    inputs = json.dumps([page.html, [None, *FONTS], WIDTHS]).replace("<", "\\u003c")
    framing.write_text(MEASURING.replace("INPUTS", inputs))
    [title] = re.findall(r"<title>(.*?)</title>", chromium(framing, "--dump-dom"))
    screens = json.loads(title)
    assert len(screens) == (1 + len(FONTS)) * len(WIDTHS)
    for screen in screens:
        faults = [screen[name] for name in ("overflow", "table_overflow", "requests", "cut_labels")]
        assert faults == [0, 0, 0, 0], screen
        assert len(screen["chart_widths"]) == 13
        assert min(screen["chart_widths"]) > 300, screen
        assert screen["width"] < 1280 or screen["advice_ends"] < 800, screen
    if not all(screen["has_font"] for screen in screens):
        assert not os.environ.get("CI"), "CI must have DejaVu, which Debian's Chromium brings"
        pytest.skip("DejaVu is not installed, so only this machine's fonts were tried")


def test_it_prints(chromium, page, tmp_path):
    chromium(page.path, f"--print-to-pdf={tmp_path / 'report.pdf'}", "--no-pdf-header-footer")
    pages = len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes()))
    assert 3 <= pages <= 12
