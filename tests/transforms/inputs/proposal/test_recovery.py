"""Synthetic exports with a planted mapping, under meaningless headings, shuffled columns and decoys."""

import os
import random
import string
from datetime import datetime, timedelta

import pytest

SEEDS = range(int(os.environ.get("RECOVERY_SEEDS", "4")))
START = datetime(2021, 1, 1)
WORK_CODES = [
    ("Breakdown", "Planned service", "Inspection"),
    ("CM", "PM", "INSP"),
    ("Unscheduled", "Scheduled", "Safety check"),
    ("Störung", "Wartung", "Prüfung"),
]
OUTCOME_CODES = [("F", "S"), ("F", "C"), ("Failed", "Still running"), ("broken", "censored")]


def export(rng, columns, decoys):
    """The text of a file, and the heading that each planted column got."""
    count = len(next(iter(columns.values())))
    everywhere = {
        "person": lambda _: rng.choice(["Ann Lee", "Bo Chan", "Cy Diaz", "Di Eze"]),
        "priority": lambda _: rng.randint(1, 4),
        "centre": lambda _: f"CC-{rng.randint(1, 3)}00",
        "exported": lambda _: "2024-06-30",
        "row": lambda at: at + 1,
        "token": lambda _: f"{rng.getrandbits(64):016x}",
        "flag": lambda _: rng.choice("YN"),
        "grade": lambda _: rng.choice("ABCD"),
        "empty": lambda _: "",
    }
    cells = columns | {
        name: list(map(everywhere[name], range(count))) for name in rng.sample(sorted(everywhere), decoys)
    }
    names = rng.sample(sorted(cells), len(cells))
    headings = {
        name: "Z" + "".join(rng.sample(string.ascii_uppercase[20:], 3)) + str(at)
        for at, name in enumerate(names)
    }
    rows = [[headings[name] for name in names], *zip(*(cells[name] for name in names), strict=True)]
    sign = rng.choice(",;\t")
    return "".join(sign.join(map(str, row)) + "\n" for row in rows), {
        name: [headings[name]] for name in columns
    }


def fleet(rng):
    form = rng.choice(["P-{}", "EQ{}A", "4{}", "Pump {}"])
    return [form.format(number) for number in rng.sample(range(100, 900), 14)]


def orders(rng, assets, codes):
    times = sorted(START + timedelta(minutes=rng.randrange(1_500_000)) for _ in range(90))
    spelling = rng.choice(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %H:%M"])
    return {
        "work_order_id": [f"W{7000 + 3 * at}" for at in range(len(times))],
        "asset_id": [rng.choice(assets) for _ in times],
        "part": [rng.choice(["Bearing", "Seal", "Drive belt", "Housing"]) for _ in times],
        "work_type": [rng.choice(codes) for _ in times],
        "occurred_at": [time.strftime(spelling) for time in times],
        "finished_at": [(time + timedelta(hours=rng.randint(1, 60))).strftime(spelling) for time in times],
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_orders_alone(propose, seed):
    rng = random.Random(seed)
    codes = rng.choice(WORK_CODES)
    text, planted = export(rng, orders(rng, fleet(rng), codes), 4)
    [source] = propose(text).sources
    assert (source.kind, source.columns, source.work_types["failure"]) == ("work_orders", planted, [codes[0]])


@pytest.mark.parametrize("seed", SEEDS)
def test_orders_with_a_register_and_meters(propose, seed):
    rng = random.Random(1000 + seed)
    assets = fleet(rng)
    register = {
        "asset_id": assets,
        "asset_class": [rng.choice(["Pump", "Fan", "Air compressor"]) for _ in assets],
        "installed_at": [f"{START - timedelta(days=rng.randrange(3000)):%Y-%m-%d}" for _ in assets],
    }
    visits = [(asset, month, rng.randint(200, 700)) for asset in assets[:5] for month in range(1, 9)]
    hourly = {asset: rng.randint(300, 700) for asset in assets}
    meters = {
        "asset_id": [asset for asset, _, _ in visits],
        "read_at": [f"2022-{month:02}-15" for _, month, _ in visits],
        "reading": [hourly[asset] * month + jitter // 10 for asset, month, jitter in visits],
    }
    planted = {"work_orders": orders(rng, assets[:11], WORK_CODES[0]), "assets": register, "meters": meters}
    files = {kind: export(rng, columns, 3) for kind, columns in planted.items()}
    sources = propose(*(text for text, _ in files.values())).sources
    assert {source.kind: source.columns for source in sources} == {kind: files[kind][1] for kind in files}


@pytest.mark.parametrize("seed", SEEDS)
def test_life_data(propose, seed):
    rng = random.Random(2000 + seed)
    failed, suspended = rng.choice(OUTCOME_CODES)
    outcomes = rng.sample([failed] * 18 + [suspended] * 12, 30)
    lives = {
        "duration": [round(rng.weibullvariate(4000, 1.7)) + 1 for _ in outcomes],
        "failed": outcomes,
        "count": [1 if outcome == failed else rng.randint(2, 40) for outcome in outcomes],
    }
    text, planted = export(rng, lives, 4)
    [source] = propose(text).sources
    assert (source.kind, source.columns) == ("lifetimes", planted)
    assert source.outcomes == {"failed": [failed], "suspended": [suspended]}


@pytest.mark.parametrize("seed", SEEDS)
def test_no_mixture_of_cells_crashes(propose, seed):
    rng = random.Random(3000 + seed)
    headings = [
        "Asset", "Date", "Type", "Hours", "Event", "Downtime", "Odometer", "Site", "Status", "WO No",
        "Install date", "End", "Time", "Cost", "Part", "Qty", "Last inspected", "x", "#", "Size",
    ]  # fmt: skip
    pools = [
        ["2", "4 h", "1:30", "1e400", "-3", "0", "1,5"], ["P1", "P2", "0"], [""], ["F", "S", ""], ["1", "0"],
        ["2024-01-05", "2023-02-30", "05/06/2022", "9999-12-31", ""],
        ["2024-01-05", "2022-03-01"], ["10", "250"],
        ["start", "end", "Repair", "PM"], ["06:30", "25:00"], ["inf", "nan", "ü" * 70, "9" * 30],
    ]  # fmt: skip

    def table():
        columns = {heading: rng.choice(pools) for heading in rng.sample(headings, rng.randint(1, 7))}
        columns |= rng.choice([{}, {"Asset": pools[1], "Date": rng.choice(pools[5:7])}, {"Hours": pools[7]}])
        rows = [[rng.choice(pool) for pool in columns.values()] for _ in range(rng.choice([0, 1, 2, 12]))]
        return "".join(";".join(row) + "\n" for row in [["Note", *columns], *(["a", *row] for row in rows)])

    proposed = propose(table(), table())
    assert all(draft.outcomes or draft.doubts() for draft in proposed.drafts)
