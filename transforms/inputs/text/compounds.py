"""Parts that a site writes both as one word and as two, such as "flywheel" and "fly wheel"."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from transforms.common.findings import Finding
from transforms.inputs.sources.words import first_few
from transforms.inputs.text.normalising import normalise_description
from transforms.inputs.text.parsing import Parser
from transforms.inputs.text.vocabulary import Term
from transforms.inputs.text.vocabulary_file import VocabularyFile

# A spelling that is too rare to show in so many orders makes no component.
_MOST_ORDERS_SEARCHED = 50_000
_MOST_TEXTS_TRIED = 20
_SHORTEST_PIECE = 3
# Below this share of the two spellings, "wornbearing" is a slip of the space bar.
_LEAST_SHARE_JOINED = 0.2
_UNLISTED = Term(noun="unknown")


class Compound(NamedTuple):
    joined: str
    apart: str
    name: str
    family: str


def _singular(word: pl.Expr) -> pl.Expr:
    return (
        word.str.replace(r"([^aeiou])ies$", "${1}y")
        .str.replace(r"(x|ch|sh|ss)es$", "${1}")
        .str.replace(r"([^siu])s$", "${1}")
    )


def find_compounds(descriptions: pl.Series, parser: Parser) -> list[Compound]:
    """The nouns that occur in both spellings, and that the vocabulary reads as two different parts."""
    sample = descriptions.gather_every(len(descriptions) // _MOST_ORDERS_SEARCHED + 1).drop_nulls()
    words = (
        sample.alias("text")
        .value_counts()
        .with_columns(normalise_description(pl.col("text")))
        .with_row_index("row")
        .with_columns(word=pl.col("text").str.split(" "))
        .explode("word")
        .filter(pl.col("word") != "")
        .with_columns(stem=_singular(pl.col("word")))
    )
    is_piece = pl.col("word").str.contains(rf"^\p{{L}}{{{_SHORTEST_PIECE},}}$")
    pairs = (
        words.with_columns(second=pl.col("stem").shift(-1))
        .filter(is_piece, is_piece.shift(-1), pl.col("row") == pl.col("row").shift(-1))
        .group_by("word", "second")
        .agg(apart=pl.sum("count"))
        .with_columns(stem=pl.col("word") + pl.col("second"))
    )
    singles = (
        words.join(pairs, on="stem", how="semi")
        .group_by("stem")
        .agg(joined=pl.sum("count"), texts=pl.col("text").unique().sort().head(_MOST_TEXTS_TRIED))
    )
    both = pairs.join(singles, on="stem").sort("stem", "word")
    found = (
        _judge_pair(
            first, second, joined > 1 and joined >= _LEAST_SHARE_JOINED * (joined + apart), texts, parser
        )
        for first, second, apart, joined, texts in both["word", "second", "apart", "joined", "texts"].rows()
    )
    return [compound for compound in found if compound]


def _judge_pair(first: str, second: str, is_usual: bool, texts: list[str], parser: Parser) -> Compound | None:
    """`texts` have the one word, and `is_usual` says that it is too common to be a slip."""
    joined, apart, terms = first + second, f"{first} {second}", parser.vocabulary.terms
    as_one, as_two = (parser.parse(each).items for each in (joined, apart))
    if as_one and as_one[0].part and [item.part for item in as_one] == [item.part for item in as_two]:
        return None
    if listed := terms.get((joined,)) or terms.get((first, second)):
        return Compound(joined, apart, listed.name, listed.family or "") if listed.noun == "part" else None
    qualifier, head = terms.get((first,), _UNLISTED), terms.get((second,), _UNLISTED)
    is_verb = qualifier.work and head.noun != "part"
    if is_verb or head.fault is not None or not (is_usual or qualifier.noun):
        return None
    if head.noun == "part":
        return Compound(joined, apart, apart, head.family or "")
    # "nightshift" is written both ways too, but is seldom what an order is about.
    parts = [[item.part or "" for item in parser.parse(text).items] for text in texts]
    is_subject = 2 * sum(any(joined in part for part in each) for each in parts) > len(texts)
    return Compound(joined, apart, joined, "") if is_subject else None


def compound_vocabulary(compounds: Sequence[Compound]) -> VocabularyFile:
    """A vocabulary in which both spellings of each compound name one part."""
    parts: dict[str, list[str]] = {}
    for each in compounds:
        parts.setdefault(each.family, []).append(
            " | ".join(dict.fromkeys((each.name, each.joined, each.apart)))
        )
    return VocabularyFile(parts=parts)


def mentions_compound(descriptions: pl.Series, compounds: Sequence[Compound]) -> pl.Series:
    """Flags at least the descriptions that have either spelling, in the singular or the plural."""
    patterns = (r"[\W_]*".join(map(re.escape, each.apart.removesuffix("y").split())) for each in compounds)
    return descriptions.str.contains(f"(?i){'|'.join(patterns)}").fill_null(False)


def compound_finding(compounds: Sequence[Compound], *, is_joined: bool) -> Finding:
    pairs = first_few((f"'{each.joined}' and '{each.apart}'" for each in compounds), 5)
    if is_joined:
        return Finding("info", "compound_words", "descriptions", f"Each pair is read as one part: {pairs}.")
    message = (
        f"Some parts are written as one word and as two, and are read as different parts: {pairs}. To join "
        "them, which may rename components, set `join_compounds = true` in [text]; else set it to false."
    )
    return Finding("warning", "compound_words", "descriptions", message)
