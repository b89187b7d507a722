import re
import zipfile

import polars as pl

from flows.commands.export import export_workbook


def test_the_workbook_keeps_text_as_text(pumps):
    names = ["=1+1", "007", "{=A1}", "http://x.invalid", "<r>x</r>"]
    rows = "".join(f"{name},failure,2024-01-05\n" for name in names)
    pumps.write("inbox/b.csv", "asset_id,work_type,occurred_at\n" + rows).run()
    export_workbook(pumps.root, None)
    path = pumps.root / "output" / "results.xlsx"
    assert set(pl.read_excel(path, sheet_name="components")["component"]) == {*names, "pump"}
    with zipfile.ZipFile(path) as book:
        sheets = b"".join(book.read(name) for name in book.namelist() if "worksheets/" in name)
    assert not re.search(rb"<f[ >]|<hyperlink", sheets)
