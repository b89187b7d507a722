from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines import LogNormalFitter, WeibullFitter
from polars.testing import assert_frame_equal

from models.life.batch_estimate import estimate_batch
from transforms.common.frames import conform
from transforms.reliability.fits import rows
from transforms.reliability.fits.fitting import fit_lives
from transforms.reliability.fits.settings import FitSettings
from warehouse.tables.audit import FINDINGS
from warehouse.tables.fits import FITS, SURVIVAL_POINTS
from warehouse.tables.lifetimes import LIFETIMES


def planted(name, seed, size=40, shape=2.0, scale=1.0, late_share=0.3, watch=1.5):
    chance = np.random.default_rng(seed)
    entry = chance.uniform(0, 0.8, size) * (chance.random(size) < late_share)
    life = (entry**shape + chance.exponential(size=size)) ** (1 / shape)
    end = entry + chance.uniform(0.1, 1, size) * watch
    columns = {
        "age_hours": np.minimum(life, end) * scale,
        "entry_hours": entry * scale,
        "failed": life <= end,
        "count": chance.integers(1, 4, size),
    }
    return conform(
        LIFETIMES, pl.DataFrame(columns).with_columns(component=pl.lit(name), measure=pl.lit("life"))
    )


def fitted(lives, engine, **options):
    return fit_lives(lives, FitSettings(engine=engine), **options)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(
    st.integers(0, 10**6),
    st.sampled_from([4, 12, 80]),
    st.floats(0.4, 6),
    st.sampled_from([1e-3, 1, 1e6]),
    st.sampled_from([0, 0.4, 1]),
    st.sampled_from([0.5, 3]),
)
def test_the_engines_agree_on_every_column(seed, size, shape, scale, late_share, watch):
    lives = planted("x", seed, size, shape, scale, late_share, watch)
    batched, usual = (fitted(lives, engine, cross_check=False)[FITS] for engine in ("batched", "lifelines"))
    assert_frame_equal(batched.drop("engine"), usual.drop("engine"), rel_tol=1e-8, abs_tol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_batched_solver_matches_lifelines_called_directly(seed):
    lives = planted("x", seed)
    lognormal, weibull = fitted(lives, "batched", cross_check=False)[FITS].to_dicts()
    data = [lives[name].to_numpy() for name in ("age_hours", "failed", "entry_hours", "count")]
    for fit, fitter, names in (
        (weibull, WeibullFitter, ("scale_hours", "shape")),
        (lognormal, LogNormalFitter, ("mu", "sigma")),
    ):
        peer = fitter().fit(data[0], data[1], entry=data[2], weights=data[3])
        assert fit["engine"] == "batched"
        assert [fit[name] for name in names] == pytest.approx(peer.params_.tolist(), rel=1e-4, abs=1e-4)


def test_a_sample_gives_the_same_alone_as_in_a_batch():
    parts = [
        planted(f"c{seed}", seed, 3 + 5 * seed, late_share=seed % 3 / 2, watch=0.3 + seed % 2)
        for seed in range(9)
    ]
    together = fitted(pl.concat(parts), "batched", cross_check=False)
    alone = [fitted(part, "batched", cross_check=False) for part in parts]
    for table in (FITS, SURVIVAL_POINTS):
        assert_frame_equal(together[table], pl.concat(each[table] for each in alone), rel_tol=1e-9)


def test_auto_batches_a_large_fleet_and_a_wrong_solver_is_caught(monkeypatch):
    fleet = pl.concat(planted(f"c{seed}", seed) for seed in range(160))
    tables = fitted(fleet, "auto")
    assert set(tables[FITS]["engine"]) == {"batched"}
    assert not tables[FINDINGS]["code"].str.starts_with("engine").any()
    assert set(fitted(fleet.head(40), "auto")[FITS]["engine"]) == {"lifelines"}

    def off_by_two_percent(batch, families):
        return {
            family: replace(each, spread=each.spread * 1.02) for family, each in estimate_batch(batch).items()
        }

    monkeypatch.setattr(rows, "estimate_batch", off_by_two_percent)
    assert "engine_disagreement" in fitted(fleet, "auto")[FINDINGS]["code"]
