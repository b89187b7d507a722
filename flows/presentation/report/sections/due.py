"""The jobs that fall due, and the workload that they make."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Bar, Bars, Block, Cell, GridColumn, grid, number
from flows.presentation.report.places import position_columns
from flows.presentation.report.reader import Reader, Row
from transforms.common.wording import chance, counted, hours, whole
from warehouse.tables.worklists import DUE_LIST

_MOST_JOBS = 10


def blocks(reader: Reader) -> Iterator[Block]:
    yield from first_jobs(reader)
    months = reader.query(
        """
        select month, sum(jobs) as jobs, sum(overdue_jobs) as overdue,
            if(count(cost) = count(*) filter (task like '%replacement'), sum(cost), null) as cost,
            if(count(pm_hours) = count(*) filter (task like '%replacement'), sum(pm_hours), null) as down
        from results.workload group by month order by month
        """
    )
    if months:
        most = max(row["jobs"] for row in months)
        bars = [Bar(f"{row['month']:%Y-%m}", _load(reader, row), row["jobs"] / most) for row in months]
        note = "Every job and its repeats, if each is done when due and nothing fails first."
        yield Bars("Workload by month", bars, note)


def first_jobs(reader: Reader, **only: str) -> Iterator[Block]:
    def job(row: Row) -> Cell:
        inferred = (
            "The interval is inferred from the orders." if row["interval_source"] == "inferred" else None
        )
        return Cell(row["job"], row["reason"], inferred)

    jobs = reader.top(DUE_LIST, _MOST_JOBS, "", "true", **only)
    yield from grid(
        "First on the due list",
        jobs,
        *position_columns(reader, jobs.rows),
        GridColumn("Job", job),
        GridColumn("Due", _due, is_number=True),
        number("Chance of failing in 30 days, if left", "failure_probability_30_days", chance),
        intro="Overdue jobs come first, by safety and then risk. `meantime export` writes the whole list as "
        "a sheet to load into a CMMS.",
    )


def _due(row: Row) -> Cell:
    if row["is_overdue"]:
        return Cell("Overdue", f"by {counted(max(round(row['overdue_days']), 1), 'day')}", tone="doubt")
    return Cell(row["due_date"] and row["due_date"].date().isoformat())


def _load(reader: Reader, month: Row) -> str:
    overdue = f" ({whole(month['overdue'])} overdue)" if month["overdue"] else ""
    more = month["down"] and f"{hours(month['down'])} down", month["cost"] and reader.money(month["cost"])
    return " · ".join(filter(None, (counted(month["jobs"], "job") + overdue, *more)))
