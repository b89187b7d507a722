from datetime import datetime, timedelta

import numpy as np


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
