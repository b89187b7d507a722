from datetime import datetime, timedelta

import numpy as np
import pytest

from transforms.common.frames import frame_of
from transforms.reliability.components.profiles import Profiles
from transforms.worklists.briefing import BRIEFING_SOURCES, write_briefing
from warehouse.tables.forecasts import POSITION_FORECASTS
from warehouse.tables.worklists import BRIEFING, WATCH_LIST


def compute_vans(site, counts):
    """Each van fails so many times, at random over five years."""
    random, start = np.random.default_rng(0), datetime(2019, 1, 1)
    lines = [
        f"V{van},van,failure,{start + timedelta(days=day):%Y-%m-%d %H:%M}"
        for van, count in enumerate(counts)
        for day in random.uniform(0, 5 * 365, count)
    ]
    site.write("orders.csv", "\n".join(["asset_id,asset_class,work_type,occurred_at", *lines]))
    return site.write("meantime.toml", '[[source]]\nkind = "work_orders"\nfiles = "orders.csv"').compute()


def test_ids_seen_once_or_twice_are_nobodys_peers(site):
    random = np.random.default_rng(1)
    found = compute_vans(site, [150, *random.poisson(40, 20), *random.geometric(0.6, 300)])
    assert found.column("select asset_id from results.watch_list where is_worse_than_peers") == ["V0"]


@pytest.mark.parametrize(("caught", "leads"), [(0.1, False), (0.15, False), (0.4, True)])
def test_a_watch_list_leads_only_if_earlier_ones_beat_chance(caught, leads):
    record = {"past_failures": 20, "past_listed_share": 0.1, "past_caught_share": caught}
    listed = {"asset_id": "V0", "is_likely_to_fail": True, "horizon_days": 30, "failure_probability": 0.5}
    results = {table: frame_of(table) for table in BRIEFING_SOURCES} | {
        WATCH_LIST: frame_of(WATCH_LIST, [listed | record]),
        POSITION_FORECASTS: frame_of(POSITION_FORECASTS, [{"failure_probability_30_days": 0.1}]),
    }
    topics = write_briefing(results, Profiles(), None, "")[BRIEFING]["topic"]
    assert ("watch" in topics) == leads
