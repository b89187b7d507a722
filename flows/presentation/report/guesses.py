"""The guesses that the results rest on, until they are confirmed."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Block, grid, words
from flows.presentation.report.reader import Reader
from transforms.inputs.sources.guesses import HOW_TO_CONFIRM, UNCONFIRMED_GUESS
from warehouse.tables.audit import FINDINGS

_MOST_GUESSES = 12


def blocks(reader: Reader) -> Iterator[Block]:
    yield from grid(
        "",
        reader.top(FINDINGS, _MOST_GUESSES, code=UNCONFIRMED_GUESS),
        words("Export", "subject"),
        words("Guess", "message"),
        intro=f"Every result rests on these guesses. {HOW_TO_CONFIRM}",
        tone="doubt",
    )
