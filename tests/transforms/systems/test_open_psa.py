import math

import pytest

from transforms.errors import StudyError
from transforms.frames import frame_of
from transforms.systems.analysis import analyse_system
from transforms.systems.settings import SystemSettings
from warehouse.tables.components import COMPONENTS
from warehouse.tables.systems import CUT_SETS, SYSTEMS

A, B, C = (f'<basic-event name="{name}"/>' for name in "abc")
TIME = "<system-mission-time/>"


def numbers(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def solve(formula, a=None, more="", **settings):
    laws = {"a": numbers(0.1) if a is None else a, "b": numbers(0.2), "c": numbers(0.3)}
    events = "".join(f'<define-basic-event name="{n}">{law}</define-basic-event>' for n, law in laws.items())
    tree = (
        f'<define-fault-tree name="t"><define-gate name="top"><label>Top</label>{formula}</define-gate>{more}'
    )
    files = {
        "tree.xml": f"<opsa-mef>{tree}</define-fault-tree></opsa-mef>".encode(),
        "data.xml": f"<opsa-mef><model-data>{events}</model-data></opsa-mef>".encode(),
    }
    tables = analyse_system(
        "s", SystemSettings(open_psa=list(files), **settings), files, frame_of(COMPONENTS)
    )
    return tables[SYSTEMS].row(0, named=True) | {"sets": tables[CUT_SETS]["units"].to_list()}


HOUSES = '<define-house-event name="on"><constant value="true"/></define-house-event>'
HOUSES += '<define-house-event name="off"/>'


@pytest.mark.parametrize(
    ("formula", "chance", "sets"),
    [
        (f"<and>{A}<or>{B}{C}</or></and>", 0.044, ["a & c", "a & b"]),
        (f'<atleast min="2">{A}{B}{C}</atleast>', 0.098, ["b & c", "a & c", "a & b"]),
        (f"<xor>{A}{B}</xor>", 0.26, ["b", "a"]),
        (f"<and>{A}<not>{B}</not></and>", 0.08, ["a"]),
        (f"<nor>{A}{B}</nor>", 0.72, [""]),
        (f"<nand>{A}{B}</nand>", 0.98, [""]),
        (f"<iff>{A}{B}</iff>", 0.74, [""]),
        (f"<imply>{A}{B}</imply>", 0.92, [""]),
        (f'<cardinality min="1" max="1">{A}{B}{C}</cardinality>', 0.398, ["c", "b", "a"]),
        (f'<or><and>{A}<house-event name="on"/></and><and>{B}<event name="off"/></and></or>', 0.1, ["a"]),
        (f'<and>{A}<constant value="false"/></and>', 0, []),
        ('<house-event name="on"/>', 1, [""]),
        ("<or>" * 1500 + A + "</or>" * 1500, 0.1, ["a"]),
    ],
    ids=range(13),
)
def test_formulas_match_hand_calculation(formula, chance, sets):
    found = solve(formula, more=HOUSES)
    assert (found["unavailability"], found["sets"]) == (pytest.approx(chance), sets)
    assert found["reliability"] is None


RATE = f'<define-parameter name="rate"><mul>{numbers(1e-3)}<int value="2"/></mul></define-parameter>'


@pytest.mark.parametrize(
    ("law", "chance", "has_reliability"),
    [
        (f'<exponential><parameter name="rate"/>{TIME}</exponential>', 1 - math.exp(-0.2), True),
        (f"<exponential>{numbers(1e-22)}{TIME}</exponential>", 1e-20, True),
        (f"<Weibull>{numbers(160, 2, 20)}{TIME}</Weibull>", 1 - math.exp(-0.25), True),
        (f"<lognormal-deviate>{numbers(0.01, 3, 0.95)}</lognormal-deviate>", 0.01, True),
        (f"<GLM>{numbers(0, 0.01, 0.03)}{TIME}</GLM>", (1 - math.exp(-4)) / 4, False),
        (f"<periodic-test>{numbers(0.01, 40, 10)}{TIME}</periodic-test>", 1 - math.exp(-0.1), False),
    ],
)
def test_laws_are_taken_at_the_end_of_the_mission(law, chance, has_reliability):
    found = solve(A, law, RATE, mission="100 h")
    assert found["unavailability"] == pytest.approx(chance, rel=1e-9, abs=0)
    assert found["reliability"] == (pytest.approx(1 - chance) if has_reliability else None)


def test_a_private_name_hides_a_public_one_only_in_its_container():
    inner = f'<define-basic-event name="a">{numbers(0.5)}</define-basic-event>'
    inner += f'<define-gate name="g">{A}</define-gate>'
    found = solve(
        f'<and>{A}<gate name="k.g"/></and>',
        more=f'<define-component name="k" role="private">{inner}</define-component>',
    )
    assert (found["unavailability"], found["sets"]) == (pytest.approx(0.05), ["a & t.k.a"])


def test_the_cap_keeps_the_likeliest_and_says_so():
    found = solve(f"<or>{A}{B}{C}</or>", max_cut_sets=2)
    assert (found["sets"], found["cut_sets"]) == (["c", "b"], 3)
    assert "likeliest 2 of 3" in found["reason"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            ('<gate name="g"/>', None, '<define-gate name="g"><or><gate name="top"/></or></define-gate>'),
            "top -> g -> top",
        ),
        (('<gate name="ghost"/>',), "undefined gate 'ghost'"),
        ((A, ""), "'a' has no probability"),
        ((A, numbers(1.5)), "'a' comes to 1.5"),
        ((A, numbers("often")), "'often' is not a number"),
        ((A, '<parameter name="rat"/>', RATE), "Did you mean 'rate'"),
        (
            (
                A,
                '<parameter name="p"/>',
                '<define-parameter name="p"><parameter name="p"/></define-parameter>',
            ),
            "cycle: p",
        ),
        ((A, f"<exponential>{TIME}</exponential>"), "takes 2"),
        ((A, "<histogram/>"), "not supported"),
        ((A, None, '<define-CCF-group name="x"/>'), "common cause"),
        ((A, None, f'<define-gate name="other">{B}</define-gate>'), "2 top gates"),
        ((A, None, f'<define-gate name="b">{C}</define-gate>'), "'b' is defined twice"),
        ((f'<atleast min="3">{A}{B}</atleast>',), "min from 0 to 2"),
        ((f"<not>{A}{B}</not>",), "takes 1"),
        ((f"<maybe>{A}</maybe>",), "not a formula"),
        (("&secret;",), "tree.xml, line 1"),
    ],
)
def test_a_faulty_tree_gets_a_message_that_names_the_fault(arguments, words):
    with pytest.raises(StudyError, match=words):
        solve(*arguments)
