"""One component's evidence as a page with plots."""

from collections.abc import Iterator
from pathlib import Path

from flows.presentation.explain.chain import chain
from flows.presentation.explain.condition import reading_plots
from flows.presentation.explain.dossier import Dossier
from flows.presentation.explain.history import ORDERS
from flows.presentation.report.blocks import (
    Beside,
    Block,
    Card,
    Cell,
    GridColumn,
    Heading,
    Note,
    Timeline,
    bounds,
    column_with_bounds,
    grid,
    number,
    words,
)
from flows.presentation.report.page import write_page
from flows.presentation.report.reader import Excerpt, Reader
from flows.presentation.report.sections import changes, due, lives, renewal, watch
from transforms.common.findings import sentences
from transforms.common.wording import plain, whole
from warehouse.tables.decisions import ACTION_LIST, COST_RATIOS
from warehouse.tables.effects import EFFECTS
from warehouse.tables.failure_models import FAILURE_MODELS
from warehouse.tables.inputs import WORK_ORDERS
from warehouse.tables.lifetimes import STOPS
from warehouse.tables.record_flaws import RECORD_FLAWS

_MOST_TRACKS, _MOST_EFFECTS, _MOST_ORDERS = 40, 30, 200

# Stops too close to tell apart on the page are drawn once.
_TIMELINE = f"""
    with own as (from core.positions where component = $component),
    span as (select min(observed_from) as first, max(observed_to) as last, count(*) as positions from own),
    shown as (from own order by failures desc, replacements desc, asset_id, part limit {_MOST_TRACKS})
    select p.asset_id, p.location, p.failures, span.*, list(distinct (
        round(epoch(s.stopped_at - first) / greatest(epoch(last - first), 1) * 400) / 400,
        s.work_type = 'failure'
    )) filter (s.stopped_at is not null) as stops
    from shown p
    left join core.stops s on s.asset_id = p.asset_id and s.part is not distinct from p.part, span
    group by all order by p.failures desc, p.asset_id, p.location
"""


def write_component_page(reader: Reader, dossier: Dossier, path: Path) -> None:
    name = dossier.component
    sections = {
        "advice": ("What to do", _advice(reader, name)),
        "evidence": ("How it fails", _evidence(reader, name)),
        "readings": ("Its readings", reading_plots(dossier)),
        "events": ("Events by asset", _timeline(reader, dossier)),
        "effects": ("Effects", _effects(reader, name)),
        "due": ("What is due", due.first_jobs(reader, component=name)),
        "watch": ("Watch list", watch.blocks(reader, component=name)),
        "changes": ("Did it work?", changes.blocks(reader, component=name)),
        "chain": ("From orders to advice", _chain(dossier)),
        "orders": ("Orders", _orders(reader, dossier)),
    }
    write_page(reader, name, f"{reader.plant.name}: the evidence", sections, path)


def _advice(reader: Reader, component: str) -> Iterator[Block]:
    action = reader.one(ACTION_LIST, component=component)
    tiles = [Card("Advice", action["advice"], action["reason"])]
    if action["advised_saving_per_year"]:
        saving = reader.money(action["advised_saving_per_year"])
        tiles.append(Card("Expected saving a year", saving, bounds(action, "saving_per_year"), tone="good"))
    yield Beside(tiles, "cards")
    if action["break_even_cost_ratio"]:
        yield from renewal.by_cost_ratio(reader, Excerpt([action], 1, ACTION_LIST), COST_RATIOS)


def _evidence(reader: Reader, component: str) -> Iterator[Block]:
    yield Note(reader.one(FAILURE_MODELS, component=component, is_favoured=True).get("reason"))
    for flaw in reader.top(RECORD_FLAWS, len(RECORD_FLAWS["flaw"].allowed), "flaw", component=component).rows:
        yield Note(f"{flaw['reason']} {flaw['remedy']}")
    if charts := lives.all_charts(reader, reader.one(ACTION_LIST, component=component)):
        yield Beside(charts)


def _timeline(reader: Reader, dossier: Dossier) -> Iterator[Block]:
    if not (rows := dossier.rows(_TIMELINE)):
        return
    first, last, positions = (rows[0][name] for name in ("first", "last", "positions"))
    tracks = {
        ", ".join(filter(None, (row["asset_id"], row["location"]))) + f" ({row['failures']:,})": sorted(
            row["stops"] or []
        )
        for row in rows
    }
    note = sentences(
        "A solid mark is a failure, and an open one a planned replacement. Failures are counted in brackets.",
        f"Showing the {len(rows)} of {positions:,} positions that failed most. The rest are in "
        f"{STOPS.full_name}."
        if len(rows) < positions
        else None,
    )
    ticks = [reader.day(first + (last - first) * third / 3) for third in range(4)]
    yield Timeline("Failures and planned replacements", tracks, ticks, note, is_dense=True)


def _effects(reader: Reader, component: str) -> Iterator[Block]:
    yield from grid(
        "",
        reader.top(EFFECTS, _MOST_EFFECTS, "status not in ('ok', 'reference')", component=component),
        words("Attribute", "attribute"),
        GridColumn(
            "Level",
            lambda row: Cell(row["level"] or ("each unit" if row["status"] == "ok" else None), row["reason"]),
        ),
        column_with_bounds("Life ratio", "life_ratio"),
        number("Units", "units", whole),
        number("Failures", "failures", whole),
        intro=(
            "A ratio above 1 is a longer life than at the commonest level. Bounds that span 1 show no effect."
        ),
    )


def _chain(dossier: Dossier) -> Iterator[Block]:
    for title, lines in chain(dossier):
        yield Heading(title)
        yield from map(Note, lines)


def _orders(reader: Reader, dossier: Dossier) -> Iterator[Block]:
    rows = dossier.rows(
        f"{ORDERS} select *, count(*) over () as matches from orders "
        f"order by exclusion is not null, occurred_at desc, file, line, asset_id, part limit {_MOST_ORDERS}"
    )
    yield from grid(
        "",
        Excerpt.from_counted_rows(rows, WORK_ORDERS),
        GridColumn("Order", lambda row: Cell(row["work_order_id"], f"{row['file']}, line {row['line']}")),
        GridColumn("Date", lambda row: reader.day(row["occurred_at"]), is_number=True),
        words("Asset", "asset_id", note="part"),
        GridColumn(
            "Work",
            lambda row: Cell(
                plain(row["work_type"]),
                row["failure_mode"],
                row["exclusion"] and f"Left out: {row['exclusion']}.",
            ),
        ),
        words("Description", "description"),
        number(reader.heading_with_currency("Cost"), "cost", whole),
        intro="The orders that count come first, from the latest back.",
    )
