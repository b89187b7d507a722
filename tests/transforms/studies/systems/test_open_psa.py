import math

import pytest

from transforms.errors import StudyError

A, B, C = (f'<basic-event name="{name}"/>' for name in "abc")
TIME = "<system-mission-time/>"


def numbers(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def parameter(name, unit, value):
    expression = value if isinstance(value, str) else numbers(value)
    return f'<define-parameter name="{name}" unit="{unit}">{expression}</define-parameter>'


@pytest.fixture
def solve(system):
    def solved(formula, a=None, more="", **settings):
        laws = {"a": numbers(0.1) if a is None else a, "b": numbers(0.2), "c": numbers(0.3)}
        events = "".join(
            f'<define-basic-event name="{n}">{law}</define-basic-event>' for n, law in laws.items()
        )
        top = f'<define-gate name="top"><label>Top</label>{formula}</define-gate>'
        files = {
            "tree.xml": f'<opsa-mef><define-fault-tree name="t">{top}{more}</define-fault-tree></opsa-mef>',
            "data.xml": f"<opsa-mef><model-data>{events}</model-data></opsa-mef>",
        }
        return system(
            {"open_psa": list(files), **settings}, {name: text.encode() for name, text in files.items()}
        )

    return solved


def cut_sets(found):
    return [units for (units,) in found.rows("cut_sets", "units")]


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
def test_formulas_match_hand_calculation(solve, formula, chance, sets):
    found = solve(formula, more=HOUSES)
    assert (found["unavailability"], cut_sets(found)) == (pytest.approx(chance), sets)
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
    ],
)
def test_laws_are_taken_at_the_end_of_the_mission(solve, law, chance, has_reliability):
    found = solve(A, law, RATE, mission="100 h")
    assert found["unavailability"] == pytest.approx(chance, rel=1e-9, abs=0)
    assert found["reliability"] == (pytest.approx(1 - chance) if has_reliability else None)


def test_a_private_name_hides_a_public_one_only_in_its_container(solve):
    inner = f'<define-basic-event name="a">{numbers(0.5)}</define-basic-event>'
    inner += f'<define-gate name="g">{A}</define-gate>'
    found = solve(
        f'<and>{A}<gate name="k.g"/></and>',
        more=f'<define-component name="k" role="private">{inner}</define-component>',
    )
    assert (found["unavailability"], cut_sets(found)) == (pytest.approx(0.05), ["a & t.k.a"])


def test_a_proof_tested_event_is_averaged_over_the_mission(solve):
    found = solve(A, f"<periodic-test>{numbers(0.01, 40, 10)}{TIME}</periodic-test>", mission="100 h")
    down_hours = sum(span + math.expm1(-0.01 * span) / 0.01 for span in (10, 40, 40, 10))
    assert (found["unavailability"], found["pfd_avg"]) == pytest.approx((down_hours / 100,) * 2, rel=1e-9)
    assert (found["pfd_peak"], found["pfd_peak_hours"]) == pytest.approx((1 - math.exp(-0.4), 50))
    assert (found["pfd_at_end"], found["reliability"]) == (pytest.approx(1 - math.exp(-0.1)), None)


P, R = '<parameter name="p"/>', '<parameter name="r"/>'
IN_YEARS = '<system-mission-time unit="years"/>'


def failing(rate, time=TIME):
    return f"<exponential>{rate}{time}</exponential>"


@pytest.mark.parametrize(
    ("law", "more"),
    [
        (failing(P), parameter("p", "years-1", 0.0876)),
        (failing(P), parameter("p", "fit", 1e4)),
        (failing(P, IN_YEARS), parameter("p", "years-1", 0.0876)),
        (failing(P, IN_YEARS), parameter("p", "hours-1", 1e-5)),
        (failing(numbers(0.0876), IN_YEARS), ""),
        (failing(P, R), parameter("p", "fit", 1e4) + parameter("r", "years", 1)),
        (failing('<parameter name="p" unit="fit"/>'), parameter("p", "float", 1e4)),
        (failing(f"<div>{numbers(0.876)}{P}</div>"), parameter("p", "years", 10)),
        (failing(P), parameter("p", "years-1", f"<add>{R}{R}</add>") + parameter("r", "years-1", 0.0438)),
        (f"<Weibull>{P}{numbers(1, 0)}{TIME}</Weibull>", parameter("p", "years", 1 / 0.0876)),
    ],
    ids=range(10),
)
def test_one_law_in_any_units_gives_one_probability(solve, law, more):
    found = solve(A, law, more)
    assert (found["unavailability"], found.findings) == (pytest.approx(1 - math.exp(-0.0876)), {})


@pytest.mark.parametrize("law", [P, failing(P, numbers(1)), failing(f"<add>{P}{numbers(0.1)}</add>")])
def test_a_bare_number_beside_years_is_pointed_out(solve, law):
    assert "unit_not_stated" in solve(A, law, parameter("p", "years-1", 0.1)).findings


