"""A random tree with overlapping work on it, and its KPIs counted hour by hour with sets."""

import random
from collections import Counter
from datetime import datetime, timedelta
from itertools import pairwise

START, END = datetime(2023, 11, 1), datetime(2024, 3, 1)
MONTHS = [datetime(2023, 11, 1), datetime(2023, 12, 1), datetime(2024, 1, 1), datetime(2024, 2, 1)]
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
_PARTS = {"failure": ("seal", "bearing", "shaft"), "replacement": ("belt",), "inspection": (None,)}


def _hours(since, until):
    return {since + n * HOUR for n in range((until - since) // HOUR)}


def _runs(hours):
    """The first hour and the length of each unbroken run."""
    runs = []
    for hour in sorted(hours):
        if hour - HOUR in hours:
            runs[-1][1] += 1
        else:
            runs.append([hour, 1])
    return runs


def ratio(numerator, denominator):
    return numerator / denominator if denominator else None


class RandomPlant:
    def __init__(self, seed, size=12, orders=150):
        chance = random.Random(seed)
        ids = ["WORKS", *(f"N{number}" for number in range(1, size))]
        # Choosing among the last few makes it deep as well as ragged.
        self.parents = {"WORKS": None} | {
            ids[n]: chance.choice(ids[max(0, n - 3) : n]) for n in range(1, size)
        }
        self.assets = {
            name: {
                "asset_id": name,
                "parent_id": parent,
                "asset_class": None,
                "site": "mill",
                "installed_at": START,
            }
            | {"operating_hours_per_year": None, "replacement_value": None}
            for name, parent in self.parents.items()
        }
        for name in ids[1:]:
            if name not in self.parents.values() or chance.random() < 0.4:
                self.assets[name] |= {
                    "asset_class": "pump",
                    "site": chance.choice(["mill", "mine"]),
                    "installed_at": START + chance.choice([0, 0, 9]) * DAY,
                    "operating_hours_per_year": chance.choice([8760, 4380]),
                    "replacement_value": chance.randint(1, 9) * 10_000,
                }
        self.orders = [row for number in range(orders) for row in self._order(number, ids, chance)]
        self.figures = {name: self._count(name) for name in ids}

    def _order(self, number, ids, chance):
        kind = chance.choice(["failure", "failure", "replacement", "inspection"])
        status = "closed" if kind == "failure" else chance.choice(["closed"] * 4 + ["planned", "cancelled"])
        began = START + 9 * DAY + chance.randrange(111 * 24) * HOUR
        order = {
            "work_order_id": str(number),
            "work_type": kind,
            "status": status,
            "occurred_at": began,
            "finished_at": began + chance.randint(1, 160) * HOUR if status == "closed" else None,
            "due_at": None if kind == "failure" else began + chance.randint(0, 6) * DAY,
            "part": chance.choice(_PARTS[kind]),
            "cost": chance.randint(-1, 20) * 10,
            "labour_hours": chance.randint(1, 9),
        }
        return [order | {"asset_id": name} for name in chance.sample(ids, chance.choice([1, 1, 1, 2, 3]))]

    def write(self, site):
        site.write("meantime.toml", f"[plant]\nhistory_start = {START.date()}\nas_of = {END.date()}\n")
        for kind, rows in (("assets", list(self.assets.values())), ("work_orders", self.orders)):
            lines = [
                ",".join(rows[0]),
                *(",".join("" if v is None else str(v) for v in r.values()) for r in rows),
            ]
            site.write(f"{kind}.csv", "\n".join(lines) + "\n")
            site.settings(f'[[source]]\nkind = "{kind}"\nfiles = "{kind}.csv"')
        return site.settings("order_totals = []")

    def below(self, top):
        children = [name for name, parent in self.parents.items() if parent == top]
        return [top, *(name for child in children for name in self.below(child))]

    def _count(self, name):
        asset, own = self.assets[name], [order for order in self.orders if order["asset_id"] == name]
        rows = Counter(order["work_order_id"] for order in self.orders)

        def hours_of(*kinds, part=...):
            chosen = [
                o for o in own if o["work_type"] in kinds and o["finished_at"] and part in (..., o["part"])
            ]
            return set().union(*(_hours(o["occurred_at"], o["finished_at"]) for o in chosen))

        failed = hours_of("failure")
        planned = hours_of("replacement", "inspection") - failed
        repeats = {
            later
            for part in _PARTS["failure"] * bool(asset["asset_class"])
            for (first, length), (later, _) in pairwise(_runs(hours_of("failure", part=part)))
            if later - (first + length * HOUR) < 7 * DAY
        }
        months = {}
        for since, until in pairwise([*MONTHS, END]):
            month, sums = _hours(max(since, asset["installed_at"]), until), Counter()
            sums.update(
                unplanned_downtime_hours=len(month & failed), planned_downtime_hours=len(month & planned)
            )
            if asset["asset_class"]:
                sums.update(
                    observed_hours=len(month),
                    operating_hours=len(month - failed - planned) * asset["operating_hours_per_year"] / 8760,
                    value_years=asset["replacement_value"] * len(month) / 8760,
                )
            for first, length in _runs(failed):
                if first in month:
                    is_over = first + length * HOUR <= END
                    sums.update(failures=1, timed_repairs=is_over, repair_hours=length * is_over)
                    sums.update(rework_failures=bool(repeats & _hours(first, first + length * HOUR)))
            for order in own:
                sums.update(self._amounts(order, 1 / rows[order["work_order_id"]], since, until))
            months[since] = sums
        return months

    def _amounts(self, order, share, since, until):
        amounts, done, due = {}, order["finished_at"] or datetime.max, order["due_at"]
        if order["status"] == "closed" and since <= order["occurred_at"] < until:
            amounts |= {"orders": share, "cost": order["cost"], "labour_hours": order["labour_hours"]}
            if order["work_type"] == "failure":
                amounts |= {"failure_orders": share, "failure_cost": order["cost"]}
            else:
                amounts |= {"planned_orders": share, "planned_labour_hours": order["labour_hours"]}
        if order["status"] == "cancelled":
            return {"pm_cancelled": share * (since <= due < until)}
        if due and since <= due < until:
            amounts |= {"pm_due": share, "pm_on_time": share * (done.date() <= due.date())}
        if order["occurred_at"] < until and (done > END if until == END else done >= until):
            amounts |= {
                "backlog_orders": share,
                "backlog_age_days": share * (until - order["occurred_at"]) / DAY,
            }
        return amounts

    def total(self, names, months=MONTHS):
        sums = Counter()
        for name in names:
            for month in months:
                sums.update(self.figures[name][month])
        return sums

    def kpis(self, names, months=MONTHS):
        s = self.total(names, months)
        lost, planned, observed = (
            s["unplanned_downtime_hours"],
            s["planned_downtime_hours"],
            s["observed_hours"],
        )
        return {
            "mtbf_hours": ratio(s["operating_hours"], s["failures"]),
            "mttr_hours": ratio(s["repair_hours"], s["timed_repairs"]),
            "availability": ratio(observed - lost - planned, observed),
            "availability_without_planned": ratio(observed - lost - planned, observed and observed - planned),
            "timed_share": ratio(s["failures"], s["failures"]),
            "cost": s["cost"],
            "cost_to_value": ratio(s["cost"], s["value_years"]),
            "planned_share": ratio(s["planned_orders"], s["orders"]),
            "planned_labour_share": ratio(s["planned_labour_hours"], s["labour_hours"]),
            "pm_compliance": ratio(s["pm_on_time"], s["pm_due"]),
            "backlog_orders": s["backlog_orders"] / len(months),
            "backlog_age_days": ratio(s["backlog_age_days"], s["backlog_orders"]),
            "rework_share": ratio(s["rework_failures"], s["failures"]),
        }
