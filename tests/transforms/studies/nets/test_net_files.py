import json
import shutil
import subprocess

import pytest

from models.crews.net import Bank, Option, Spares, crew_net
from models.life.distribution import Life
from models.petri.net import Fixed, Net, Transition
from transforms.common.executors import in_turn
from transforms.errors import StudyError
from transforms.studies.nets.export import as_dot, as_pnml
from transforms.studies.nets.reading import read_net
from transforms.studies.nets.settings import NetSettings
from transforms.studies.nets.study import study_net
from warehouse.tables.audit import FINDINGS
from warehouse.tables.nets import NET_PLACES, NET_TRANSITIONS

AWKWARD = 'a "b" \\N <c> &amp; `é`]; x -> y'

# Three machines that each fail at 0.5 a day and share a repairer at 2 a day, as each tool writes it.
PIPE = """<pnml><net id="n" type="P/T net"><token id="Default"/>
<place id="P0"><name><value>up</value></name><initialMarking><value>Default,3</value></initialMarking></place>
<place id="P1"><name><value>down</value></name><capacity><value>0</value></capacity></place>
<transition id="fail"><rate><value>0.5</value></rate><timed><value>true</value></timed>
  <infiniteServer><value>true</value></infiniteServer></transition>
<transition id="mend"><rate><value>2.0</value></rate><timed><value>true</value></timed></transition>
<arc id="1" source="P0" target="fail"><inscription><value>Default,1</value></inscription>
  <type value="normal"/></arc>
<arc id="2" source="fail" target="P1"/><arc id="3" source="P1" target="mend"/>
<arc id="4" source="mend" target="P0"/>
</net></pnml>"""
PIPE_BY_RATE = PIPE.replace("0.5", "0.5 * #(P0)").replace(
    "<infiniteServer><value>true", "<infiniteServer><value>false"
)
GREATSPN = """<project><gspn name="n"><nodes><constant name="N" value="3"/><constant name="mu" value="2"/>
<place name="up" marking="N"/><place name="down"/><place name="seen"/><transition name="see" type="IMM"/>
<transition name="fail" type="EXP" delay="mu / 4"/>
<transition name="mend" type="EXP" delay="mu" nservers="1" guard="#up &lt; N"/></nodes><edges>
<arc kind="INPUT" tail="up" head="fail"/><arc kind="OUTPUT" tail="fail" head="seen"/>
<arc kind="INPUT" tail="seen" head="see"/><arc kind="OUTPUT" tail="see" head="down"/>
<arc kind="INPUT" tail="down" head="mend"/><arc kind="OUTPUT" tail="mend" head="up"/>
</edges></gspn></project>"""
PLAIN = """<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml"><net id="n"><page id="g">
<place id="p"><initialMarking><text>2</text></initialMarking></place><transition id="t"/>
<page id="h"><referencePlace id="r" ref="p"/><arc id="a" source="r" target="t"/></page></page></net></pnml>"""


def read(text, file="n.pnml", **settings):
    return read_net("n", NetSettings(file=file, **settings), text.encode())[0]


def findings(text, **settings):
    found = read_net("n", NetSettings(file="n.xml", **settings), text.encode())[1]
    return " ".join(f"{each.severity}: {each.message}" for each in found)


def mean_down(text):
    settings = NetSettings(file="n.xml", time_unit="1 day", horizon="5 years", replications=100)
    tables = study_net("n", settings, text.encode(), in_turn)
    return dict(tables[NET_PLACES]["place", "mean_tokens"].rows())["down"]


@pytest.mark.parametrize("text", [PIPE, PIPE_BY_RATE, GREATSPN], ids=["pipe", "pipe by rate", "greatspn"])
def test_other_tools_nets_give_the_queueing_formula(text):
    weights = [1, 3 / 4, 6 / 16, 6 / 64]
    assert mean_down(text) == pytest.approx(
        sum(n * w for n, w in enumerate(weights)) / sum(weights), abs=0.01
    )


def test_a_capacity_holds_tokens_back():
    assert mean_down(PIPE.replace("<value>0<", "<value>1<")) == pytest.approx(0.75 / 1.75, abs=0.01)


def test_a_plain_net_asks_for_timings_and_takes_them_from_the_settings():
    with pytest.raises(StudyError, match=r'no transition has a timing.*net\.n\.transitions\."t"'):
        read(PLAIN)
    net = read(PLAIN, transitions={"t": {"delay": "2 days"}}, places={"p": 5})
    assert net == Net({"p": 5}, (Transition("t", {"p": 1}, delay=Fixed(48)),))


UNBOUND = GREATSPN.replace(
    '<constant name="N" value="3"/>', '<constant name="N" value="K + 1"/><template name="K"/>'
)
BOUND = UNBOUND.replace('name="K"', 'name="K" type="INTEGER" last-binding="2"')
MEASURED = BOUND.replace(
    "</gspn>",
    '</gspn><measures><assignments><assignment varname="K" single-val="4"/></assignments></measures>',
)


def test_a_template_takes_the_settings_then_the_measures_then_its_last_binding():
    assert (
        read(BOUND)
        == read(UNBOUND, parameters={"K": 2})
        == read(MEASURED, parameters={"K": 2})
        == read(GREATSPN)
    )
    assert read(MEASURED).places["up"] == 5
    assert findings(BOUND).startswith("info: The file's templates are taken as K = 2.")
    assert findings(MEASURED).startswith("warning")
    assert not findings(MEASURED, parameters={"K": 2})


