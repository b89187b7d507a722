"""Cells that list several parts, such as "Seal, Bearing"."""

import re
from collections.abc import Sequence

import polars as pl

from transforms.common.findings import Finding
from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.lexicon import listed
from transforms.inputs.sources.source import ADDITIVE, Source
from transforms.inputs.sources.words import first_few

# These also stand within one name, as in "Bearing, ball" and "Nut and bolt".
_WEAK_SIGNS = (",", "/", "&", "\n")
_STRONG_SIGNS = (";", "|", "+")


def split_parts(cell: str, separators: Sequence[str]) -> list[str]:
    """The distinct names in a cell. Brackets are never cut, nor is a fraction or a decimal."""
    signs = [
        rf"\s{each}\s" if each.isalpha() else rf"(?<!\d){re.escape(each)}|{re.escape(each)}(?!\d)"
        for each in separators
    ]
    names = re.split(rf"(?:{'|'.join(signs)})(?![^(]*\))", cell, flags=re.IGNORECASE)
    return list({name.strip().lower(): name.strip() for name in names if name.strip()}.values()) or [cell]


def separators_in(cells: pl.Series) -> list[str]:
    """The signs and words that part lists in this column: those between names that also occur otherwise."""
    distinct = cells.unique().drop_nulls().cast(pl.String)
    candidates = [*_STRONG_SIGNS, *_WEAK_SIGNS, *sorted(listed("and"))]
    hint = "|".join(rf"\s{each}\s" if each.isalpha() else pl.escape_regex(each) for each in candidates)
    texts = distinct.filter(distinct.str.contains(f"(?i){hint}")).str.to_lowercase().to_list()
    if not texts:
        return []
    lists = [split_parts(text, candidates) for text in texts]
    first = {names[0] for names in lists}
    alone = set(distinct.str.to_lowercase()) - set(texts)
    known = alone | first.intersection(name for names in lists for name in names[1:])

    def parts_a_list(separator: str, text: str) -> bool:
        pieces = [split_parts(piece, candidates)[0] for piece in split_parts(text, [separator])]
        if separator in _STRONG_SIGNS:
            return len(pieces) > 1 and all(piece[1:] for piece in pieces)
        # "Motor/Bearing" is a path to one part.
        return len(pieces) > 1 and (
            known >= set(pieces) if separator == "/" else not known.isdisjoint(pieces[1:])
        )

    found = [each for each in candidates if any(parts_a_list(each, text) for text in texts if each in text)]
    # Line breaks part a list wherever any separator is set.
    return [each for each in found if each != "\n"] or [";"] * len(found)


def separate_part_lines(file: str, records: Records, layout: Layout, source: Source) -> list[Finding]:
    """Puts a separator between parts on several lines of a cell, which would otherwise run together."""
    findings = []
    for at in layout.positions.get("part", []):
        cells = records.cells[at]
        if source.part_separators == [] or not (
            layout.is_sheet or records.marked_up or records.irregular.height
        ):
            continue
        if source.part_separators:
            records.cells[at] = cells.str.replace_all("\n", f" {source.part_separators[0]} ", literal=True)
        elif cells.str.contains("\n", literal=True).any() and separators_in(cells):
            message = (
                f"{file}: cells name several parts, each on a line, which are read as one name. To count "
                'each, set `part_separators = [";"]`; to keep them whole, `part_separators = []`.'
            )
            findings.append(Finding("warning", "several_parts", file, message))
    return findings


def one_row_for_each_part(
    file: str, orders: pl.DataFrame, source: Source
) -> tuple[pl.DataFrame, list[Finding]]:
    """The parts of an order share its cost and labour equally, and each has its whole downtime."""
    parts = orders["part"]
    separators = separators_in(parts) if source.part_separators is None else source.part_separators
    if not separators:
        return orders, []
    names = {cell: split_parts(cell, separators) for cell in sorted(parts.unique().drop_nulls())}
    lists = [cell for cell in names if names[cell][1:]]
    what = f"{file}: {parts.is_in(lists).sum():,} row(s) name several parts in one cell, such as "
    what += first_few((f"'{cell}'" for cell in lists), 3)
    if source.part_separators is None:
        setting = ", ".join(f'"{each}"' for each in separators)
        message = (
            f"{what}. Each list counts as a component of its own, so its parts lose those renewals. To "
            f"count each, set `part_separators = [{setting}]`; to keep them whole, `part_separators = []`."
        )
        return orders, [Finding("warning", "several_parts", file, message)]
    if not names:
        return orders, []
    lookup = pl.DataFrame({"part": list(names), "names": list(names.values())}).cast({"part": parts.dtype})
    split = (
        orders.join(lookup, on="part", how="left", maintain_order="left")
        .with_columns(pl.col(ADDITIVE) / pl.col("names").list.len().fill_null(1), part="names")
        .drop("names")
        .explode("part")
        .cast({"part": parts.dtype})
    )
    message = f"{what}. Each part counts, with an equal share of the cost and labour."
    return split, [Finding("info", "several_parts", file, message)] if lists else []