def group(model, factors):
    members = "".join(f'<basic-event name="{name}"/>' for name in "xyz")
    listed = "".join(f"<factor>{numbers(each)}</factor>" for each in factors)
    return (
        f'<define-CCF-group name="g" model="{model}"><members>{members}</members>'
        f"<distribution>{numbers(0.1)}</distribution><factors>{listed}</factors></define-CCF-group>"
    )


@pytest.mark.parametrize(
    ("model", "factors", "one", "two", "three"),
    [
        ("beta-factor", [0.2], 0.08, 0, 0.02),
        ("MGL", [0.2, 0.3], 0.08, 0.007, 0.006),
        ("alpha-factor", [0.7, 0.2, 0.1], 0.07 / 1.4, 0.02 / 1.4, 0.03 / 1.4),
        ("phi-factor", [0.7, 0.2, 0.1], 0.07, 0.02, 0.01),
    ],
)
def test_two_members_of_a_group_of_three_match_hand_calculation(solve, model, factors, one, two, three):
    found = solve('<and><event name="x"/><event name="y"/></and>', more=group(model, factors))
    apart = (1 - (1 - one) * (1 - two)) ** 2
    assert found["availability"] == pytest.approx((1 - three) * (1 - two) * (1 - apart))
    assert (found["independent_unavailability"], found.findings) == (pytest.approx(0.01), {})


YEAR = """<define-alignment name="year"><define-phase name="running" time-fraction="0.9"/>
<define-phase name="overhaul" time-fraction="0.1">
<set-house-event name="off"><constant value="true"/></set-house-event></define-phase></define-alignment>"""


def test_phases_are_weighed_by_their_time(solve):
    found = solve(f'<and>{A}<or>{B}<event name="off"/></or></and>', more=HOUSES + YEAR)
    assert found["unavailability"] == pytest.approx(0.9 * 0.02 + 0.1 * 0.1)
    assert dict(found.rows("phases", "phase", "unavailability")) == pytest.approx(
        {"running": 0.02, "overhaul": 0.1}
    )
    assert dict(found.rows("cut_sets", "units", "probability")) == pytest.approx(
        {"a & b": 0.02, "a & off": 0.01}
    )
    assert found.rows("importance", "risk_reduction_worth", unit="off") == [pytest.approx((1.4,))]


def test_what_is_not_read_is_named(solve):
    found = solve('<basic-event name="a" negated="true"/>', more='<define-event-tree name="e"/><define-gat/>')
    for words in ("'negated' of <basic-event>", "<define-event-tree> in 't' (tree.xml)", "<define-gat>"):
        assert words in found.findings["file_part_not_read"]


def test_the_cap_keeps_the_likeliest_and_says_so(solve):
    found = solve(f"<or>{A}{B}{C}</or>", max_cut_sets=2)
    assert (cut_sets(found), found["cut_sets"]) == (["c", "b"], 3)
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
        ((A, None, "<define-substitution/>"), "not supported"),
        ((A, f"<periodic-test>{numbers(0.1, 0, 0)}{TIME}</periodic-test>"), "interval above 0"),
        ((A, None, group("gamma-factor", [0.1])), "no model 'gamma-factor'"),
        ((A, None, group("MGL", [0.1, 1.2])), "comes to 1.2"),
        ((A, None, group("phi-factor", [0.1, 0.2])), "must add up to 1"),
        ((A, None, group("MGL", [0.1]).replace("<factor>", '<factor level="3">')), "levels 3, not 2"),
        ((A, None, group("MGL", [0.1]).replace('"x"', '"a"')), "definition of its own"),
        ((A, None, group("MGL", [0.1]).replace('"x"', '"y"')), "listed twice"),
        ((A, None, HOUSES + YEAR.replace("0.9", "0.8")), "add up to 0.9"),
        ((A, None, HOUSES + YEAR.replace('"off"', '"b"')), "no house event"),
        ((A, None, HOUSES + YEAR.replace("set-house-event", "set-parameter")), "set-parameter> is not"),
        ((A, None, HOUSES + YEAR + YEAR.replace("year", "other")), "2 alignments"),
        ((A, failing(P), parameter("p", "days-1", 1)), "unknown unit 'days-1'"),
        ((A, failing(P), parameter("p", "years", 1)), "'p' is in years, which does not fit"),
        ((A, failing(f"<div>{P}{numbers(8760)}</div>"), parameter("p", "years-1", 1)), "convert it twice"),
        ((A, None, f'<define-gate name="other">{B}</define-gate>'), "2 top gates"),
        ((A, None, f'<define-gate name="b">{C}</define-gate>'), "'b' is defined twice"),
        ((f'<atleast min="3">{A}{B}</atleast>',), "min from 0 to 2"),
        ((f"<not>{A}{B}</not>",), "takes 1"),
        ((f"<maybe>{A}</maybe>",), "not a formula"),
        (("&secret;",), "tree.xml, line 1"),
    ],
)
def test_a_faulty_tree_gets_a_message_that_names_the_fault(solve, arguments, words):
    with pytest.raises(StudyError, match=words):
        solve(*arguments)
