import itertools

import polars as pl
import pytest

from transforms.common.frames import frame_of
from transforms.inputs.text.reader import TextReader
from transforms.inputs.text.site_labels import tidy_labels
from transforms.inputs.text.vocabulary_file import english
from warehouse.tables.audit import FINDINGS
from warehouse.tables.inputs import LABELS

PARTS = {"Gleitringdichtung": "GLRD", "Kugellager": "Lager", "Kupplung": "Kupplung", "Laufrad": "Laufrad"}
WORK = {"getauscht": "replace", "geschweisst": "repair", "kontrolliert": "inspect", "defekt": "none"}


def sheet(rows):
    return frame_of(LABELS, [{"file": "l.csv", "line": line} | row for line, row in enumerate(rows, 2)])


def taught(*rows):
    return TextReader([english()], tidy_labels(sheet(rows))[0])


def read(reader, text, *fields):
    return reader.read(pl.Series([text])).select(fields).rows()


@pytest.fixture(scope="module")
def german():
    texts = itertools.product(PARTS, WORK, ("", "an Kreiselpumpe "))
    return taught(
        *(
            {"description": f"{part} {at}{work}", "part": PARTS[part], "action": WORK[work]}
            for part, work, at in texts
        )
    )


def test_labels_carry_over_in_the_sites_own_language(german):
    fields = ("part", "action", "part_basis")
    assert read(german, "Gleitringdichtungen heute getauscht", *fields) == [("GLRD", "replace", "learned")]
    assert read(german, "KUGELAGER P7 defekt", *fields) == [("Lager", None, "learned")]
    assert read(german, "Zaun streichen", *fields) == [(None, None, None)]
    assert german.accuracy()["field", "labels", "accuracy"].rows() == [("action", 32, 1), ("part", 32, 1)]
    assert german.accuracy()["vocabulary_accuracy"].max() < 0.3


def test_cross_validation_gives_no_credit_for_labels_that_mean_nothing():
    words = ["".join(letters) for letters in itertools.permutations("qzxjkv", 4)][::6]
    noise = taught(*({"description": word, "part": f"p{n * 7 % 11 % 4}"} for n, word in enumerate(words)))
    assert noise.accuracy()["accuracy"].item() < 0.5


def test_a_label_is_obeyed_and_an_empty_cell_says_nothing():
    reader = taught(
        {"description": "'- replace LH & RH hose", "action": "none"},
        {"description": "replace gland", "part": "packing; sleeve", "failure_mode": "weeping"},
        {"description": "big job", "part": "None", "action": "replace"},
    )
    assert read(reader, "- REPLACE  LH & RH HOSE.", "part", "location", "work", "action_basis") == [
        ("hose", side, None, "label") for side in ("left", "right")
    ]
    assert read(reader, "replace gland", "part", "action", "failure_mode", "part_confidence") == [
        (part, "replace", "weeping", 1) for part in ("packing", "sleeve")
    ]
    assert read(reader, "big job", "part", "subject", "work") == [(None, "asset", "replace")]
    assert reader.accuracy()["accuracy"].null_count() == 3


def test_a_few_labels_rename_their_own_part_and_leave_the_rest():
    reader = taught(
        {"description": "tooth missing", "part": "GET"}, {"description": "engine oil leak", "part": "gasket"}
    )
    texts = ("replace broken teeth on left side after shift", "c/o engine", "wiper u/s")
    assert [read(reader, text, "part") for text in texts] == [[("GET",)], [("engine",)], [("wiper",)]]


def test_conflicting_labels_are_pointed_out_and_the_last_wins():
    rows = [{"description": "fix it", "part": "seal", "action": action} for action in ("repair", "replace")]
    labels, found = tidy_labels(sheet(rows))
    assert labels["action"].to_list() == ["replace"]
    assert found[FINDINGS]["message"].to_list() == ["'fix it' is labelled in several ways; line 3 is used."]
