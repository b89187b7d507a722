import pytest

from transforms.errors import ConfigurationError


def test_money_with_a_decimal_point(read_column):
    cells = {"$1,250.50": 1250.5, "($75.25)": -75.25, "75.25-": -75.25, "-$5": -5, "−3": -3, "1e3": 1000}
    cells |= {"1'200 CHF": 1200, "12,34,567.5": 1234567.5, "1,250": 1250, "NA": None, "-": None}
    cells |= dict.fromkeys(["about 5", "1,2,3", "--5", "(5", "inf", "5k", "1 2"], "rejected")
    assert read_column("cost", list(cells)) == list(cells.values())


def test_one_late_value_settles_the_mark(read_column):
    assert read_column("cost", ["1.250"] * 3000 + ["1\xa0310,5 €"])[-2:] == [1250, 1310.5]


def test_another_column_settles_the_mark(read):
    assert read("component;mttf_hours;shape\nseal;1.250;2,5", "components").kept["mttf_hours"][0] == 1250


@pytest.mark.parametrize("cells", [["1.250", "7"], ["1,250"], ["1.5", "2,5", "1.250"]])
def test_an_ambiguous_mark_is_refused(read_column, cells):
    with pytest.raises(ConfigurationError, match=r"in\.csv: cost .*decimal_mark"):
        read_column("cost", cells)


def test_the_setting_settles_the_mark(read_column):
    assert read_column("cost", ["1.250", "1.5"], decimal_mark=",") == [1250, "rejected"]


def test_a_comma_separated_file_has_decimal_points(read):
    assert read("component,shape\nseal,1.125", "components").kept["shape"][0] == 1.125


def test_durations(read_column):
    cells = {"3:30": 3.5, "40:00:00": 40, "90 min": 1.5, "1.5 h": 1.5, "1h 30m": 1.5, "PT2H15M": 2.25}
    cells |= {"1 days 03:00:00": 27, "2": 48, "1e1": 240}
    cells |= dict.fromkeys(["3m", "3:75", "-1", "-1:00", "2 km", "h", "1e300"], "rejected")
    assert read_column("downtime_hours", list(cells), units={"downtime_hours": "days"}) == list(
        cells.values()
    )


def test_a_share_may_be_a_percentage(read):
    assert read("component,logistic_share\nseal,25 %", "components").kept["logistic_share"][0] == 0.25
