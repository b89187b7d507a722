from types import SimpleNamespace

import polars as pl
import pytest

from transforms.common.frames import frame_of, merged
from transforms.inputs.combining.exports import combine
from transforms.inputs.formats.decoding import decode_export
from transforms.inputs.reading import read_export
from transforms.inputs.sources.source import Source
from warehouse.tables.audit import FINDINGS, REJECTED_ROWS, SHEETS
from warehouse.tables.inputs import INPUTS_BY_KIND, WORK_ORDERS


def _numbered(tables, load_id, source):
    numbers = {"load_id": pl.lit(load_id, pl.Int64), "source": pl.lit(source, pl.Int64)}
    return {
        table: rows if table is FINDINGS else rows.with_columns(**numbers) for table, rows in tables.items()
    }


@pytest.fixture(scope="session")
def combined():
    """Reads and combines exports in order. Each is its content, or a dict of `data` and settings."""

    def combined(*exports):
        empty = {table: frame_of(table) for table in (*INPUTS_BY_KIND.values(), REJECTED_ROWS, SHEETS)}
        readings, files = [_numbered(empty, 0, 0)], []
        for at, export in enumerate(exports, 1):
            keys = dict(export) if isinstance(export, dict) else {"data": export}
            data, load_id = keys.pop("data"), keys.pop("load_id", at)
            file = {"load_id": load_id, "source": keys.pop("source", 1), "status": keys.pop("status", "used")}
            file |= {"file": keys.pop("file", f"{load_id}.csv"), "kind": keys.pop("kind", "work_orders")}
            source = Source(kind=file["kind"], files="*", **keys)
            raw = decode_export(file["file"], data.encode() if isinstance(data, str) else data, None)
            tables = read_export(file["file"], raw, source).tables(source)
            tables = tables if file["status"] == "used" else {SHEETS: tables[SHEETS]}
            readings.append(_numbered(tables, load_id, file["source"]))
            files.append(file)
        tables = combine(merged(*readings), pl.DataFrame(files), 0.2)
        findings = tables[FINDINGS]
        return SimpleNamespace(
            tables=tables,
            orders=lambda *names: sorted(tables[WORK_ORDERS].select(names).rows(), key=str),
            warnings=dict(findings.filter(pl.col("severity") != "info")["code", "message"].rows()),
            codes=set(findings["code"]),
        )

    return combined
