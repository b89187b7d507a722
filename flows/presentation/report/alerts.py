"""What stands above everything else on a page, since every figure below depends on it."""

import re
from collections.abc import Iterator

from flows.presentation.report.blocks import Note
from flows.presentation.report.reader import Reader
from transforms.common.wording import counted
from transforms.inputs.sources.guesses import UNCONFIRMED_GUESS
from warehouse.tables.audit import FINDINGS

_MOST_SOURCES = 3
_SETTING_AT_THE_END = re.compile(r" \(`[^`]*`\)\.$")


def page_alerts(reader: Reader) -> Iterator[Note]:
    """Only the facts. The findings below tell the engineer which settings to change."""
    if stale := reader.top(FINDINGS, _MOST_SOURCES, "severity desc, message", code="stale_export").rows:
        facts = dict.fromkeys(row["message"].partition(". ")[0].rstrip(".") for row in stale)
        yield Note(f"This report may be out of date. {'. '.join(facts)}.", "bad")
    guesses = reader.top(FINDINGS, 1, "message", code=UNCONFIRMED_GUESS)
    for first in guesses.rows:
        count = counted(guesses.total, "unconfirmed guess", "unconfirmed guesses")
        guess = _SETTING_AT_THE_END.sub("", first["message"])
        yield Note(
            f"The results rest on {count} about the exports{', such as' * (guesses.total > 1)}: “{guess}”.",
            "doubt",
        )
