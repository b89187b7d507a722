"""Many versions of one export, read without the steps that follow."""

import random
from datetime import datetime, timedelta

import polars as pl
import pytest

from flows.commands.withdraw import withdraw_file
from flows.ingest import files, sources, versions
from tests.harness.nights import HEADER
from transforms.errors import ConfigurationError
from warehouse.storage.connection import connect
from warehouse.tables.audit import FILES, REJECTED_ROWS, SUPERSEDED_REJECTIONS
from warehouse.tables.inputs import METERS, WORK_ORDERS
from warehouse.tables.raw import READINGS


def order(number, cost=1, is_numbered=True):
    day = datetime(2020, 1, 1) + timedelta(number)
    return f"{number if is_numbered else ''},P{number % 3},failure,{day:%Y-%m-%d},{cost}"


def orders(numbers):
    return [order(number) for number in numbers]


def spy(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: (calls.append(given), function(*given))[1])
    return calls


@pytest.mark.parametrize("is_numbered", [True, False])
def test_dropping_repeated_rows_early_changes_no_order(nights, monkeypatch, is_numbered):
    chance, costs = random.Random(2), dict.fromkeys(range(30), 1)
    for night in range(7):
        costs[chance.choice(list(costs))] = chance.choice([1, 2, 3])
        del costs[chance.choice(list(costs))]
        costs[40 + night] = 1
        rows = [order(number, cost, is_numbered) for number, cost in costs.items()]
        nights.export(rows[-3:] if night % 3 == 2 else rows + rows[:1] * (night % 2), f"orders-{night}.csv")
        if night % 2:
            nights.load()
    nightly = nights.load().tables
    assert all(frame.equals(nightly[table]) for table, frame in nights.reload().tables.items())
    monkeypatch.setattr("transforms.inputs.combining.versions._without_repeated_rows", lambda rows, *_: rows)
    plain = nights.reload().tables
    assert plain[FILES].equals(nightly[FILES])
    assert sorted(plain[WORK_ORDERS].drop("file", "line").rows(), key=str) == sorted(
        nightly[WORK_ORDERS].drop("file", "line").rows(), key=str
    )


def test_a_night_reads_only_the_new_export_and_holds_only_distinct_rows(nights, monkeypatch):
    monkeypatch.setattr(files, "_COARSEST_CLOCK_SECONDS", -1)
    for night in range(4):
        for site in (0, 100):
            nights.export(
                [*orders(range(site, site + 20 + night)), f"x{site},P1,failure,soon,1"],
                f"orders-{night}-{site}.csv",
            )
    nights.load()
    read, hashed = spy(monkeypatch, versions, "read_export"), spy(monkeypatch, files, "file_hash")
    kept = spy(monkeypatch, sources, "fresh_findings")
    nights.export(orders(range(25)), "orders-9.csv").load()
    assert [call[0] for call in read] == [call[1] for call in hashed] == ["orders-9.csv"]
    assert kept[0][1][WORK_ORDERS].height == len(nights.orders()) == 25 + 23
    assert nights.tables[REJECTED_ROWS]["file"].to_list() == ["orders-3-0.csv", "orders-3-100.csv"]
    assert nights.tables[SUPERSEDED_REJECTIONS]["file"].to_list() == ["orders-0-0.csv", "orders-0-100.csv"]
    assert nights.tables[FILES]["rows_kept"].to_list() == [20, 20, 21, 21, 22, 22, 23, 23, 25]


def test_a_file_rewritten_with_its_size_and_date_is_noticed(nights, monkeypatch):
    monkeypatch.setattr(files, "_COARSEST_CLOCK_SECONDS", -1)
    monkeypatch.setattr("time.time", lambda: 2e9)
    nights.export([order(1, cost=1)]).load()
    assert nights.export([order(1, cost=2)]).load().orders("cost") == [2]


def test_small_files_are_added_to_a_large_cached_source_for_a_few_nights(nights, monkeypatch):
    monkeypatch.setattr(sources, "_ROWS_CACHED_ALWAYS", 10)
    monkeypatch.setattr(sources, "_MOST_FILES_READ_AGAIN", 2)
    nights.export(orders(range(100))).load()
    read = spy(monkeypatch, versions, "read_export")
    for night in range(4):
        nights.export([order(night, cost=5)]).load()
    assert len(read) == 1 + 2 + 3 + 1
    assert sum(nights.orders("cost")) == 96 + 4 * 5


def test_a_snapshot_forgets_a_deleted_order_and_loses_nothing(nights):
    nights.configure("snapshot = true").export(orders(range(20)), "orders-9.csv")
    nights.export(orders([*range(3), *range(4, 21)]), "orders-10.csv").load()
    assert "3" not in nights.orders()
    assert nights.tables[FILES]["status"].to_list() == ["replaced", "used"]
    assert "1 of the 20 rows" in nights.findings("snapshot_lost_rows")[0][1]
    assert not nights.findings("snapshot_shrank")
    assert len(nights.configure().load().orders()) == 21


