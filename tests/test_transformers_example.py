import runpy
import shutil
from pathlib import Path

import numpy as np
import polars as pl

EXAMPLE = Path(__file__).parents[1] / "examples" / "transformers"


def test_synthetic_lives_get_a_plan_that_fills_the_cap_with_working_units(site):
    random = np.random.default_rng(0)
    lives, ages = 80 * random.weibull(3.5, 600), random.uniform(30, 80, 600)
    source = site.root / "supplied.csv"
    shutil.copytree(EXAMPLE, site.root, dirs_exist_ok=True, ignore=shutil.ignore_patterns("data", "output"))
    pl.DataFrame({"time": np.minimum(lives, ages), "event": 1.0 * (lives < ages), "entry": 0}).write_csv(
        source
    )
    runpy.run_path(str(EXAMPLE / "prepare.py"))["write_inputs"](source, site.root / "data")
    plan = site.compute().rows("select year, asset_id from results.renewal_plan")
    assert np.bincount([year for year, _ in plan]).tolist() == [0] + [20] * 10
    assert {name for _, name in plan} <= {f"T{at + 1}" for at in np.flatnonzero(lives >= ages)}
