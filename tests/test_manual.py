"""The tutorial does what it shows, and the manual's links lead somewhere."""

import math
import re
from pathlib import Path

import pytest
from scipy import integrate, optimize

from flows.demo.quarry import write_quarry
from tests.harness.site import Site
from tests.harness.tutorial import PAGE, excerpts, follow, is_among
from transforms.errors import ConfigurationError

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/*/README.md")])


def _true_cost_rate(hours, shape, scale, failure_cost, pm_cost, is_patched):
    if is_patched:
        return (pm_cost + failure_cost * (hours / scale) ** shape) / hours
    survival = math.exp(-((hours / scale) ** shape))
    uptime = integrate.quad(lambda age: math.exp(-((age / scale) ** shape)), 0, hours)[0]
    return (pm_cost * survival + failure_cost * (1 - survival)) / uptime


def test_the_tutorial_prints_what_it_shows_and_its_advice_is_near_the_best(site):
    checked = []

    def check(shown, real):
        for excerpt in excerpts(shown):
            assert is_among(excerpt, real, 0.05), f"Run python -m tests.harness.tutorial.\n{excerpt}\n{real}"
            checked.append(excerpt)
        return shown

    page = PAGE.read_text("utf-8")
    follow(site, page, check)
    assert len(checked) >= 10

    advised = dict(
        Site(site.root / "quarry").rows("select component, proposed_interval_hours from results.action_list")
    )
    assert advised.pop("Pump/bearing") is None
    truths = {
        "Crusher": (2.4, 14_000, 12_000, 60_000, True),
        "Pump/mechanical seal": (3, 11_000, 9_000, 1_500, False),
        "Fan/belt": (3.5, 7_000, 5_000, 700, False),
    }
    for name, truth in truths.items():
        best = optimize.minimize_scalar(_true_cost_rate, bounds=(100, 3 * truth[1]), args=truth)
        assert re.search(rf"\| {name} \|.* {round(best.x, -2):,.0f} h \|\n", page)
        assert _true_cost_rate(advised[name], *truth) < 1.03 * best.fun


@pytest.mark.parametrize(
    ("real", "is_match"),
    [("So: replace  at\n4,900 h.", True), ("replace at 5,900 h", False), ("inspect at 4,850 h", False)],
)
def test_shown_output_must_keep_its_words_and_stay_near_its_numbers(real, is_match):
    assert is_among("replace at 4,850 h", real, 0.05) == is_match


def test_the_sample_never_overwrites_an_export(site):
    site.write("equipment.csv", "mine")
    with pytest.raises(ConfigurationError, match="never overwritten"):
        write_quarry(site.root)
    assert [path.read_text() for path in site.root.iterdir()] == ["mine"]


def _prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)


def _anchors(page):
    headings = re.findall(r"^#+ (.*)", _prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_within_the_manual_has_its_target():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", _prose(page)):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in _anchors(target)):
                broken.append(f"{page.relative_to(ROOT)}: {path}#{anchor}")
    assert not broken
