import pytest

from flows.run.stages.files import open_psa_files
from transforms.errors import StudyError
from transforms.studies.systems.open_psa.tree import read_open_psa

TOP = '<define-gate name="top"><or><basic-event name="a"/></or></define-gate>'
EVENT = '<model-data><define-basic-event name="a"><float value="0.1"/></define-basic-event></model-data>'
XINCLUDE = (
    '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{}" xpointer="xpointer(/opsa-mef/*)"/>'
)


def read(site, include, *more):
    site.write("trees/top.xml", f"<opsa-mef>{TOP}{include}</opsa-mef>")
    listed = ["./trees/top.xml", *more]
    return read_open_psa(open_psa_files(site.root, listed), listed)


@pytest.mark.parametrize("include", ['<include file="{}"/>', XINCLUDE])
def test_includes_are_followed_from_the_including_file_and_read_once(site, include):
    site.write("data/all.xml", f"<opsa-mef>{include.format('events.xml')}</opsa-mef>").write(
        "data/events.xml", EVENT
    )
    for also_listed in ([], ["data/all.xml"]):
        tree = read(site, include.format("../data/all.xml"), *also_listed)
        assert (list(tree.laws), tree.unread) == (["a"], [])


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("../../outside.xml", "outside the project folder"),
        ("link.xml", "outside the project folder"),
        ("absent.xml", "includes trees/absent.xml, which cannot be read: No such file"),
        ("top.xml", "cycle: trees/top.xml -> trees/top.xml"),
    ],
)
def test_an_include_that_cannot_be_followed_is_refused(site, path, words):
    site.write("../outside.xml", EVENT).write("trees/top.xml", "")
    (site.root / "trees/link.xml").symlink_to(site.root.parent / "outside.xml")
    with pytest.raises(StudyError, match=words):
        read(site, f'<include file="{path}"/>')
