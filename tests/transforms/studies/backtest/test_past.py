from datetime import datetime, timedelta

import pytest

from transforms.common.frames import frame_of
from transforms.studies.backtest.past import known_on, plan_dates
from warehouse.tables.inputs import ASSETS, INPUTS_BY_KIND, LIFE_DATA, METERS, WORK_ORDERS

START, CUT = datetime(2020, 1, 1), datetime(2023, 1, 1)


def test_what_was_learnt_after_the_date_is_taken_out():
    early, late = datetime(2022, 12, 30), datetime(2023, 1, 5)
    order = {"occurred_at": early, "cost": 5.0}
    rows = {
        WORK_ORDERS: [
            order | {"downtime_hours": 3.0},
            order | {"finished_at": late},
            order | {"downtime_hours": 100.0},
            order | {"occurred_at": late},
        ],
        ASSETS: [{"retired_at": early}, {"retired_at": late}, {"installed_at": late}],
        METERS: [{"read_at": early}, {"read_at": late}],
        LIFE_DATA: [{"duration": 5.0}],
    }
    known = known_on({table: frame_of(table, rows.get(table, ())) for table in INPUTS_BY_KIND.values()}, CUT)
    assert known[WORK_ORDERS]["finished_at", "downtime_hours", "cost"].rows() == [
        (None, 3, 5),
        *[(None,) * 3] * 2,
    ]
    assert known[ASSETS]["retired_at"].to_list() == [early, None]
    assert (known[METERS].height, known[LIFE_DATA].height) == (1, 0)


@pytest.mark.parametrize(("days", "horizon", "dates"), [(3650, 365, 6), (730, 90, 5), (100, 30, 2)])
def test_the_horizon_suits_the_length_of_the_history(days, horizon, dates):
    end = START + timedelta(days=days)
    found, ahead = plan_dates(START, end, [], None)
    assert (ahead.days, len(found), found[-1] + ahead) == (horizon, dates, end)
