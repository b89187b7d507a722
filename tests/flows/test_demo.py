import math
import shutil

import pytest

from flows.demo.files import demo_files, write_demo
from flows.demo.plant import CLASSES
from transforms.errors import ConfigurationError

RENEWED = [
    pytest.param(f"{kind.name}/{part.name}", part, id=part.name)
    for kind in CLASSES
    for part in kind.parts
    if not part.is_patched and kind.name != "transformer"
]


@pytest.mark.parametrize(("component", "part"), RENEWED)
def test_the_planted_life_and_repair_time_are_recovered(demo, component, part):
    [(scale, scale_upper, shape, shape_upper)] = demo.rows(
        "select scale_hours, scale_upper_hours, shape, shape_upper from results.fits "
        f"where component = '{component}' and distribution = 'weibull' "
        f"and measure = '{'to_alarm' if part.warning else 'life'}'"
    )
    # Twice the 90% half-width is 3.3 standard errors.
    assert abs(math.log(scale / part.scale_hours)) < 2 * math.log(scale_upper / scale)
    assert abs(math.log(shape / part.shape)) < 2 * math.log(shape_upper / shape)
    assert shape == pytest.approx(part.shape, rel=0.25)
    assert demo.column(
        f"select mttr_hours from results.components where component = '{component}' and scenario = 'base'"
    ) == [pytest.approx(part.repair_hours, rel=0.25)]


def test_the_planted_oddities_are_found(demo):
    assert demo.column("select subject from audit.findings where code = 'trend'") == ["compressor/valves"]
    assert demo.column("select count(*) from audit.rejected_rows") == [4]
    assert demo.rows(
        "select component, basis from results.components where basis <> 'history' and scenario = 'base'"
    ) == [("transformer/winding", "handbook")]


def test_the_run_under_prefect_prints_the_advice_and_no_noise(demo):
    said = demo.printed
    assert "pump/seal" in said
    assert not [word for word in ("Traceback", "Flow run", "Task run", "INFO", "WARNING") if word in said]


def test_a_second_run_without_prefect_gives_identical_results(demo):
    first = demo.snapshot("core", "results")
    shutil.rmtree(demo.root / "output" / ".cache")
    demo.run()
    assert demo.snapshot("core", "results") == first


def test_the_demo_is_seeded_and_never_overwrites(pumps):
    assert demo_files() == demo_files()
    with pytest.raises(ConfigurationError, match="other files"):
        write_demo(pumps.root)


def test_the_pumps_bearings_are_replaced_on_their_vibration(demo, tmp_path):
    [(task, limit)] = demo.rows(
        "select task, action_limit from results.action_list join results.condition_models using (component) "
        "where component = 'pump/bearing' and is_useful"
    )
    assert (task, 7 < limit < 11.2) == ("condition_replacement", True)
    assert demo.invoke("explain", "pump/bearing", "--html", tmp_path / "page.html").returncode == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert (page.count("vibration (mm/s)") >= 12, "too extreme to draw" in page) == (True, False)
