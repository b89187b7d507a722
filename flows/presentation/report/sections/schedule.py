"""The review of the PM schedule, with like lines taken together, and the groups with their own interval."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Block, Cell, GridColumn, grid, number, words
from flows.presentation.report.reader import Excerpt, Reader, Row
from transforms.common.wording import counted, period, plain, quantity, rounded, whole
from warehouse.tables.pm_review import GROUP_INTERVALS, PM_REVIEW

_MOST_ROWS = 15


def blocks(reader: Reader) -> Iterator[Block]:
    alike = reader.query(
        f"""
        select coalesce(component, description, part, pm_id) as subject, task, verdict, current_cycle,
            advised_cycle, asset_group, decision_status, is_statutory, count(*) as lines,
            median(achieved_interval_hours) as achieved, arg_min(current_unit, rank) as unit,
            sum(saving_per_year order by rank) as saving, arg_min(reason, rank) as reason,
            count(*) filter (cancelled_share > 0.5) as cancelled, count(*) over () as matches
        from results.pm_review group by 1, 2, 3, 4, 5, 6, 7, 8
        order by verdict in ('keep', 'too_thin'), saving desc nulls last, min(rank) limit {_MOST_ROWS}
        """
    )
    if alike:
        counts = reader.query(
            "select verdict, count(*) as n from results.pm_review group by 1 order by 2 desc, 1"
        )
        tally = ", ".join(f"{row['n']:,} {_VERDICTS[row['verdict']]}" for row in counts)
        yield from grid(
            "The schedule, line by line",
            Excerpt.from_counted_rows(alike, PM_REVIEW),
            GridColumn("Lines", _subject),
            words("Stated", "current_cycle"),
            GridColumn("Achieved", _achieved, is_number=True),
            GridColumn("Verdict", _verdict),
            number(reader.heading_with_currency("Saves a year"), "saving", rounded),
            intro=f"Lines: {tally}. Like lines share a row. `meantime export --changes plain` writes the "
            "changes that you have accepted.",
        )
    yield from grid(
        "Groups with an interval of their own",
        reader.top(GROUP_INTERVALS, _MOST_ROWS, "saving_per_year desc"),
        words("Component", "component"),
        words("Group", "asset_group"),
        number("Positions", "positions", whole),
        _age("For all", "common_interval_hours"),
        _age("Its own", "interval_hours"),
        number(reader.heading_with_currency("Saves a year"), "saving_per_year", rounded),
        intro="The due list follows these. Their savings come on top of the action list's.",
    )


_VERDICTS = {verdict: f"to {verdict}" for verdict in PM_REVIEW["verdict"].allowed} | {
    "too_thin": "that the records cannot judge"
}


def _age(heading: str, name: str) -> GridColumn:
    return GridColumn(
        heading, lambda row: f"{quantity(row[name])} {row.get('shown_unit', 'h')}", is_number=True
    )


def _subject(row: Row) -> Cell:
    facts = (
        counted(row["lines"], "line"),
        row["task"],
        row["asset_group"],
        "statutory" if row["is_statutory"] else None,
        f"{row['cancelled']:,} mostly cancelled" if row["cancelled"] else None,
    )
    return Cell(row["subject"], " · ".join(filter(None, facts)))


def _achieved(row: Row) -> Cell:
    if not row["achieved"]:
        return Cell(None)
    size = {"days": 24, "weeks": 168, "months": 730, "years": 8760}.get(row["unit"])
    return Cell(f"{rounded(row['achieved'] / size, 2)} {row['unit']}" if size else period(row["achieved"]))


def _verdict(row: Row) -> Cell:
    cycle, status = row["advised_cycle"], row["decision_status"]
    said = {"too_thin": "Cannot be judged", "add": f"Add, at {cycle}" if cycle else "Add"}
    said |= dict.fromkeys(("shorten", "lengthen"), f"{plain(row['verdict'])} to {cycle}")
    standing = f" ({status})" if status not in (None, "open") else ""
    return Cell(said.get(row["verdict"], plain(row["verdict"])) + standing, row["reason"])
