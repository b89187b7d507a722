"""Whether the day comes first, and which mark is decimal, from every row of a source's files."""

from collections.abc import Iterator

import polars as pl

from transforms.inputs.proposal.draft import Proposal, SourceDraft
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.values.ambiguity import TwoReadings, is_first_way
from transforms.inputs.values.date_order import is_year_first, with_year_first
from transforms.inputs.values.numbers import read_numbers
from transforms.inputs.values.times import join_date_and_time, read_times
from warehouse.registry import Column, Type

Evidence = list[tuple[pl.Series, TwoReadings]]

_KEPT = "As the files show. Stated, so that a short export is read the same way."


def propose_spellings(draft: SourceDraft, surveys: list[Survey]) -> None:
    """Proposes the date order and decimal mark. What the files do not settle is left for the user."""
    date_cells: list[pl.Series] = []
    numbers: Evidence = []
    for column, parts in _whole_columns(draft, surveys):
        if column.type is Type.TIME:
            date_cells.append(join_date_and_time(parts))
        else:
            numbers += [(part, read_numbers(part, column, 1.0)) for part in parts]
    if is_year_first(date_cells).is_so:
        note = "two-digit years are taken to stand first, as in 24/12/31."
        draft.keys["year_first"] = Proposal(True, note, is_doubtful=True)
        date_cells = list(map(with_year_first, date_cells))
    dates = [(cells, read_times(cells)[0]) for cells in date_cells]
    day_first, unclear = _verdict(dates)
    if day_first is not None:
        draft.keys["day_first"] = Proposal(day_first, _KEPT)
    elif unclear:
        note = f"'{unclear}' can be read two ways. Remove the #, and write false if the month comes first."
        draft.keys["day_first"] = Proposal(True, note, is_doubtful=True, is_open=True)
    is_point, unclear = _verdict(numbers)
    if is_point is not None:
        draft.keys["decimal_mark"] = Proposal("." if is_point else ",", _KEPT)
    elif unclear and not ("." in unclear and all(each.layout.dialect.delimiter == "," for each in surveys)):
        note = f"""'{unclear}' can be read two ways. Remove the # and write the decimal mark, "." or ","."""
        draft.keys["decimal_mark"] = Proposal(",", note, is_doubtful=True, is_open=True)
    if any(_is_split(each) for each in (dates, numbers)):
        draft.troubles.append(
            "Dates or numbers are spelled both ways. If files differ, give each its own source."
        )


def _whole_columns(draft: SourceDraft, surveys: list[Survey]) -> Iterator[tuple[Column, list[pl.Series]]]:
    mappable, matches = draft.fit.source.mappable, draft.fit.matches
    typed = [
        name
        for name in matches
        if name in mappable and mappable[name].type in (Type.TIME, Type.NUMBER, Type.INTEGER)
    ]
    for survey in surveys if typed else ():
        places = {
            name: [survey.field(each.address).position for each in matches[name].fields] for name in typed
        }
        cells = survey.cells([at for ats in places.values() for at in ats], is_exact=True)
        yield from ((mappable[name], [cells[at] for at in ats]) for name, ats in places.items())


def _is_split(evidence: Evidence) -> bool:
    return any(any(both.votes) for _, both in evidence) and _verdict(evidence)[0] is None


def _verdict(evidence: Evidence) -> tuple[bool | None, str | None]:
    """Whether the first way is the right one, and a value that needs the answer."""
    nothing = pl.Series(dtype=pl.Float64)
    way = is_first_way(TwoReadings(nothing, nothing), [both for _, both in evidence]) if evidence else None
    unclear = (cells[both.first_difference] for cells, both in evidence if both.first_difference is not None)
    return way, next(unclear, None)
