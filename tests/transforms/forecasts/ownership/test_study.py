from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.random import default_rng

from flows.project import open_project
from flows.run.stages.plant import measure_plant
from transforms.errors import ConfigurationError

END = datetime(2024, 1, 1)
YEAR = timedelta(days=365)
PRICED = "[economics.class.Van]\nprice = 20000\n"
SOURCES = """
[plant]
history_start = 2004-01-01
as_of = 2024-01-01
[[source]]
kind = "work_orders"
files = "orders.csv"
[[source]]
kind = "assets"
files = "assets.csv"
"""


def write_fleet(site, upkeep, ages=range(1, 13), on="{}", more_assets="", value=""):
    """A van of each age, with quarterly orders that add up to `upkeep(van, age)` a year."""
    assets, orders = [], []
    for years in ages:
        van, installed = f"V{years}", END - years * YEAR
        assets.append(f"{van},van,{installed},,{value}\n{van}-E,engine,{installed},{van},")
        for age in np.arange(0.125, years, 0.25):
            orders.append(f"{on.format(van)},failure,{installed + age * YEAR},{upkeep(van, age) / 4},2")
    heading = "asset_id,asset_class,installed_at,parent_id,replacement_value\n"
    site.write("assets.csv", heading + "\n".join(assets) + "\n" + more_assets)
    site.write("orders.csv", "asset_id,work_type,occurred_at,cost,downtime_hours\n" + "\n".join(orders))
    return site.settings(SOURCES)


def life_of(results):
    query = "select status, economic_life_years, equivalent_annual_cost from results.economic_lives"
    return results.rows(query)[0]


def test_upkeep_that_rises_in_a_line_gives_the_square_root_rule_with_downtime_and_sub_assets(site):
    write_fleet(site, lambda _, age: 1600 * age, on="{}-E").settings(PRICED + "downtime_cost_per_hour = 10")
    results = site.compute(through=measure_plant)
    # Price / T + slope * T / 2 is least at T = sqrt(2 * price / slope). Downtime adds 80 a year.
    assert life_of(results) == ("found", 5, pytest.approx(8080, rel=0.01))
    verdicts = results.rows(
        "select age_years, is_past_economic_life, years_to_keep from results.replace_or_keep"
    )
    assert sorted(verdicts) == [(age, age >= 5, max(5 - age, 0)) for age in range(1, 13)]
    # A van of three has two years left, which save 8,000 each and cost 5,600 and 7,200.
    limit = results.column("select repair_limit from results.replace_or_keep where asset_id = 'V3'")
    assert limit == [pytest.approx(3200, rel=0.03)]


def test_a_young_van_with_a_bad_record_is_replaced_and_one_of_unknown_age_is_not_judged(site):
    write_fleet(site, lambda van, age: 1600 * age * (4 if van == "V3" else 1), more_assets="X,van,,,")
    results = site.settings(PRICED).compute(through=measure_plant)
    query = "select asset_id, is_past_economic_life from results.replace_or_keep where asset_id in "
    assert sorted(results.rows(query + "('V3', 'V4', 'X')")) == [("V3", True), ("V4", False), ("X", None)]


@pytest.mark.parametrize(
    ("upkeep", "ages", "status"),
    [
        (
            lambda van, age: default_rng([int(van[1:]), int(8 * age)]).gamma(4, 750),
            range(1, 13),
            "costs_do_not_rise",
        ),
        (lambda _, age: 100 * age, range(1, 13), "beyond_ages_seen"),
        (lambda _, age: 0, range(1, 13), "input_missing"),
        (lambda _, age: 1600 * age, [2], "input_missing"),
    ],
)
def test_no_age_is_given_where_the_records_show_none(site, upkeep, ages, status):
    results = write_fleet(site, upkeep, ages).settings(PRICED).compute(through=measure_plant)
    assert life_of(results) == (status, None, None)
    assert not any(results.column("select is_past_economic_life from results.replace_or_keep"))


def test_one_machine_is_priced_from_the_register_and_a_misspelt_class_is_a_warning(site):
    write_fleet(site, lambda _, age: 1600 * age, [12], value=20000).settings(PRICED.replace("Van", "vann"))
    results = site.compute(through=measure_plant)
    assert life_of(results) == ("found", 5, pytest.approx(8000, rel=0.01))
    [message] = results.column("select message from audit.findings where code = 'unknown_class'")
    assert "Did you mean 'van'?" in message


@pytest.mark.parametrize(("resale", "words"), [("20", "no share"), ("[30000]", "above the price")])
def test_an_impossible_resale_is_refused(site, resale, words):
    with pytest.raises(ConfigurationError, match=words):
        open_project(site.settings(f"{PRICED}resale = {resale}").root)
