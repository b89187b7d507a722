import pytest


@pytest.mark.parametrize(
    ("text", "units", "hours"),
    [
        ("component,mttr_hours,pm_cost\n,[min],EUR\na,90,5", {}, 1.5),
        ("component;mttr_hours;pm_cost\n-;Tage;€\na;2;5", {}, 48),
        ("component,mttr_hours,pm_cost\n,min,\na,90,5", {"mttr_hours": "hours"}, 90),
        ("component,mttr_hours (days),pm_cost [EUR]\na,2,5", {}, 48),
    ],
)
def test_units_that_the_file_states_apply(read, text, units, hours):
    reading = read(text, "components", units=units)
    assert reading.kept.select("component", "mttr_hours", "pm_cost").rows() == [("a", hours, 5)]
    assert reading.rejected.is_empty()


@pytest.mark.parametrize("row", ["H,", "FAN,", "A,USA", "D,H"])
def test_short_names_are_no_units(read, row):
    assert read(f"asset_id,site\n{row}\n", "assets").kept.height == 1
