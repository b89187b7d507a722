"""Follows docs/guide/tutorial.md as its reader would.

`python -m tests.harness.tutorial` rewrites the page's output and pictures, which needs Chromium. Read the
diff: it keeps the first and last line of each excerpt as alike as it can.
"""

import re
import shlex
import shutil
import subprocess
import tempfile
import textwrap
from difflib import SequenceMatcher
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from tests.harness.site import Site

PAGE = Path(__file__).parents[2] / "docs/guide/tutorial.md"
_BLOCK = re.compile(r"(?:<!-- (write|append) (\S+) -->\n)?```(\w+)\n(.*?)```", re.S)
_COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)
_ANSWER = re.compile(r"^Your answer.*?: (.*)", re.M)
_GAP = re.compile(r"^\.\.\.\n", re.M)
_NUMBER = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")
_WIDTH = 110
# Each picture's page, and its height in pixels.
_PICTURES = {
    "tutorial-report.png": ("quarry/output/report.html", 760),
    "tutorial-crusher.png": ("crusher.html", 914),
}


def _output_of(site, command, shown):
    program, *arguments = shlex.split(command.replace("\\\n", ""))
    if program == "head":
        lines = (site.root / arguments[1]).read_text("utf-8-sig").splitlines(True)
        return "".join(lines[: -int(arguments[0])])
    assert program == "meantime", command
    answers = iter(_ANSWER.findall(shown))
    terminal = SimpleNamespace(isatty=lambda: True)

    def answer(prompt):
        print(prompt + (given := next(answers)))
        return given

    with (
        patch("flows.commands.init.sys", SimpleNamespace(stdin=terminal, stdout=terminal)),
        patch("builtins.input", answer),
    ):
        done = site.invoke(*arguments)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout.replace(f"{site.root}/", "")


def follow(site, page, on_output):
    """Gives the page, with each command's output replaced by `on_output(shown, real)`."""

    def command(match):
        return f"$ {match[1]}\n{on_output(match[2], _output_of(site, *match.groups()))}"

    def block(match):
        edit, name, language, body = match.groups()
        if edit:
            earlier = (site.root / name).read_text("utf-8") + "\n" if edit == "append" else ""
            site.write(name, earlier + body)
        return f"```console\n{_COMMAND.sub(command, body)}```" if language == "console" else match[0]

    return _BLOCK.sub(block, page)


def excerpts(shown):
    return [part for part in _GAP.split(shown) if part.strip()]


def is_among(excerpt, real, tolerance):
    """Whether the words stand together in the real output, with each number within that share of its own."""
    excerpt, real = (" ".join(re.sub("─+", "─", text).split()) for text in (excerpt, real))
    pattern = f"({_NUMBER.pattern})".join(map(re.escape, _NUMBER.split(excerpt)))

    def values(numbers):
        return [float(number.replace(",", "")) for number in numbers]

    shown = values(_NUMBER.findall(excerpt))
    return any(
        all(abs(a - b) <= tolerance * a for a, b in zip(shown, values(found.groups()), strict=True))
        for found in re.finditer(pattern, real)
    )


def _wrapped(text):
    for line in text.strip("\n").splitlines():
        indent = " " * (len(line) - len(line.lstrip()))
        yield from textwrap.wrap(line, _WIDTH, subsequent_indent=indent, break_on_hyphens=False) or [""]


def _refreshed(shown, real):
    lines, parts, end = list(_wrapped(real)), _GAP.split(shown), 0

    def likest(line, first):
        places = range(min(first, len(lines) - 1), len(lines))
        return max(places, key=lambda at: SequenceMatcher(None, line, lines[at], autojunk=False).ratio())

    for index, part in enumerate(parts):
        if old := part.strip("\n").splitlines():
            start = likest(old[0], end) if index else 0
            end = likest(old[-1], start) + 1 if index < len(parts) - 1 else len(lines)
            parts[index] = "".join(f"{line}\n" for line in lines[start:end])
    return "...\n".join(parts)


def _photograph(page, picture, height):
    from PIL import Image

    options = ["--headless", "--no-sandbox", "--hide-scrollbars", "--disable-background-networking"]
    options += [f"--window-size=1000,{height}", f"--screenshot={picture}"]
    browser = shutil.which("chromium") or "chromium-browser"
    subprocess.run([browser, *options, page.as_uri()], check=True, capture_output=True)
    Image.open(picture).convert("RGB").quantize(64).save(picture, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        reader = Site(Path(folder).resolve())
        PAGE.write_text(follow(reader, PAGE.read_text("utf-8"), _refreshed), "utf-8")
        for name, (source, height) in _PICTURES.items():
            _photograph(reader.root / source, PAGE.with_name(name), height)
