import gzip
import io
import json
import zipfile
from datetime import UTC, datetime, timedelta

import polars as pl
import pytest

from transforms.errors import ConfigurationError, InputError, UnsettledInputError
from transforms.inputs.formats import limits

FAILURES = {"defaults": {"work_type": "failure"}}
CSV = "asset_id,occurred_at,cost,description\n007,2024-02-01 06:30,1.125,Kühler\nP2,2024-03-01,,\n"
ROWS = [("007", datetime(2024, 2, 1, 6, 30), 1.125, "Kühler"), ("P2", datetime(2024, 3, 1), None, None)]
NAMES = ["asset_id", "occurred_at", "cost", "description"]
RECORDS = [dict(zip(NAMES, (row[0], row[1].isoformat(), *row[2:]), strict=True)) for row in ROWS]


def zipped(files, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def parquet(frame):
    out = io.BytesIO()
    frame.write_parquet(out)
    return out.getvalue()


FORMS = {
    "gzip": gzip.compress(CSV.encode("cp1252")),
    "zip": zipped({"a/orders.csv": CSV, "__MACOSX/._orders.csv": b"\0\5", "plan.pdf": b"%PDF-1.4"}),
    "zip of several": zipped({"orders.csv": CSV.encode("cp1252"), "readme.txt": "Ask the planner"}),
    "parquet": parquet(pl.DataFrame(ROWS, NAMES, orient="row")),
    "json": json.dumps(RECORDS, indent=1).encode(),
    "json lines": "\n".join(map(json.dumps, RECORDS)).encode(),
    "wrapped json": json.dumps({"count": 2, "d": {"results": RECORDS}, "links": [{"rel": "x"}]}).encode(),
    "gzip of json": gzip.compress(json.dumps(RECORDS).encode("utf-16")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rows(read, form):
    reading = read(FORMS[form], **FAILURES)
    assert (reading.kept.select(NAMES).rows(), reading.rejected.height) == (ROWS, 0)


@pytest.mark.parametrize("form", ["gzip", "zip", "parquet", "json", "wrapped json"])
def test_half_a_file_is_refused(read, form):
    with pytest.raises(UnsettledInputError, match="cut short"):
        read(FORMS[form][:-30], **FAILURES)


def test_the_files_of_an_archive_are_its_sheets(read, workbook):
    book = workbook({"Pumps": [["asset_id"], ["B"]]})
    data = zipped({"north.csv": "asset_id;site\nНасос;x\n".encode("cp1251"), "south.xlsx": book})
    assert read(data, "assets", sheet="north.csv", encoding="cp1251").kept["asset_id"].item() == "Насос"
    assert read(data, "assets", sheet="south.xlsx/Pumps").kept["asset_id"].item() == "B"
    with pytest.raises(ConfigurationError, match=r"'a\.csv', 'b\.csv'.*`sheet"):
        read(zipped({"a.csv": CSV, "b.csv": CSV}), **FAILURES)


def test_typed_values_mean_the_same_whatever_the_settings(read):
    frame = pl.DataFrame(
        {
            "asset": [{"id": 12345678901234567}],
            "occurred_at": [datetime(2024, 2, 1, 6, tzinfo=UTC)],
            "downtime_hours": [timedelta(minutes=90)],
            "cost": [1.125],
            "photos": [[1, 2]],
        }
    ).with_columns(pl.col("occurred_at").dt.convert_time_zone("Europe/Berlin"))
    text = '[{"asset": {"id": 12345678901234567}, "occurred_at": 1706767200, '
    text += '"downtime_hours": 1.500, "cost": 1.125}]'
    for data in (parquet(frame), text):
        kept = read(data, columns={"asset_id": "asset.id"}, decimal_mark=",", **FAILURES).kept
        assert kept.select("asset_id", "occurred_at", "downtime_hours", "cost").rows() == [
            ("12345678901234567", datetime(2024, 2, 1, 6), 1.5, 1.125)
        ]


def test_the_encoding_of_json_is_never_guessed(read):
    data = '[{"asset_id": "Насос"}]'.encode("cp1251")
    assert read(data, "assets", encoding="cp1251").kept["asset_id"].item() == "Насос"
    with pytest.raises(ConfigurationError, match="`encoding`"):
        read(data, "assets")


LONG = "asset_id\n" + "P1\n" * 10**6
TOO_BIG = {
    "gzip": lambda: gzip.compress(LONG.encode()),
    "zip": lambda: zipped({"a.csv": LONG}),
    "parquet rows": lambda: parquet(pl.select(asset_id=pl.repeat("P1", 10**7))),
    "parquet text": lambda: parquet(pl.select(asset_id=pl.repeat("P" * 10**4, 10**4))),
}


@pytest.mark.parametrize("form", TOO_BIG)
def test_expansion_is_limited(read, monkeypatch, form):
    monkeypatch.setattr(limits, "_HARMLESS_BYTES", 10**6)
    with pytest.raises(InputError, match="expands to"):
        read(TOO_BIG[form](), "assets")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (gzip.compress(gzip.compress(b"asset_id\nA")), "archive inside an archive"),
        (zipped({"a.pdf": b"%PDF-1.4"}), "no table"),
        (zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2), "unusual method"),
        (b'{"value": []}', "no list of records"),
        (b'[{"a": 1},\n{"a": 2,,}]', "line 2 is not JSON"),
        (b'{"a":' * 10**4 + b"1" + b"}" * 10**4, "nested too deeply"),
        (b"PAR1\x15" + bytes(range(50)) + b"PAR1", "cannot be read as Parquet"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_is_named(read, data, words):
    with pytest.raises(InputError, match=rf"in\.csv.*{words}"):
        read(data, "assets")
