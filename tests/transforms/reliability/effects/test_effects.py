import numpy as np
import polars as pl
import pytest
from lifelines import LogNormalAFTFitter, WeibullAFTFitter
from polars.testing import assert_frame_equal

from transforms.common.checks import check_table
from transforms.common.frames import conform, frame_of
from transforms.reliability.effects.positions import log_life_ratios
from transforms.reliability.effects.study import find_effects
from transforms.reliability.fits.fitting import fit_lives
from transforms.reliability.fits.settings import FitSettings
from warehouse.tables.audit import FINDINGS
from warehouse.tables.effects import EFFECTS
from warehouse.tables.fits import FITS
from warehouse.tables.lifetimes import ATTRIBUTES, LIFETIMES


def lives(assets, ages, failed=True, component="pump", **more):
    columns = {"component": component, "asset_id": assets, "age_hours": ages, "failed": failed}
    defaults = {"measure": "life", "entry_hours": 0.0, "count": 1, "ended_by": "failure"}
    return conform(LIFETIMES, pl.DataFrame(columns | defaults | more))


def described(assets, **values):
    rows = [
        {"subject": asset, "attribute": name, "level" if isinstance(value, str) else "value": value}
        for name, each in values.items()
        for asset, value in zip(assets, np.asarray(each).tolist(), strict=True)
        if value is not None
    ]
    return frame_of(ATTRIBUTES, rows)


def effects_of(lifetimes, attributes):
    settings = FitSettings(engine="batched")
    tables = find_effects(
        lifetimes, attributes, fit_lives(lifetimes, settings, cross_check=False)[FITS], settings
    )
    for table, frame in tables.items():
        check_table(table, frame)
    return tables


def names(size):
    return [f"A{number:03}" for number in range(size)]


@pytest.mark.parametrize(
    ("family", "fitter"), [("weibull", WeibullAFTFitter), ("lognormal", LogNormalAFTFitter)]
)
def test_coefficients_and_errors_match_lifelines(family, fitter):
    chance, size = np.random.default_rng(1), 300
    is_south, load = np.arange(size) % 3 == 0, chance.uniform(0, 50, size)
    noise = np.log(chance.exponential(size=size)) if family == "weibull" else chance.normal(size=size)
    life = np.exp(2 - 0.7 * is_south - 0.01 * load + 0.5 * noise)
    data = pl.DataFrame({"age": np.minimum(life, 9), "failed": life < 9, "south": is_south, "load": load})
    attributes = described(names(size), site=np.where(is_south, "south", "north"), load=load)
    tables = effects_of(lives(names(size), data["age"], data["failed"]), attributes)
    ours = tables[EFFECTS].filter(status="ok")
    peer = (
        fitter(alpha=0.1).fit(data.to_pandas(), "age", "failed").summary.droplevel(0).loc[["load", "south"]]
    )
    assert set(ours["distribution"]) == {family}
    np.testing.assert_allclose(ours["life_ratio"], peer["exp(coef)"], rtol=1e-4)
    np.testing.assert_allclose(ours["life_ratio_lower"], peer["exp(coef) lower 90%"], rtol=1e-4)
    assert tables[FINDINGS]["code"].to_list() == ["attribute_effect"] * 2


def test_bounds_hold_when_assets_differ_and_have_many_lives():
    chance, assets, components = np.random.default_rng(2), 16, 300
    frailty = np.repeat(chance.normal(0, 0.4, components * assets), 10)
    lifetimes = lives(
        np.tile(np.repeat(names(assets), 10), components),
        np.exp(frailty) * chance.weibull(2, len(frailty)),
        component=np.repeat(names(components), 10 * assets),
    )
    attributes = described(names(assets), site=["north"] * 12 + ["south"] * 4)
    south = effects_of(lifetimes, attributes)[EFFECTS].filter(level="south")
    covered = ((south["life_ratio_lower"] < 1) & (south["life_ratio_upper"] > 1)).mean()
    assert 0.85 < covered < 0.96
    assert_frame_equal(effects_of(lifetimes.reverse(), attributes)[EFFECTS].filter(level="south"), south)


def test_what_cannot_be_estimated_says_why():
    ages = np.random.default_rng(3).weibull(2, 40)
    site = np.array(["north"] * 20 + ["south"] * 12 + ["west"] * 4 + [None] * 4)
    attributes = described(
        names(40), site=site, maker=np.where(site == "south", "b", "a"), serial=names(40), colour=["red"] * 40
    )
    effects = effects_of(lives(names(40), ages, site != "west"), attributes)[EFFECTS]
    assert effects["attribute", "level", "status"].rows() == [
        ("maker", "a", "reference"),
        ("maker", "b", "confounded"),
        ("serial", None, "too_few_failures"),
        ("site", "north", "reference"),
        ("site", "south", "ok"),
        ("site", "west", "too_few_failures"),
    ]
    assert (effects["life_ratio"].is_null() == effects["reason"].is_not_null()).all()
    known = effects_of(lives(names(32), ages[:32]), attributes)[EFFECTS].filter(level="south")
    assert effects.filter(level="south")["life_ratio"].item() == pytest.approx(
        known["life_ratio"].item(), rel=0.02
    )


def test_counted_lines_of_life_data_equal_their_units_one_by_one():
    ages, load, count = [3.0, 5, 9, 2, 4, 4.5], np.array([1.0, 1, 1, 2, 2, 2]), [2, 1, 3, 1, 4, 2]
    listed = lives(None, ages, count=count, ended_by=None, closing_order=names(6))
    single = lives(names(13), np.repeat(ages, count))
    assert_frame_equal(
        effects_of(listed, described(names(6), load=load))[EFFECTS],
        effects_of(single, described(names(13), load=np.repeat(load, count)))[EFFECTS],
    )


def test_a_position_has_the_sum_of_its_effects_about_its_components_mean():
    row = {"component": "pump", "status": "ok"}
    effects = frame_of(
        EFFECTS,
        [
            row | {"attribute": "site", "level": "south", "log_life_ratio": -1.0, "standard_error": 0.5},
            row
            | {"attribute": "load", "reference_value": 10.0, "log_life_ratio": 0.1, "standard_error": 1.0},
        ],
    )
    positions = pl.DataFrame({"component": ["pump", "pump", "fan"], "asset_id": ["A", "B", "A"]})
    attributes = described("AB", site=["south", "north"], load=[12.0, None])
    assert log_life_ratios(positions, attributes, effects).rows() == [(-0.4, -0.375), (0.4, 0.375), (0, 0)]


def test_attributes_that_vary_only_between_components_give_no_rows():
    assert effects_of(lives(names(9), np.arange(1.0, 10)), described(["A001", "X"], site=["a", "b"]))[
        EFFECTS
    ].is_empty()
