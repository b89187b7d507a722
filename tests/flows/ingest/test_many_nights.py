"""Random nights of exports, renames, copies and withdrawals, against a ledger and against a fresh project."""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta

import pytest

from flows.ingest.preview import preview_inputs
from flows.project import open_project
from tests.harness.site import Site
from warehouse.tables.inputs import WORK_ORDERS

SETTINGS = '[[source]]\nkind = "work_orders"\nfiles = "orders*"\nsnapshot = {}\n'
EVENTS = (
    "export",
    "export",
    "quiet",
    "undo_change",
    "rename",
    "rename",
    "copy",
    "delete",
    "withdraw",
    "restore",
)


def day(number):
    """Only the first order's date and cost show which way they are written."""
    return datetime(2024, 1, 25) if number == 0 else datetime(2024, 2, 3) + timedelta(number % 9)


def as_csv(costs):
    rows = [
        f"W{number};P{number % 3};failure;{day(number):%d/%m/%Y};{f'{cost:,}' if cost else ''}"
        for number, cost in costs.items()
    ]
    lines = "\n".join(["work_order_id;asset_id;work_type;occurred_at;cost", *rows, ""])
    return lines.translate(str.maketrans(",.", ".,"))


@dataclass
class NightlyExport:
    costs: dict
    name: str
    is_on_disk: bool = True
    is_withdrawn: bool = False


class NightShift:
    """Does things to the folder, and keeps its own ledger of the exports that should count."""

    def __init__(self, nights, seed, *, is_snapshot, is_dated):
        self.nights, self.root, self.chance = nights, nights.site.root, random.Random(seed)
        self.is_snapshot, self.is_dated, self.exports, self.night = is_snapshot, is_dated, [], 0
        self.amendment = None

    def send(self, costs):
        name = f"orders-{self.night}.csv" if self.is_dated else "orders.csv"
        for export in self.exports:
            if export.is_on_disk and export.name == name:
                self.move(export, "orders_prev.csv")
        self.nights.write(name, as_csv(costs))
        self.exports.append(NightlyExport(costs, name))

    def move(self, export, name):
        for other in self.exports:
            other.is_on_disk &= other.name != name
        (self.root / export.name).replace(self.root / name)
        export.name = name

    def new_name(self):
        return f"orders{self.chance.choice(' _')}{'x' * self.night}.csv"

    def any_on_disk(self):
        return self.chance.choice([export for export in self.exports if export.is_on_disk])

    def export(self):
        numbers = self.chance.sample(range(1, 12), 6)
        self.send(
            {0: 1000.5 + self.night} | {each: self.chance.choice([None, 1250, 2500]) for each in numbers}
        )

    def quiet(self):
        if self.is_snapshot:
            return self.export()
        return self.send(
            {self.chance.randrange(1, 12): None} | self.chance.choice([{}, {20 + self.night: 1250}])
        )

    def undo_change(self):
        earlier = [each.costs for each in self.exports[:-1] if each.costs != self.exports[-1].costs]
        withdrawn = [each.costs for each in self.exports if each.is_withdrawn]
        if choices := [costs for costs in earlier if costs not in withdrawn]:
            self.send(choices[-1])

    def rename(self):
        self.move(self.any_on_disk(), self.new_name())

    def copy(self):
        if self.is_unique(export := self.any_on_disk()):
            self.nights.write(self.new_name(), as_csv(export.costs))

    def delete(self):
        if sum(each.is_on_disk for each in self.exports) > 1:
            export = self.any_on_disk()
            (self.root / export.name).unlink()
            export.is_on_disk = False

    def withdraw(self):
        export = self.any_on_disk()
        has_own_name = sum(each.name == export.name for each in self.exports) == 1
        # The first export stays, since the quiet nights need one that shows the conventions.
        if has_own_name and export is not self.exports[0] and export.name != "orders_prev.csv":
            self.set_withdrawn(export, True)

    def restore(self):
        for export in self.exports:
            if export.is_withdrawn and export.is_on_disk and export.name != "orders_prev.csv":
                return self.set_withdrawn(export, False)
        return None

    def set_withdrawn(self, export, is_withdrawn):
        export.is_withdrawn = is_withdrawn
        self.amendment = lambda archive: archive.state.set_withdrawn(export.name, "", is_withdrawn)

    def is_unique(self, export):
        return sum(each.costs == export.costs for each in self.exports) == 1

    def pass_night(self, event):
        self.night, self.amendment = self.night + 1, lambda archive: None
        getattr(self, event)()
        self.nights.load(self.amendment)

    def counted(self):
        live = [export.costs for export in self.exports if not export.is_withdrawn]
        return live[-1:] if self.is_snapshot else live

    def ledger(self):
        costs = {number: cost for export in self.counted() for number, cost in export.items()}
        return sorted((f"W{number}", day(number), cost) for number, cost in costs.items())


def orders_of(tables):
    return tables[WORK_ORDERS].drop("file", "line").sort("work_order_id")


def check_nights(nights, fresh, seed, is_snapshot, is_dated):
    settings = SETTINGS.format(str(is_snapshot).lower())
    shift = NightShift(
        nights.write("meantime.toml", settings), seed, is_snapshot=is_snapshot, is_dated=is_dated
    )
    events = ["export", "export", *shift.chance.sample(EVENTS, len(EVENTS))]
    for night, event in enumerate(events, start=1):
        shift.pass_night(event)
        orders = orders_of(nights.tables)
        assert orders["work_order_id", "occurred_at", "cost"].rows() == shift.ledger(), events[:night]
    fresh.write("meantime.toml", settings)
    for number, costs in enumerate(shift.counted()):
        fresh.write(f"orders-{number}.csv", as_csv(costs))
    assert orders_of(preview_inputs(open_project(fresh.root))).equals(orders)


@pytest.mark.parametrize(
    ("seed", "is_snapshot", "is_dated"),
    [(1, False, True), (2, False, False), (3, True, True), (4, True, False)],
)
def test_any_nights_give_the_orders_of_a_fresh_project(nights, tmp_path, seed, is_snapshot, is_dated):
    check_nights(nights, Site(tmp_path / "fresh"), seed, is_snapshot, is_dated)
