"""The descriptions are invented, and the expected readings are what a fitter would mean by them."""

import random

import polars as pl
import pytest

from transforms.errors import ConfigurationError
from transforms.inputs.text.parsing import Parser
from transforms.inputs.text.vocabulary_file import english, parse_vocabulary

LEAK, CRACK = "external leakage", "structural deficiency"


def read(parser, text, *fields):
    [parsed] = parser.parse_all([text])
    return [tuple(getattr(item, name) for name in fields) for item in parsed.items]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("c/o LH bucket cyl leaking", ("bucket cylinder", "left", "replace", LEAK)),
        ("Mech. seal u/s, changed out", ("mechanical seal", None, "replace", None)),
        ("Repaced N.D.E. BRGS - noisey", ("bearing", "non-drive end", "replace", "noise")),
        ("TK4471-C/O POS3 TYRE flat", ("tyre", "position 3", "replace", CRACK)),
        ("P-12 impellor worn", ("impeller", None, None, "wear")),
        ("weld crack in RHF mudguard", ("mudguard", "right front", "repair", CRACK)),
        ("oil leak from stern tube seal", ("stern tube seal", None, None, LEAK)),
        ("engine oil leak", ("engine", None, None, LEAK)),
        ("change engine oil", ("engine oil", None, "replace", None)),
        ("hyd leak", ("hydraulic system", None, None, LEAK)),
        ("Pump noisy - replaced DE bearing", ("bearing", "drive end", "replace", "noise")),
        ("replace bearing on motor", ("motor bearing", None, "replace", None)),
        ("AHU won't start", ("air handling unit", None, None, "fail to start on demand")),
        ("toilet blocked level 2", ("toilet", None, None, "plugged/choked")),
        ("renew stbd windlass brake lining", ("windlass brake liner", "right", "replace", None)),
        ("pantograph carbon strips chipped", ("pantograph strip", None, None, CRACK)),
        ("fitted new contactor", ("contactor", None, "replace", None)),
        ("grease pump not working", ("grease pump", None, None, "failure to function on demand")),
        ("grease bucket pins", ("bucket pin", None, "service", None)),
        ("replace 24 v alternator x2", ("alternator", None, "replace", None)),
        ("order parts to replace gearbox", ("gearbox", None, "prepare", None)),
        ("no need to replace seal", ("seal", None, None, None)),
        ("seal not replaced", ("seal", None, None, None)),
        ("replace coupling - deferred", ("coupling", None, None, None)),
        ("replace blown hydraulic hose on steering cylin", ("hydraulic hose", None, "replace", "breakage")),
        ("replace pump frobnicator", ("pump frobnicator", None, "replace", None)),
        (
            "AHU-3 pitch battery replaced blade 2",
            ("air handling unit pitch battery", "position 2", "replace", None),
        ),
        ("waiting on new port engine injector", ("engine injector", "left", "prepare", None)),
        ("see John about Tuesday", (None, None, None, None)),
        ("", (None, None, None, None)),
    ],
)
def test_a_description_with_one_part(reader, text, expected):
    assert read(reader.parser, text, "part", "location", "work", "failure_mode") == [expected]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("replace bearing and seal", [("bearing", None), ("seal", None)]),
        ("replace seal, bearing & shaft", [("seal", None), ("bearing", None), ("shaft", None)]),
        ("c/o LH & RH front tyres", [("tyre", "left front"), ("tyre", "right front")]),
        ("replace teeth 3 & 4", [("tooth", "position 3"), ("tooth", "position 4")]),
        ("replace LH mirror and RH wiper", [("mirror", "left"), ("wiper", "right")]),
        ("change oil and fuel filters", [("oil filter", None), ("fuel filter", None)]),
        ("change engine and gearbox oil", [("engine oil", None), ("gearbox oil", None)]),
        ("replace tyre pos 3 with tyre from pos 1", [("tyre", "position 3")]),
        ("checked coupling, all OK", [("coupling", None)]),
        ("checked bearing ok, replaced seal", [("seal", None)]),
        ("NDE bearing seized. Replaced bearing", [("bearing", "non-drive end")]),
    ],
)
def test_several_parts_and_locations(reader, text, expected):
    assert read(reader.parser, text, "part", "location") == expected


@pytest.mark.parametrize(
    ("text", "condition", "mode"),
    [
        ("checked seal, no leak found", "sound", None),
        ("seal: no oil leaks or damage", "sound", None),
        ("seal reported leaking - no fault found", "sound", None),
        ("check seal for leaks", None, None),
        ("seal leak not found", "sound", None),
        ("seal not leaking", "sound", None),
        ("no leak, but seal is cracked", "faulty", CRACK),
        ("motor tripped, reset, ok", "faulty", "spurious stop"),
        ("pump no flow", "faulty", "low output"),
        ("no 2 fan vibrating", "faulty", "vibration"),
    ],
)
def test_negation(reader, text, condition, mode):
    assert read(reader.parser, text, "condition", "failure_mode") == [(condition, mode)]


def test_any_jumble_of_words_is_read_and_alike_each_time(reader):
    chance = random.Random(0)
    words = sorted(
        {" ".join(phrase) for phrase, term in reader.parser.vocabulary.terms.items() if term.roles}
    )
    words = (
        words[::5] + ["no", "not", "and", ",", "-", "3", "seal", "oil", "leak", "c/o", "lh", "泵", "\0"] * 40
    )
    texts = pl.Series([" ".join(chance.choices(words, k=chance.randint(1, 7))) for _ in range(2000)]).unique()
    rows = reader.read(texts)
    assert set(rows["description"]) == set(texts)
    assert rows.sort("description", "item").equals(reader.read(texts.reverse()).sort("description", "item"))


GERMAN = """
abbreviations = { gleitringdichtung = "glrd" }
parts.dichtung = "gleitringdichtung"
parts.lager = ["lager", "wälzlager"]
actions.replace = "getauscht, erneuert"
failure_modes.undicht = "undicht, leckt"
locations.seite.links = "li"
words.negations = "nicht"
"""


def test_a_site_replaces_or_extends_the_vocabulary():
    german = parse_vocabulary("de.toml", GERMAN)
    alone, added = Parser([german]), Parser([english(), german])
    for parser in (alone, added):
        found = read(parser, "GLRD li. leckt, getauscht", "part", "location", "work", "failure_mode")
        assert found == [("gleitringdichtung", "links", "replace", "undicht")]
        assert read(parser, "Wälzlager nicht undicht", "part", "condition") == [("wälzlager", "sound")]
    assert read(alone, "replace seal", "part") == [(None,)]
    assert read(added, "replace seal", "part") == [("seal",)]


def test_a_site_overrules_a_word_and_an_abbreviation():
    own = parse_vocabulary("own.toml", 'parts.engine = "cam, cylinder liner | sleeve"')
    parser = Parser([english(), own])
    assert read(parser, "replace cam and sleeves", "part") == [("cam",), ("cylinder liner",)]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("[part]\na = 'b'", "unknown key 'part'. Did you mean 'parts'?"),
        ("[actions]\nswap = 'b'", "actions.swap: Input should be 'replace'"),
        ("[parts]\na = 3", "parts.a: write the words in quotes"),
        ("[parts", "is not valid TOML"),
    ],
)
def test_a_wrong_vocabulary_is_refused_by_name(text, fault):
    with pytest.raises(ConfigurationError, match=r"own\.toml") as raised:
        parse_vocabulary("own.toml", text)
    assert fault in str(raised.value)