def test_a_template_needs_a_value_only_where_the_settings_do_not_replace_its_use():
    unguarded = UNBOUND.replace(' guard="#up &lt; N"', "").replace("mu / 4", "K")
    assert read(unguarded, places={"up": 7}, transitions={"fail": {"delay": "1 h"}}).places["up"] == 7
    for settings, words in [
        ({}, "'K' has no value"),
        ({"places": {"up": 7}}, "'K' has no value"),
        ({"parameters": {"k": 1}}, "no template or constant 'k'"),
    ]:
        with pytest.raises(StudyError, match=words):
            read(unguarded, **settings)


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (PIPE, "<capacity>", "<cost/><capacity>", "<cost> in 'P1'"),
        (PIPE, '<arc id="2"', '<arc weight="2" id="2"', "'weight' of <arc>"),
        (PIPE, "<infiniteServer>", '<toolspecific tool="X"/><infiniteServer>', 'tool="X"'),
        (PIPE, "<timed><value>true</value></timed></t", "</t", "<rate> in 'mend', which has no <timed>"),
        (GREATSPN, 'nservers="1"', 'policy="age"', "'policy' of <transition> in 'mend'"),
        (GREATSPN, "</gspn>", "</gspn><dta/>", "<dta>"),
        (MEASURED, "</measures>", '<formulas><formula expr="E{#up}"/></formulas></measures>', "E{#up}"),
    ],
    ids=range(7),
)
def test_what_is_not_read_is_named(text, old, new, words):
    assert "does not read" not in findings(text)
    assert words in findings(text.replace(old, new))


def test_an_unreadable_file_keeps_the_reason():
    with pytest.raises(StudyError, match=r"n\.pnml cannot be read: Permission denied"):
        read_net("n", NetSettings(file="n.pnml"), "Permission denied")


def test_a_toml_file_loads():
    net = read('places = { p = 2 }\n[transitions.t]\ninputs = ["p", "p"]\ndelay = "1 h"', "n.toml")
    assert net == Net({"p": 2}, (Transition("t", {"p": 2}, delay=Fixed(1)),))


@pytest.mark.parametrize(
    ("text", "file", "words"),
    [
        (PIPE.replace('target="fail"', 'target="P1"'), "n.pnml", "n.pnml: Arc '1'.*a place and a transition"),
        (PIPE.replace('"normal"', '"reset"'), "n.pnml", "type 'reset'"),
        (PIPE.replace("Default,3", "Default,3,Red,1"), "n.pnml", "several colours"),
        (PIPE.replace("Default,3", "2.5"), "n.pnml", "whole number"),
        (PIPE.replace("Default,1", "Default,#(P0)"), "n.pnml", "depends on the marking"),
        (PIPE.replace("2.0", "0"), "n.pnml", "mend delay rate_per_hour"),
        (PIPE.replace('id="P1"', 'id="P0"'), "n.pnml", "one id"),
        (PLAIN.replace("initialMarking", "hlinitialMarking"), "n.pnml", "coloured"),
        (GREATSPN.replace('type="EXP" delay="mu"', 'type="GEN" delay="Uniform[1,2]"'), "n.pnpro", "Only EXP"),
        (GREATSPN.replace('"seen"/><t', '"up"/><t'), "n.pnpro", "two of its places are called 'up'"),
        (GREATSPN.replace('value="3"', 'value="N + 1"'), "n.pnpro", "'N' rests on a cycle"),
        (GREATSPN.replace('kind="INPUT"', 'kind="RESET"'), "n.pnpro", "kind 'RESET'"),
        (PIPE.replace("<timed><value>true", "<timed><value>yes"), "n.pnml", "true or false"),
        ("<html/>", "n.pnml", "0 nets"),
        ("places = [", "n.toml", "not valid TOML"),
        ("place = 1", "n.toml", "Did you mean 'places'"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_cannot_be_used_says_why(text, file, words):
    with pytest.raises(StudyError, match=words):
        read(text, file)


def test_an_exported_crew_net_comes_back_the_same():
    delays = {"to_alarm": Life.weibull(1840, 1.24), "alarm_to_failure": Life.exponential(292)}
    delays |= {"repair": Life.lognormal(4.78, 0.87), "planned_repair": Fixed(50)}
    net = crew_net(Bank(3, 2, delays, Spares(1, 100)), Option(2, "keep_required"))
    assert read(as_pnml("tower", net)) == net
    assert not findings(as_pnml("tower", net))


@pytest.fixture
def awkward():
    guard = f"`{AWKWARD.replace('`', '``')}` > 0"
    transition = Transition(AWKWARD, {AWKWARD: 2}, {}, {"full": 3}, guard, delay=Fixed(1), memory="resume")
    return Net({AWKWARD: 0, "full": 1}, (transition,))


def test_names_stay_text_in_pnml(awkward):
    assert read(as_pnml(AWKWARD, awkward)) == awkward


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_names_stay_text_for_graphviz(awkward):
    drawn = subprocess.run(["dot", "-Tjson"], input=as_dot(AWKWARD, awkward), capture_output=True, text=True)
    graph = json.loads(drawn.stdout)
    assert (len(graph["objects"]), [edge.get("arrowhead") for edge in graph["edges"]]) == (3, [None, "odot"])
    assert [step["text"] for step in graph["objects"][0]["_ldraw_"] if "text" in step] == [AWKWARD]


def test_a_growing_queue_and_a_dead_transition_are_pointed_out():
    transitions = {
        "arrive": {"outputs": "queue", "delay": "1 h"},
        "serve": {"inputs": "queue", "delay": "2 h"},
        "never": {"inputs": "empty"},
    }
    settings = NetSettings(places={"queue": 0, "empty": 0}, transitions=transitions, replications=2)
    tables = study_net("n", settings, None, in_turn)
    assert tables[FINDINGS]["code"].to_list() == ["growing_marking", "never_fired"]
    assert tables[NET_TRANSITIONS]["firings"].to_list() == pytest.approx([8760, 0, 4379])
