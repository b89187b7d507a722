from transforms.common.age_columns import as_computed, as_published, for_showing
from transforms.common.frames import frame_of
from warehouse.registry import tables_in
from warehouse.tables.components import COMPONENTS
from warehouse.tables.fits import FITS
from warehouse.tables.forecasts import FORECASTS
from warehouse.tables.lifetimes import CLOCKS, LIFETIMES

CLOCK_ROWS = frame_of(
    CLOCKS,
    [
        {"component": "van", "age_unit": "km", "units_per_hour": 5.0},
        {"component": "press", "age_unit": "cycles"},
    ],
)
SAMPLES = [("pump", "life"), ("van", "life"), ("press", "life"), ("press", "repair")]


def rows(table, **values):
    return frame_of(table, [{"component": name, "measure": measure} | values for name, measure in SAMPLES])


def test_ages_are_given_in_their_unit_and_as_hours_only_where_the_use_is_known():
    fits = rows(FITS, scale_hours=100.0, shape=2.0)
    published = as_published(FITS, fits, CLOCK_ROWS)
    assert published["scale_hours", "scale", "age_unit", "shape"].rows() == [
        (100, 100, "hours", 2),
        (100, 500, "km", 2),
        (None, 100, "cycles", 2),
        (100, 100, "hours", 2),
    ]
    assert published.schema == fits.schema
    assert as_computed(FITS, published)["scale_hours"].to_list() == [100] * 4
    shown = [for_showing(row) for row in published.to_dicts()]
    assert [(row["scale_hours"], row["shown_unit"]) for row in shown[1:3]] == [(100, "h"), (100, "cycles")]


def test_a_large_table_repeats_only_the_ages_that_are_not_hours():
    published = as_published(LIFETIMES, rows(LIFETIMES, age_hours=10.0), CLOCK_ROWS)
    assert published["age_hours", "age"].rows() == [(10, None), (10, 50), (None, 10), (10, None)]


def test_an_unknown_use_leaves_the_length_of_jobs_and_no_yearly_figure():
    known = {"mttr_hours": 4.0, "failure_cost": 9.0, "availability": 0.9, "operating_hours_per_year": 8760.0}
    published = as_published(COMPONENTS, frame_of(COMPONENTS, [{"component": "press"} | known]), CLOCK_ROWS)
    assert published.select(*known).rows() == [(4, 9, None, None)]
    year = frame_of(FORECASTS, [{"component": name, "failures": 2.0} for name in ("van", "press")])
    assert as_published(FORECASTS, year, CLOCK_ROWS)["failures"].to_list() == [2, None]


def test_no_other_column_has_the_name_of_an_age_in_its_unit():
    for table in tables_in("core", "results"):
        assert all(table[twin].type is table[name].type for name, twin in table.age_twins.items()), table
