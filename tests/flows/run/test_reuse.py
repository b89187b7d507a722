import shutil

import polars as pl
import pytest

from flows.run import fingerprint

SYSTEM = """
[[source]]
kind = "components"
files = "parts.csv"

[system.line]
top = "all"
blocks.all.series = ["valve"]
"""


@pytest.fixture(scope="module")
def first_output(tmp_path_factory):
    return tmp_path_factory.mktemp("reuse") / "output"


@pytest.fixture
def plant(pumps, first_output):
    """After one run, which is made once."""
    pumps.settings(SYSTEM).write("parts.csv", "component,mttf_hours,mttr_hours\nvalve,900,100\n")
    if first_output.exists():
        shutil.copytree(first_output, pumps.root / "output")
    else:
        pumps.run()
        shutil.copytree(pumps.root / "output", first_output)
    return pumps


def reused(site):
    return set(site.column("select step from audit.steps where is_reused"))


def everything(site):
    return {name: sorted(rows, key=str) for name, rows in site.snapshot("core", "results").items()}


def test_only_the_steps_that_a_change_reaches_run_again(plant):
    assert not reused(plant)
    plant.run()
    assert {"Test for trends", "System line"} <= reused(plant)
    plant.write("parts.csv", "component,mttf_hours,mttr_hours\nvalve,400,100\n").run()
    assert "Test for trends" in reused(plant)
    assert plant.column("select availability from results.systems") == [pytest.approx(0.8)]
    incremental = everything(plant)
    shutil.rmtree(plant.root / "output")
    plant.run()
    assert everything(plant) == incremental


def test_other_code_reuses_nothing(plant, monkeypatch):
    monkeypatch.setattr(fingerprint, "code_version", lambda: "next")
    plant.run()
    assert not reused(plant)


def test_a_damaged_cache_is_recomputed(plant):
    before = everything(plant)
    for path in (plant.root / "output/.cache").glob("*/*.*"):
        path.write_bytes(b"PAR1")
    plant.run()
    assert not reused(plant)
    assert everything(plant) == before


def test_fingerprints_tell_near_values_apart():
    frame = pl.DataFrame({"a": [1, 2], "b": [2, 1]})
    values = [
        1,
        1.0,
        "1",
        b"1",
        True,
        None,
        [1],
        [[1]],
        {"a": 1},
        frame,
        frame.reverse(),
        frame.cast(pl.Float64),
    ]
    assert len({fingerprint.fingerprint(value) for value in values}) == len(values)
    assert fingerprint.fingerprint(frame) == fingerprint.fingerprint(frame.clone())
