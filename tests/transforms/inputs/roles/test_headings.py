import pytest

from transforms.errors import ConfigurationError
from transforms.inputs.proposal.evidence import tables
from transforms.inputs.proposal.evidence.pieces import PIECES
from transforms.inputs.roles.headings import OF_HEADING, ColumnHeading
from transforms.inputs.roles.kinds import kinds
from transforms.inputs.roles.lexicon import load_lexicon, read_data


def evidence(heading, role, kind="work_orders", lexicon=None):
    found = ColumnHeading(heading, lexicon or load_lexicon()).heading_evidence(kinds()[kind].roles[role])
    return {name for name, degree in found.items() if degree}


@pytest.mark.parametrize(
    "heading",
    [
        "Downtime (h)",
        "STOP_DURATION",
        "Ausfalldauer",
        "Durée d'arrêt",
        "Horas de parada",
        "Tempo_Parado_Horas",
        "OreFermo",
        "Stilstandsduur",
    ],
)
def test_one_pattern_serves_every_language(heading):
    assert evidence(heading, "downtime_hours") == {"named"}


@pytest.mark.parametrize(
    ("heading", "role", "found"),
    [
        ("Asset ID", "asset_id", {"own_name"}),
        ("EQUIPNO", "asset_id", {"named"}),
        ("Workstation / Machine", "asset_id", {"named"}),
        ("Xyz Equipment", "asset_id", {"named_in_part"}),
        ("Unit", "asset_id", {"hinted"}),
        ("Xyz Date", "occurred_at", {"hinted_in_part"}),
        ("Parent Asset", "asset_id", {"named_in_part", "contradicted"}),
        ("Basic Finish Date", "finished_at", {"named_in_part", "contradicted", "named_otherwise"}),
        ("Order Type", "part", {"named_otherwise"}),
    ],
)
def test_headings_are_graded(heading, role, found):
    assert evidence(heading, role) == found


@pytest.mark.parametrize(
    ("word", "concept"), [("counterpart", "asset"), ("apartment", "part"), ("package", "age")]
)
def test_short_words_are_not_found_inside_others(word, concept):
    assert concept not in load_lexicon().concepts(word)


def test_a_site_adds_words_to_known_concepts():
    assert not evidence("Maskin", "asset_id")
    assert evidence("Maskinnummer", "asset_id", lexicon=load_lexicon("sv", 'asset = "maskin"')) == {"named"}
    for text, told in (('aset = "x"', "Did you mean 'asset'"), ("asset = 1", "one text"), ("asset", "TOML")):
        with pytest.raises(ConfigurationError, match=told):
            load_lexicon("sv", text)


def test_the_declarations_use_only_known_concepts_and_all_the_evidence():
    concepts = {*read_data("words/en.toml"), *read_data("kinds.toml")["broader"], ""}
    used = set()
    for kind in kinds().values():
        assert kind.title <= concepts
        for name in kind.evidence.keys() - {"base", *kind.roles}:
            *_, other, role = f"..{name}".split(".")
            assert role in kinds()[other].roles if other else callable(getattr(tables, name))
        for role in kind.roles.values():
            words = " ".join([*role.named, *role.hinted, role.beside, role.never])
            assert set(words.replace("=", " ").replace("|", " ").split()) <= concepts, role.name
            assert {name.partition(".")[2] for name in role.evidence} <= concepts
            used |= {name for name in role.evidence if "." not in name}
    assert used == {"base", *OF_HEADING, *PIECES}
