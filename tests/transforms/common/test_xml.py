import pytest

from transforms.common.xml import parse_xml
from transforms.errors import StudyError


def test_namespaces_are_stripped_and_text_is_decoded():
    data = (
        '<?xml version="1.0" encoding="iso-8859-1"?><a xmlns="u:1" xmlns:x="u:2"><x:b x:c="1">é&lt;</x:b></a>'
    )
    root = parse_xml("a.xml", data.encode("latin-1"))
    assert (root.tag, root[0].tag, root[0].attrib, root[0].text) == ("a", "b", {"c": "1"}, "é<")


def test_a_doctype_without_entities_is_accepted():
    assert parse_xml("a.xml", b'<!DOCTYPE a SYSTEM "a.dtd"><a/>').tag == "a"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b'<!DOCTYPE a [\n<!ENTITY e "text">]><a>&e;</a>', "a.xml, line 2: the XML entity 'e'"),
        (b'<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>', "entity 'e'"),
        (b"<a>\n\n<b></a>", "a.xml, line 3: .*mismatched tag"),
        (b"", "line 1: .*no element found"),
        (b'<?xml version="1.0" encoding="nonsense"?><a/>', "encoding"),
    ],
)
def test_bad_xml_is_refused_by_file_and_line(data, words):
    with pytest.raises(StudyError, match=words):
        parse_xml("a.xml", data)
