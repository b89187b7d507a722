"""A synthetic plant of seals that wear out, which may begin to be replaced at an age."""

from datetime import datetime, timedelta

import numpy as np

START, CHANGED, END = datetime(2014, 1, 1), datetime(2020, 1, 1), datetime(2024, 1, 1)
SHAPE, SCALE, ASSETS = 3.0, 10_000, 20
_SETTINGS = f"""
[plant]
history_start = {START:%Y-%m-%d}
as_of = {END:%Y-%m-%d}
[costs]
failure_cost = 9000
pm_cost = 1000
[[source]]
kind = "work_orders"
files = "orders.csv"
[[source]]
kind = "assets"
files = "assets.csv"
"""


def write_worn_plant(site, replaced_at=np.inf):
    """From `CHANGED` on, a seal is replaced once it is `replaced_at` hours old."""
    generator, orders = np.random.default_rng(3), []
    changed, end = ((each - START) / timedelta(hours=1) for each in (CHANGED, END))
    for asset in range(ASSETS):
        now = 0.0
        while True:
            fails, due = now + SCALE * generator.weibull(SHAPE), max(now + replaced_at, changed + 24)
            if (now := min(fails, due)) >= end:
                break
            work, at = "failure" if fails < due else "replacement", START + timedelta(hours=now)
            orders.append(f"00{len(orders) + 100},P{asset},seal,{work},{at:%Y-%m-%d %H:%M},5")
    site.write("meantime.toml", _SETTINGS)
    site.write(
        "orders.csv",
        "work_order_id,asset_id,part,work_type,occurred_at,downtime_hours\n" + "\n".join(orders) + "\n",
    )
    assets = (f"P{asset},pump,{START:%Y-%m-%d}\n" for asset in range(ASSETS))
    return site.write("assets.csv", "asset_id,asset_class,installed_at\n" + "".join(assets))


def with_decisions(site, text):
    if not (site.root / "decisions.csv").exists():
        site.settings('[[source]]\nkind = "decisions"\nfiles = "decisions.csv"')
    return site.write("decisions.csv", text + "\n")
