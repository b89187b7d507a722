"""Publishing while another program holds a file, as Windows has it."""

import stat
from functools import partial
from pathlib import Path

import pytest

from warehouse.storage.draft import drafting
from warehouse.storage.errors import FileHeldError
from warehouse.storage.swap import retry_while_held, swap_in

NAMES = [Path("a"), Path("b"), Path("c")]


@pytest.fixture
def folders(tmp_path):
    """A draft of three files, and an output that has the last two."""
    for folder, names in {"draft": NAMES, "output": NAMES[1:]}.items():
        (tmp_path / folder).mkdir()
        for name in names:
            (tmp_path / folder / name).write_text(folder)
    return tmp_path / "draft", tmp_path / "output"


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize("is_seen_beforehand", [True, False])
@pytest.mark.parametrize(("held_seconds", "is_published"), [(200, True), (400, False)])
def test_the_swap_alone_is_tried_for_minutes_and_the_old_files_stand_meanwhile(
    folders, monkeypatch, is_seen_beforehand, held_seconds, is_published
):
    rename, pauses, notices, before = Path.replace, [], [], contents(folders[1])

    def as_on_windows(source, target):
        if target.name == "c" and sum(pauses) < held_seconds and (is_seen_beforehand or source != target):
            raise PermissionError(13, "Access is denied")
        return rename(source, target)

    def pause(seconds):
        assert contents(folders[1]) == before
        pauses.append(seconds)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr("time.sleep", pause)
    monkeypatch.setattr("os.fsync", lambda file: None)
    swap = partial(retry_while_held, partial(swap_in, NAMES, *folders, lambda: None), 300, notices.append)
    if is_published:
        swap()
    else:
        with pytest.raises(FileHeldError, match="Close the program"):
            swap()
    assert contents(folders[1]) == (dict.fromkeys("abc", "draft") if is_published else before)
    assert len(notices) == 1


def test_a_draft_has_the_rights_of_any_new_folder(published):
    output = published.root / "output"
    (output / "usual").mkdir()
    with drafting(output) as draft:
        assert stat.S_IMODE(draft.folder.stat().st_mode) == stat.S_IMODE((output / "usual").stat().st_mode)
