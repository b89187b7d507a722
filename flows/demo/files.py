"""The demo plant as a project folder, with the dirt of real exports."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from importlib.resources import files
from pathlib import Path

from flows.demo import history
from flows.demo.descriptions import description
from flows.demo.history import Order
from flows.demo.plant import HISTORY_END, HISTORY_START, SECTIONS, SITES, WORKS
from transforms.errors import ConfigurationError

_HEADINGS = (
    "Order",
    "Equipment",
    "Part",
    "Type",
    "Status",
    "Reported",
    "Completed",
    "Cost",
    "Damage",
    "Text",
    "Due",
    "Started",
    "Labour",
)
_TEXTS = {
    "BRK": "Breakdown",
    "PM": "Planned change",
    "INSP": "Yearly round",
    "ALM": "Vibration alarm",
    "REQ": "Small job",
}
_COST_PER_LABOUR_HOUR = 160
_BAD_ROWS = (
    ("9000001", "", "seal", "BRK", "CLOSED", "14/03/2025 08:00", "", "", "", "Which pump?"),
    ("9000002", "P-007", "", "INSP", "CLOSED", "31/02/2025 10:00", "", "", "", "No such day"),
    ("9000003", "F-012", "", "INSP", "CLOSED", "20/05/2025 10:00", "19/05/2025 10:00", "", "", "Ends first"),
    ("9000004", "C-003", "", "MOD", "CLOSED", "18/08/2025 07:30", "", "1200", "", "Guard added"),
)


def _csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([headings, *rows])
    return text.getvalue()


def _stamp(when: datetime | None) -> str:
    return f"{when:%d/%m/%Y %H:%M}" if when else ""


def _order_row(number: int, order: Order, exported_at: datetime) -> tuple[object, ...]:
    is_open = order.finished_at is not None and order.finished_at > exported_at
    return (
        4_000_000 + number,
        f"{order.asset_id.lower()} " if number % 41 == 0 else order.asset_id,
        order.part.upper() if number % 53 == 0 else order.part,
        order.code,
        "IN PROGRESS" if is_open else order.status,
        _stamp(order.reported_at),
        "" if is_open else _stamp(order.finished_at),
        "" if is_open or order.cost is None else f"{order.cost:,.2f}",
        order.mode,
        ", ".join(filter(None, (_TEXTS[order.code], order.part, order.mode))),
        _stamp(order.due_at)[:10],
        "" if is_open else _stamp(order.started_at),
        "" if is_open or order.cost is None else round(order.cost / _COST_PER_LABOUR_HOUR, 1),
    )


def _yearly_exports(orders: list[Order]) -> dict[str, str]:
    """Each export starts in the October before, so it repeats orders and closes those left open."""
    exports = {}
    for year in range(HISTORY_START.year, HISTORY_END.year + 1):
        since, until = datetime(year - 1, 10, 1), datetime(year + 1, 1, 1)
        rows = [
            _order_row(number, order, until)
            for number, order in enumerate(orders, start=1)
            if since <= order.reported_at < until
        ]
        bad_rows = [(*row, "", "", "") for row in _BAD_ROWS if year == HISTORY_END.year]
        exports[f"exports/orders-{year}.csv"] = _csv(_HEADINGS, [*rows, *bad_rows])
    return exports


def _workshop_log(orders: list[Order]) -> str:
    """The workshop's log, whose one code for planned work covers rounds and replacements alike."""
    rows = [
        (
            f"W{number:04d}",
            order.asset_id,
            "CM" if order.code == "BRK" else "PM",
            f"{order.reported_at:%Y-%m-%d %H:%M}",
            f"{order.finished_at:%Y-%m-%d %H:%M}",
            order.cost,
            description(order),
        )
        for number, order in enumerate(orders, start=1)
        if order.finished_at
    ]
    return _csv(
        ("work_order_id", "asset_id", "work_type", "occurred_at", "finished_at", "cost", "description"), rows
    )


def _orders_by_date(fleet: Iterable[history.Asset]) -> list[Order]:
    return sorted(
        (order for asset in fleet for order in history.orders(asset)), key=lambda each: each.reported_at
    )


def _location_rows() -> list[tuple[object, ...]]:
    places: list[tuple[str, str | None, str]] = [(WORKS, None, "Demo works")]
    for site in SITES:
        places.append((site.upper(), WORKS, f"{site} site"))
        places += [(f"{site.upper()}-{code}", site.upper(), name) for code, name in SECTIONS.items()]
    return [(place, None, None, None, None, None, parent, name, None) for place, parent, name in places]


def demo_files() -> dict[str, str]:
    fleet = list(history.assets())
    exported = [asset for asset in fleet if not asset.kind.is_in_text]
    requests = [order for asset in exported for order in history.requests(asset)]
    register = [
        (
            asset.asset_id,
            asset.kind.name,
            asset.site,
            asset.installed_at.date(),
            asset.retired_at and asset.retired_at.date(),
            None if asset.kind.has_meter else asset.kind.operating_hours_per_year,
            asset.section,
            f"{asset.kind.name.capitalize()} {int(asset.asset_id[-3:])}",
            asset.kind.replacement_value,
        )
        for asset in fleet
    ]
    meters = [
        (asset.asset_id, when.date(), hours) for asset in fleet for when, hours in history.readings(asset)
    ]
    register_headings = (
        "asset_id",
        "asset_class",
        "site",
        "installed_at",
        "retired_at",
        "operating_hours_per_year",
        "parent_id",
        "description",
        "replacement_value",
    )
    return {
        **{
            each.name: each.read_text(encoding="utf-8")
            for each in files("flows.demo").joinpath("project").iterdir()
        },
        "assets.csv": _csv(register_headings, [*register, *_location_rows()]),
        "meters.csv": _csv(("asset_id", "read_at", "reading"), meters),
        "vibration.csv": _csv(
            ("asset_id", "part", "read_at", "Velocity (mm/s)"),
            [(asset.asset_id, *reading) for asset in fleet for reading in history.vibration_readings(asset)],
        ),
        **_yearly_exports([*_orders_by_date(exported), *requests]),
        "exports/workshop.csv": _workshop_log(
            _orders_by_date(asset for asset in fleet if asset.kind.is_in_text)
        ),
    }


def write_demo(folder: Path) -> None:
    """Writes into a new or empty folder, or completes an earlier demo. It never overwrites a file."""
    contents = demo_files()
    settings = folder / "meantime.toml"
    first_line = contents["meantime.toml"].splitlines()[0].encode()
    is_demo = settings.is_file() and settings.read_bytes().startswith(first_line)
    if folder.exists() and not is_demo and (folder.is_file() or any(folder.iterdir())):
        raise ConfigurationError(
            f"{folder} already holds other files. Name a new or empty folder for the demo."
        )
    for name, text in contents.items():
        if not (folder / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
