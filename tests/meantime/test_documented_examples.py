"""The examples in docs/guide/python.md and in the interface's docstrings give the output that they show."""

import doctest
import re
from pathlib import Path

import matplotlib
import pytest

import meantime
from meantime import condition, fitting, policies, projects
from models.life import distribution, estimate, sample

PAGE = (Path(__file__).parents[2] / "docs/guide/python.md").read_text("utf-8")


@pytest.mark.slow
def test_the_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", PAGE, re.S))
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(examples, {}, "page", None, 0))
    assert outcome.attempted > 30
    assert not outcome.failed


@pytest.mark.slow
@pytest.mark.parametrize("module", [condition, fitting, policies, projects, distribution, estimate, sample])
def test_the_docstrings(module):
    outcome = doctest.testmod(module, verbose=False)
    assert outcome.attempted
    assert not outcome.failed


def test_every_supported_name_is_on_the_page_and_has_a_docstring():
    for name in [*meantime.__all__, "nightly"]:
        assert name in PAGE
        assert getattr(meantime, name).__doc__
