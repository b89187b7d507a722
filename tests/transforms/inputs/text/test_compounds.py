import polars as pl
import pytest

from transforms.inputs.text.compounds import compound_vocabulary, find_compounds, mentions_compound
from transforms.inputs.text.parsing import Parser
from transforms.inputs.text.vocabulary_file import english

PAIRS = [
    "fly wheel",
    "head lamp",
    "back plate",
    "tail stock",
    "foot valve",
    "snub nose",
    "turn table",
    "gear box",
]


def test_both_spellings_of_a_noun_give_one_part_whether_or_not_it_is_listed(reader):
    texts = {
        pair: [
            f"Replace worn {pair}",
            f"{pair.replace(' ', '-')}s cracked",
            *[f"replaced {pair.replace(' ', '')}"] * 2,
        ]
        for pair in PAIRS
    }
    descriptions = pl.Series([text for each in texts.values() for text in each])
    compounds = find_compounds(descriptions, reader.parser)
    parser = Parser([english(), compound_vocabulary(compounds)])
    parts = {
        pair: {item.part for each in parser.parse_all(texts[pair]) for item in each.items} for pair in PAIRS
    }
    assert all(len(each) == 1 for each in parts.values()), parts
    assert len(set.union(*parts.values()) - {None}) == len(PAIRS)
    assert mentions_compound(descriptions, compounds).sum() == 4 * (len(PAIRS) - 1)


@pytest.mark.parametrize(
    "texts",
    [
        ["replace worn bearing"] * 9 + ["replace wornbearing"],
        ["night shift replaced the seal", "nightshift replaced the seal"] * 2,
        ["pump break down", "pump breakdown", "clean out hopper", "cleanout"] * 2,
        [None],
    ],
)
def test_slips_and_words_that_are_no_parts_are_left_alone(reader, texts):
    assert find_compounds(pl.Series(texts, dtype=pl.String), reader.parser) == []