def test_a_snapshot_that_shrinks_is_warned_of_until_it_is_whole_or_withdrawn(nights):
    nights.configure("snapshot = true").export(orders(range(40))).load()
    for last in (41, 42):
        [(severity, message)] = nights.export(orders(range(25, last))).load().findings("snapshot_shrank")
        assert severity == "warning"
        assert "25 of the 40 rows" in message
    assert not nights.export(orders(range(43))).load().findings("snapshot_shrank")
    assert nights.export(orders(range(100, 150)), "orders-south.csv").load().findings("snapshot_shrank")
    nights.load(lambda archive: archive.state.set_withdrawn("orders-s*.csv", "", True))
    assert len(nights.orders()) == 43


def test_an_old_snapshot_that_arrives_late_is_warned_of(nights):
    nights.configure("snapshot = true").export(orders(range(200)), "orders-2.csv").load()
    assert nights.export(orders(range(190)), "orders-1.csv").load().findings("snapshot_shrank")


def test_a_snapshot_of_meter_readings_forgets_a_deleted_one(nights):
    nights.site.write("meantime.toml", '[[source]]\nkind = "meters"\nfiles = "orders.csv"\nsnapshot = true')
    for days in ([1, 2, 3], [1, 3, 4]):
        nights.export([f"P1,2024-01-0{day},{day}" for day in days], header="asset_id,read_at,reading").load()
    assert nights.tables[METERS]["reading"].to_list() == [1, 3, 4]
    assert "line 3" in nights.findings("snapshot_lost_rows")[0][1]


@pytest.mark.parametrize(
    ("later", "severities"),
    [
        (range(22), ["info"]),
        ([*range(5), *range(6, 22)], ["warning"]),
        (range(2, 22), []),
        (range(20, 40), []),
    ],
    ids=["grown", "one deleted", "rolling window", "new orders only"],
)
def test_snapshot_is_suggested_for_whole_histories_only(nights, later, severities):
    nights.export(orders(range(20))).load().export(orders(later)).load()
    assert [severity for severity, _ in nights.findings("whole_history_export")] == severities


def test_versions_from_before_a_renamed_heading_still_count_and_take_other_corrections(nights):
    nights.configure('columns = { asset_id = "Machine" }')
    nights.export(orders([1]), header=HEADER.replace("asset_id", "Machine")).load()
    nights.export(
        ["P2,2,failure,2024-01-01,1,x"], header="Object,work_order_id,work_type,occurred_at,cost,more"
    )
    with pytest.raises(ConfigurationError, match="now on disk"):
        nights.load()
    nights.configure('columns = { asset_id = "Object", labour_hours = "cost" }').load()
    assert nights.orders("asset_id") == nights.reload().orders("asset_id") == ["P1", "P2"]
    assert nights.orders("labour_hours") == [1, 1]
    [(severity, message)] = nights.findings("earlier_mapping")
    assert severity == "info"
    assert 'columns.asset_id = ["Machine"]' in message
    with pytest.raises(ConfigurationError, match="no heading 'Objcet'"):
        nights.configure('columns = { asset_id = "Objcet" }').load()


def test_with_no_mapping_on_record_a_heading_is_found_by_its_place_with_a_warning(nights):
    nights.export(orders([1])).load()
    nights.store.replace(READINGS, pl.DataFrame({"load_id": []}))
    nights.configure('columns = { asset_id = "Object" }')
    nights.export(orders([2]), header=HEADER.replace("asset_id", "Object")).load()
    assert nights.orders("asset_id") == ["P1", "P2"]
    assert nights.findings("earlier_mapping")[0][0] == "warning"


def test_two_unreadable_versions_are_named_and_can_be_withdrawn_in_turn(published, capsys):
    published.write("inbox/a.csv", f"{HEADER}\n{order(3)}\n").run()
    with connect(published.warehouse, read_only=False) as connection:
        connection.execute("delete from raw.readings")
    published.write("inbox/a.csv", "Object,Type,Day\nP1,failure,2024-05-01\n")
    published.settings('columns = { asset_id = "Object", work_type = "Type", occurred_at = "Day" }')
    first, second = published.column("select hash[:12] from raw.loads order by load_id")
    with pytest.raises(ConfigurationError, match=f"run 2 loaded.*withdraw inbox/a.csv --hash {second}"):
        withdraw_file(published.root, "inbox/a.csv", first, is_withdrawn=True)
    assert "is withdrawn" in capsys.readouterr().err
    withdraw_file(published.root, "inbox/a.csv", second, is_withdrawn=True)
    assert published.column("select status from audit.files order by load_id") == [
        "withdrawn",
        "withdrawn",
        "used",
    ]
