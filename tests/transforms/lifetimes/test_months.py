from datetime import datetime

import pytest


def test_monthly_kpis_match_a_hand_calculation(pumps):
    pumps.write(
        "inbox/a.csv",
        """
        asset_id,asset_class,work_type,occurred_at,finished_at,cost
        P1,pump,inspection,2024-01-01,,5
        P1,pump,failure,2024-01-31 18:00,2024-02-01 04:00,100
        P2,pump,replacement,2024-02-10,2024-02-10 02:00,30
        """,
    ).run("2024-04-11")
    assert pumps.rows(
        "select month, failures, observed_hours, downtime_hours, mtbf_hours, mttr_hours, cost, planned_share "
        "from bi.monthly_kpis"
    ) == [
        (datetime(2024, 1, 1), 1, 2 * 744, 6, 2 * 744 - 6, 10, 105, 0),
        (datetime(2024, 2, 1), 0, 2 * 696, 6, None, None, 30, 1),
        (datetime(2024, 3, 1), 0, 2 * 744, 0, None, None, None, None),
        (datetime(2024, 4, 1), 0, 2 * 240, 0, None, None, None, None),
    ]


def test_monthly_kpis_add_up_to_the_positions(demo):
    totals = "select sum(failures), sum(observed_hours), sum(downtime_hours) from "
    assert demo.rows(totals + "bi.monthly_kpis")[0] == pytest.approx(
        demo.rows(totals + "core.positions")[0], rel=1e-3
    )
