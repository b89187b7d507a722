"""The loading state alone. A night is a listing, written as `name=content name=content`."""

import os
import sys
from datetime import datetime

import polars as pl
import pytest

from flows.ingest.selection import select_uses
from flows.ingest.state import LoadingState
from tests.harness.nights import HEADER
from transforms.errors import ConfigurationError, InputError
from transforms.inputs.sources.source import Source
from warehouse.tables.audit import FINDINGS, REJECTED_ROWS
from warehouse.tables.raw import LOADS


def after(*nights, state=None):
    state = state or LoadingState()
    for night in nights:
        state.observe(dict(each.split("=") for each in night.split()), 1, datetime(2024, 1, 1))
    return state


def in_use(state, kind="work_orders", files="*"):
    uses = select_uses(state, [Source(kind=kind, files=files)])
    return "".join(use.load.hash for use in uses if use.status == "used")


@pytest.mark.parametrize(
    ("nights", "exports"),
    [
        (["o=A", "o=B o_prev=A", "o=C o_prev=B"], "ABC"),
        (["o=A", "o=B o_prev=A", "o=A o_prev=B"], "ABA"),
        (["o=A", "o=B o.1=A", "o=C o.1=B o.2=A", "o=D o.1=C o.2=B o.3=A"], "ABCD"),
        (["o1=A o2=B o3=A"], "ABA"),
        (["o1=A o2=B", "o2=B o3=A"], "ABA"),
        (["o1=A o2=B", "o1=A o2=B o1-copy=A"], "AB"),
        (["o1=A o2=B", "o01=A o02=B"], "AB"),
        (["o1=A o2=B", "", "o1=A o2=B"], "AB"),
        (["o1=A", "o1=A o2=A"], "A"),
        (["p1=A p2=S", "p1=B p2=T", "p1=A p2=T"], "ASBTA"),
    ],
)
def test_a_log_counts_each_export_once_and_in_order(nights, exports):
    assert in_use(after(*nights)) == exports


@pytest.mark.parametrize(
    ("nights", "sheets"),
    [
        (["a=A", "a=B", "b=B"], "B"),
        (["a=A", "b=A", "b=B"], "B"),
        (["draft=A real=B", "real=A"], "A"),
        (["draft=A real=B", "real=A", ""], "A"),
        (["a=A", "a=A b=A", "b=B"], "B"),
    ],
)
def test_a_sheet_is_replaced_by_whatever_takes_its_name(nights, sheets):
    assert in_use(after(*nights), "assets") == sheets


def test_a_withdrawal_follows_the_content_and_spares_earlier_versions():
    state = after("o=A", "o=B", "wrong=B again=B")
    assert {load.file for load in state.set_withdrawn("wrong", "", True)} == {"wrong", "again"}
    assert in_use(after("other=B o2=B", state=state)) == "A"
    assert in_use(after("other=C", state=state)) == "AC"


def test_a_withdrawn_sheet_gives_way_to_the_version_before_it():
    state = after("a=a1", "a=b2", "a=c3")
    state.set_withdrawn("a", "c", True)
    assert in_use(state, "assets") == "b2"


def test_a_backslash_in_files_gets_a_hint():
    for pattern in ("exports\\orders.csv", "exports\new.csv"):
        with pytest.raises(ConfigurationError, match="Write / for each backslash"):
            in_use(after("a=A"), files=pattern)


def test_rows_and_findings_name_a_renamed_file_as_it_is_now_without_reading_it_again(nights, monkeypatch):
    nights.export(["1,P1,failure,2024-01-01,1", "2,,failure,2024-01-02,1", "3,P1,failure,2024-01-03"]).load()
    (nights.site.root / "orders.csv").rename(nights.site.root / "orders-old.csv")
    monkeypatch.setattr("flows.ingest.versions.read_export", None)
    tables = nights.load().tables
    assert {*nights.orders("file"), *tables[REJECTED_ROWS]["file"], *tables[FINDINGS]["subject"]} == {
        "orders-old.csv"
    }
    assert "orders.csv" not in " ".join(tables[FINDINGS]["message"])


def test_loads_that_an_earlier_version_stored_by_name_are_placed(nights):
    first, second = ([f"1,P1,failure,2024-01-01,{cost}"] for cost in (1, 2))
    nights.configure("snapshot = true").export(first).load().export(second).load()
    stored = nights.store.read(LOADS).drop("loaded_as", "is_on_disk", "copy_of", "replaced_by")
    rotated = stored.head(1).with_columns(load_id=pl.lit(3, pl.Int64), file=pl.lit("orders_prev.csv"))
    nights.store.replace(LOADS, pl.concat([stored, rotated]))
    assert nights.export(first, "orders_prev.csv").load().orders("cost") == [2]
    assert nights.store.read(LOADS)["copy_of", "replaced_by"].rows() == [(None, 2), (None, None), (1, None)]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_name_that_is_not_utf8_is_read_unless_another_file_has_its_reading(nights):
    nights.export(["1,P1,failure,2024-01-01,1"], os.fsdecode(b"orders-M\xe4rz.csv"))
    assert nights.load().orders("file") == ["orders-März.csv"]
    with pytest.raises(InputError, match=r"orders-März\.csv is not UTF-8"):
        nights.write("orders-März.csv", HEADER).load()
