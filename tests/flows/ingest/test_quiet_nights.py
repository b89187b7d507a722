"""A small export is judged with the earlier ones of its source."""

import json
from datetime import datetime

import pytest

from flows.ingest.rejections import require_few_rejections
from transforms.errors import ConfigurationError, InputError

ORDER = {"work_order_id": "W1", "asset_id": "P1", "work_type": "failure", "occurred_at": "2024-01-15"}
LATER = ORDER | {"work_order_id": "W2", "occurred_at": "2024-02-15"}


def test_a_figure_or_date_that_reads_two_ways_is_read_as_before_unless_the_exports_disagree(nights):
    nights.export(['1,P1,failure,25/01/2024,"1.000,50"'], "orders-1.csv")
    nights.export(["2,P1,failure,03/02/2024,1.250"], "orders-2.csv").load()
    assert nights.orders("cost") == [1000.5, 1250]
    assert nights.orders("occurred_at")[1] == datetime(2024, 2, 3)
    assert len(nights.findings("read_as_before")) == 2
    nights.export(["3,P1,failure,2024-03-01,7.5"], "orders-3.csv")
    with pytest.raises(ConfigurationError, match=r"orders-4\.csv.*decimal_mark"):
        nights.export(["4,P1,failure,2024-03-02,1.250"], "orders-4.csv").load()


def test_a_year_that_stood_first_still_does(nights):
    nights.export(["1,P1,failure,99/01/25,1"], "orders-1.csv")
    nights.export(["2,P1,failure,02/03/14,1"], "orders-2.csv").load()
    assert nights.orders("occurred_at")[1] == datetime(2002, 3, 14)


def test_a_few_bad_rows_pass_among_earlier_ones_but_a_wrong_mapping_does_not(nights):
    nights.export([f"{number},P1,failure,2024-01-15,1" for number in range(500)], "orders-0.csv")
    nights.export([f"a{number},P1,ZZ,2024-02-15,1" for number in range(6)], "orders-1.csv")
    require_few_rejections(nights.load().tables, 0.2)
    with pytest.raises(InputError, match=r"orders-1\.csv"):
        require_few_rejections(nights.tables, 0)
    nights.export([f"b{number},P1,ZZ,2024-03-15,1" for number in range(6)], "orders-2.csv")
    with pytest.raises(InputError, match=r"orders-2\.csv: 6 of 6"):
        require_few_rejections(nights.load().tables, 0.2)


@pytest.fixture
def service(nights):
    def service(*replies, settings=""):
        nights.write("meantime.toml", f'[[source]]\nkind = "work_orders"\nfiles = "*.json*"\n{settings}')
        for night, reply in enumerate(replies):
            is_text = isinstance(reply, str)
            nights.write(f"{night}.json{'l' * is_text}", reply if is_text else json.dumps(reply))
        return nights.load()

    return service


def test_json_with_no_records_is_a_quiet_night(service):
    links = [{"rel": "self"}]
    quiet = ([], {"count": 0, "value": []}, {"value": [], "links": links}, "")
    nights = service({"value": [], "next": "none"}, {"value": [ORDER], "links": links}, *quiet)
    assert nights.orders() == ["W1"]
    assert "warning" not in nights.column("select severity from audit.findings")


def test_an_error_reply_or_an_empty_snapshot_is_no_quiet_night(service):
    with pytest.raises(InputError, match=r"1\.json.*no list of records"):
        service({"value": [ORDER]}, {"error": "expired", "details": []})
    with pytest.raises(InputError, match="no list of records"):
        service({"value": [ORDER]}, {"value": []}, settings="snapshot = true")


@pytest.mark.parametrize("labour", [[{"craft": "fitter"}], [], ["fitter"]])
def test_a_lone_record_is_a_record_whatever_lists_it_holds(service, labour):
    assert service(*(json.dumps(each | {"labour": labour}) for each in (ORDER, LATER))).orders() == [
        "W1",
        "W2",
    ]


@pytest.mark.parametrize("damage", [{"damage": None}, {"damage": {}}, {"damage": {"code": None}}, {}])
def test_a_key_that_no_record_shows_is_empty(service, damage):
    mapping = 'columns = { failure_mode = "damage.code" }'
    nights = service([ORDER | {"damage": {"code": "leak"}}], [LATER | damage], settings=mapping)
    assert nights.orders("failure_mode") == ["leak", None]
    assert bool(nights.findings("omitted_keys")) == (not damage)


def test_a_renamed_key_is_still_refused(service):
    with pytest.raises(ConfigurationError, match="no heading 'code'"):
        service(
            [ORDER | {"code": "a"}], [LATER | {"kode": "b"}], settings='columns = { failure_mode = "code" }'
        )
