"""The engineer's decisions, and the savings proposed, accepted and realised."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Beside, Block, Card, Cell, GridColumn, Tone, grid
from flows.presentation.report.reader import Reader, Row
from transforms.common.wording import counted, rounded
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.register import EXCLUSIONS

_MOST_ROWS = 20
_TONES: dict[str, Tone] = {"accepted": "good", "overridden": "good", "reopened": "doubt"}
_STANDINGS = {"overridden": "Set by the engineer"}


def blocks(reader: Reader) -> Iterator[Block]:
    first = "decision_status = 'reopened' desc, decided_at desc nulls last"
    answered = reader.top(ACTION_LIST, _MOST_ROWS, first, "decision_status <> 'open'")
    if answered.rows:
        yield Beside(list(_savings(reader)), "tiles")

    def standing(row: Row) -> Cell:
        status = row["decision_status"]
        return Cell(_STANDINGS.get(status, status.capitalize()), tone=_TONES.get(status, ""))

    def money(heading: str, name: str) -> GridColumn:
        return GridColumn(
            reader.heading_with_currency(heading), lambda row: rounded(row[name]) if row[name] else None
        )

    yield from grid(
        "",
        answered,
        GridColumn("Component", lambda row: row["component"]),
        GridColumn("Standing", standing),
        GridColumn("What holds", lambda row: Cell(row["advice"], row["reason"])),
        money("Proposed a year", "proposed_saving_per_year"),
        money("Accepted a year", "accepted_saving_per_year"),
    )
    yield from grid(
        "Left out of the models",
        reader.top(EXCLUSIONS, _MOST_ROWS, "decided_at desc nulls last"),
        GridColumn("Order", lambda row: row["work_order_id"]),
        GridColumn("Asset", lambda row: Cell(row["asset_id"], row["component"])),
        GridColumn("By", lambda row: row["decided_by"]),
        GridColumn("On", lambda row: row["decided_at"] and reader.day(row["decided_at"])),
        GridColumn("Why", lambda row: Cell(row["reason"], None if row["matches"] else "It matches nothing.")),
        intro="They stay in the ledger and the KPIs.",
    )


def _savings(reader: Reader) -> Iterator[Card]:
    [advice] = reader.query(
        """
        select sum(proposed_saving_per_year) as proposed, sum(accepted_saving_per_year) as accepted,
            sum(proposed_saving_per_year) filter (where decision_status = 'rejected') as rejected,
            count(*) filter (where decision_status in ('accepted', 'overridden')) as held
        from results.action_list
        """
    )
    [found] = reader.query(
        """
        select count(saving) as changes, sum(saving) as saving, sum(saving_per_year) as yearly,
            case when count(saving_lower) = count(saving) then sum(saving_lower) end as lower,
            case when count(saving_upper) = count(saving) then sum(saving_upper) end as upper
        from results.change_effects where is_decision
        """
    )
    rejected = f" {reader.money(advice['rejected'])} of it is rejected." if advice["rejected"] else ""
    yield Card(
        "Proposed, a year",
        reader.money(advice["proposed"] or 0),
        f"By the evidence, on today's practice.{rejected}",
    )
    accepted = (
        reader.money(advice["accepted"] or 0) if advice["accepted"] or not advice["held"] else "No saving"
    )
    yield Card("Accepted, a year", accepted, f"From {counted(advice['held'], 'decision')}.")
    if not found["changes"]:
        yield Card(
            "Realised so far", "Not measured yet", "It needs a change that the orders show to be followed."
        )
        return
    lower, upper = ("unknown" if found[side] is None else rounded(found[side]) for side in ("lower", "upper"))
    detail = (
        f"From {counted(found['changes'], 'change')}, whose bounds add up to {lower} and {upper}. That is "
        f"{rounded(found['yearly'])} a year."
    )
    yield Card("Realised so far", reader.money(found["saving"]), detail, anchor="changes")
