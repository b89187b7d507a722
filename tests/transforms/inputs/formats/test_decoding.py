import pytest

from transforms.errors import ConfigurationError, InputError
from transforms.inputs.formats.decoding import decode_export
from transforms.inputs.reading import read_export
from transforms.inputs.sources.source import Source


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_every_physical_line_is_kept_untouched(encoding, end):
    lines = ["a,b", "", ' Kühler ,"€']
    raw = decode_export("in.csv", end.join(lines).encode(encoding), None)
    assert raw.lines.rows() == [(None, number, text) for number, text in enumerate(lines, 1)]


@pytest.mark.parametrize("first", [None, "cp1250", "utf-8", "utf-16", "gbk"])
@pytest.mark.parametrize(("name", "right"), [("Насос Ѓђ", "cp1251"), ("ポンプ表", "cp932")])
def test_a_corrected_encoding_applies_to_the_stored_lines(first, name, right):
    raw = decode_export("in.csv", f"asset_id\r\n{name}\r\n\r\n".encode(right), first)
    reading = read_export("in.csv", raw, Source(kind="assets", files="*", encoding=right))
    assert reading.kept["asset_id"].to_list() == [name]


def test_an_encoding_that_does_not_fit_is_refused(read):
    with pytest.raises(ConfigurationError, match=r"line 2 .*`encoding`"):
        read("asset_id\nKühler\n".encode("cp1252"), "assets", encoding="utf-8")


def test_a_stray_byte_does_not_garble_the_rest(read):
    reading = read("asset_id\nKühler\n".encode() + b"L\xfcfter\n", "assets")
    assert reading.kept["asset_id"].to_list() == ["Kühler", "Lüfter"]
    assert [finding.code for finding in reading.findings] == ["assumed_encoding"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"PK\x03\x04abc", "workbook"),
        (bytes(range(256)) * 4, "binary"),
        (bytes(500), "binary"),
        ("a,b".encode("utf-16")[:-1], "cut short"),
        (b",,,\n---\n", "no header"),
        (b"<html><p>", "HTML"),
    ],
)
def test_unusable_files_are_refused(read, data, words):
    with pytest.raises(InputError, match=rf"in\.csv.*{words}"):
        read(data)
