"""Margins, questions and flags. All data is synthetic."""

import pytest

from tests.transforms.inputs.proposal.test_reasoning import FAILURES, table
from transforms.errors import ConfigurationError

# Either of two columns of tags could be the asset.
RIVALS = table(
    "Zq,Zw,Failure date,Work type", 24, lambda n: f"A{n % 5},B{n % 6},{{day}},{['CM', 'Z9'][n % 2]}"
)


def test_a_clear_margin_asks_for_no_column(propose):
    asked = []
    [source] = propose(FAILURES, ask=lambda question, _: asked.append(question) or "").sources
    assert not source.wild_guesses and ["What is each row" in each for each in asked] == [True]


def test_a_thin_margin_is_a_wild_guess_that_names_its_rival(propose):
    proposed = propose(RIVALS)
    assert proposed.sources[0].wild_guesses == ["columns.asset_id"] and "or is it 'Zq'?" in proposed.text


def test_a_question_shows_rows_and_rivals_and_its_answer_settles_the_guess(propose):
    def ask(question, is_valid):
        if "Which column" not in question:
            return ""
        assert "B0  A0" in question and "2  Zq" in question and "--answer columns.asset_id=" in question
        assert is_valid("zq") and is_valid("none") and not is_valid("9")
        return "2"

    [source] = propose(RIVALS, ask=ask).sources
    assert (source.columns["asset_id"], source.wild_guesses) == (["Zq"], [])


def test_flags_answer_without_a_terminal(propose):
    answers = {"in.csv:columns.asset_id": "Zq + Zw", "failures": "Z9", "replacements": "cm"}
    [source] = propose(RIVALS, answers=answers).sources
    assert (source.columns["asset_id"], source.unconfirmed, source.wild_guesses) == (["Zq", "Zw"], [], [])
    assert (source.work_types["failure"], source.work_types["replacement"]) == (["Z9"], ["CM"])


def test_flags_overrule_a_refusal(propose):
    text = table("Zq,Zw", 9, lambda n: f"{20 + 7 * n},{'AB'[n % 2]}")
    answers = {"kind": "lifetimes", "columns.duration": "Zq", "columns.failed": "Zw"}
    proposed = propose(text, answers=answers | {"failures": "A", "units.duration": "days"})
    assert proposed.rows("duration", "failed")[:2] == [(480, True), (648, False)]
    assert not propose(text).sources and not propose(FAILURES, answers={"kind": "none"}).sources


@pytest.mark.parametrize(
    ("key", "answer", "told"),
    [
        ("in.csv:columns.asset_id", "Machin", "Did you mean 'Machine'"),
        ("columns.assets", "Machine", "no file has such a question"),
        ("kind", "orders", "is no answer"),
    ],
)
def test_a_wrong_flag_is_refused(propose, key, answer, told):
    with pytest.raises(ConfigurationError, match=told):
        propose(FAILURES, answers={key: answer})
