"""Rows between a template's header and its data, which describe each column."""

import re

from transforms.inputs.layout.headers import figure_columns, is_figure, is_word_for_figure
from transforms.inputs.sources.lexicon import fold_word, is_listed, listed
from transforms.inputs.sources.words import heading_key

_WORDS_IN_A_SENTENCE = 3


def count_template_rows(header: list[str], rows: list[list[str]]) -> int:
    """How many of the rows under the header are no data.

    They have no figure where the data have, and one of them plainly speaks of the columns.
    """
    rows = [(row + [""] * len(header))[: len(header)] for row in rows]
    data = [row for row in rows if any(map(is_figure, row)) and not _is_labelled(row)]
    figures = figure_columns(data, len(header))
    count, is_template = 0, False
    for at, row in enumerate(rows):
        has_label = _is_labelled(row) and (_is_example(row[0]) or not any(each[0] for each in data))
        is_data = any(is_figure(row[column]) for column in figures) or any(
            cell and cell == other for each in data for cell, other in zip(row, each, strict=True)
        )
        if not figures or (is_data and not has_label):
            break
        filled = [cell for cell in row if cell]
        has_words = all(is_word_for_figure(row[column]) for column in figures)
        is_template |= describes_columns(header, row) and (has_label or has_words or _is_notes(filled))
        is_remark = len(filled) == 1 and _is_sentence(filled[0])
        if is_template and (has_label or has_words or is_remark or _is_notes(filled)):
            count = at + 1
    return count


def describes_columns(header: list[str], row: list[str]) -> bool:
    """Whether the row has a label, types, sentences, or the headings again as a database spells them."""
    pairs = [(heading, cell) for heading, cell in zip(header, row, strict=False) if cell]
    filled = [cell for _, cell in pairs]
    repeats = sum(heading_key(heading) == heading_key(cell) for heading, cell in pairs)
    is_mostly = 2 * max(repeats, sum(map(_is_sentence, filled))) > len(pairs)
    return len(pairs) > 1 and (is_mostly or _is_notes(filled) or (_is_labelled(row) and len(pairs) > 2))


def _is_notes(filled: list[str]) -> bool:
    """Whether most cells are such as "required" or "varchar(20)". "Date, Time" continues a header."""
    words = [re.split(r"\s*[(,;/]", cell.strip("[(*)]"))[0].lower() for cell in filled]
    notes = [word for word in words if is_listed(word, "column_notes")]
    is_subheader = "time" in notes and len(set(notes)) <= 2
    return len(notes) > 1 and 3 * len(notes) > 2 * len(filled) and not is_subheader


def _is_sentence(cell: str) -> bool:
    return len(cell.split()) >= _WORDS_IN_A_SENTENCE


def _is_example(cell: str) -> bool:
    return fold_word(cell).partition(" ")[0].rstrip(":") in listed("examples")


def _is_labelled(row: list[str]) -> bool:
    return row[0].endswith(":") or _is_example(row[0])
