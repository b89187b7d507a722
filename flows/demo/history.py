"""Seeded simulation of the demo plant's register, work orders, meters and vibration readings."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from flows.demo.plant import CLASSES, HISTORY_END, HISTORY_START, SECTIONS, SITES, AssetClass, PlantedPart

_REPAIR_SIGMA = 0.5
_PLANNED_SHARE = 0.4


@dataclass(frozen=True)
class Asset:
    asset_id: str
    kind: AssetClass
    site: str
    installed_at: datetime
    retired_at: datetime | None
    running_share: float

    @property
    def last_seen(self) -> datetime:
        return self.retired_at or HISTORY_END

    @property
    def section(self) -> str:
        return f"{self.site.upper()}-{random.Random(f'{self.asset_id} section').choice(list(SECTIONS))}"


@dataclass(frozen=True)
class Order:
    asset_id: str
    part: str
    code: str
    reported_at: datetime
    finished_at: datetime | None = None
    cost: float | None = None
    mode: str = ""
    status: str = "CLOSED"
    location: str = ""
    started_at: datetime | None = None

    @property
    def due_at(self) -> datetime | None:
        """Most planned work is done by its due day."""
        days = random.Random(f"{self.asset_id} {self.reported_at}").randint(-3, 14)
        return self.reported_at + timedelta(days) if self.code in ("PM", "INSP") else None


def assets() -> Iterator[Asset]:
    for kind in CLASSES:
        for number in range(1, kind.count + 1):
            asset_id = f"{kind.prefix}-{number:03d}"
            chance = random.Random(asset_id)
            is_old = chance.random() < 0.3 and not any(part.is_patched for part in kind.parts)
            days = -chance.randint(30, 3000) if is_old else chance.randint(0, 500)
            retired_at = HISTORY_END - timedelta(chance.randint(100, 900)) if number % 25 == 0 else None
            share = kind.operating_hours_per_year / 8760 * (chance.uniform(0.7, 1.3) if kind.has_meter else 1)
            site = SITES[(number + 1) % 2]
            yield Asset(asset_id, kind, site, HISTORY_START + timedelta(days), retired_at, share)


def _spread(chance: random.Random, mean: float, sigma: float) -> float:
    return chance.lognormvariate(math.log(mean) - sigma**2 / 2, sigma)


def _part_orders(asset: Asset, part: PlantedPart, location: str) -> Iterator[Order]:
    chance = random.Random(f"{asset.asset_id} {part.name}{location}")
    now, age = asset.installed_at, 0.0

    def after(hours: float) -> datetime:
        return now + timedelta(hours=min(hours / asset.running_share, 1e6))

    while now < asset.last_seen:
        worn = (age / part.scale_hours) ** part.shape + chance.expovariate(1)
        life = part.scale_hours * worn ** (1 / part.shape) - age
        if part.warning:
            yield Order(asset.asset_id, part.name, "ALM", after(life))
            life += chance.weibullvariate(*part.warning)
        is_planned = life > (part.interval_hours or math.inf)
        size = _PLANNED_SHARE if is_planned else 1
        stopped_at = after(min(life, part.interval_hours or math.inf))
        now = stopped_at + timedelta(hours=_spread(chance, size * part.repair_hours, _REPAIR_SIGMA))
        age = age + life if part.is_patched else 0
        cost = round(_spread(chance, size * part.repair_cost, 0.3), 2)
        mode = "" if is_planned else chance.choice(part.modes)
        code = "PM" if is_planned else "BRK"
        yield Order(asset.asset_id, part.name, code, stopped_at, now, cost, mode, location=location)


def orders(asset: Asset) -> list[Order]:
    """The asset's orders within the history, with yearly inspections and the odd cancelled call-out."""
    chance = random.Random(f"{asset.asset_id} rounds")
    found = [
        order
        for part in asset.kind.parts
        for location in part.locations
        for order in _part_orders(asset, part, location)
    ]
    for year in range(HISTORY_START.year, HISTORY_END.year + 1):
        when = datetime(year, chance.randint(1, 12), chance.randint(1, 28), 9)
        found.append(Order(asset.asset_id, "", "INSP", when, when + timedelta(hours=1), 80))
        if chance.random() < 0.05:
            found.append(Order(asset.asset_id, asset.kind.parts[0].name, "BRK", when, status="CANCELLED"))
    first = max(HISTORY_START, asset.installed_at)
    return [order for order in found if first <= order.reported_at <= asset.last_seen]


def requests(asset: Asset) -> Iterator[Order]:
    """Small jobs that wait their turn, and so make the backlog. Some are booked to the asset's section."""
    chance = random.Random(f"{asset.asset_id} requests")
    raised_at = max(HISTORY_START, asset.installed_at)
    while (raised_at := raised_at + timedelta(chance.randint(30, 1200))) < asset.last_seen - timedelta(2):
        started_at = raised_at + timedelta(chance.randint(1, 90), hours=8)
        finished_at = started_at + timedelta(hours=chance.randint(1, 6))
        place = asset.section if chance.random() < 0.2 else asset.asset_id
        yield Order(
            place, "", "REQ", raised_at, finished_at, chance.randint(2, 18) * 50, started_at=started_at
        )


def readings(asset: Asset) -> Iterator[tuple[datetime, int]]:
    when = max(HISTORY_START, asset.installed_at)
    while asset.kind.has_meter and when <= asset.last_seen:
        yield when, round((when - asset.installed_at) / timedelta(hours=1) * asset.running_share)
        when += timedelta(days=91)


def vibration_readings(asset: Asset) -> Iterator[tuple[str, datetime, float]]:
    """Each watched part's vibration on a four-weekly route. It rises ever faster as the part wears."""
    for part in asset.kind.parts:
        if not part.vibration:
            continue
        chance, (new, failed) = random.Random(f"{asset.asset_id} route"), part.vibration
        fitted_at, when = asset.installed_at, HISTORY_START + timedelta(chance.randint(0, 27), hours=10)
        for order in _part_orders(asset, part, ""):
            while when < min(order.reported_at, asset.last_seen):
                if when > fitted_at:
                    worn = (when - fitted_at) / (order.reported_at - fitted_at)
                    yield part.name, when, round(_spread(chance, new * (failed / new) ** worn, 0.04), 2)
                when += timedelta(weeks=4)
            fitted_at = order.finished_at or order.reported_at
