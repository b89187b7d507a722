import pytest

from transforms.exports.decoding import decode_export
from transforms.exports.reading import read_export
from transforms.exports.source import Source


@pytest.fixture(scope="session")
def read():
    def read(content, kind="work_orders", **keys):
        source = Source.model_validate({"kind": kind, "files": "*.csv", **keys})
        data = content.encode() if isinstance(content, str) else content
        return read_export("in.csv", decode_export("in.csv", data, source.encoding), source)

    return read


@pytest.fixture(scope="session")
def read_column(read):
    """Reads cells as one column of otherwise sound orders; a rejected cell comes back as "rejected"."""

    def read_column(name, cells, **keys):
        defaults = {"work_type": "failure", "occurred_at": "1950-01-01"}
        text = f"asset_id;{name}\n" + "".join(f"P1;{cell}\n" for cell in cells)
        reading = read(text, defaults={key: value for key, value in defaults.items() if key != name}, **keys)
        values = dict(reading.kept.select("line", name).rows())
        values |= dict.fromkeys(reading.rejected["line"], "rejected")
        return [values[line] for line in range(2, len(cells) + 2)]

    return read_column
