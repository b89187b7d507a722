"""The tutorial's exports: eight years of a synthetic quarry, as a CMMS would print them.

Each job below states the truth that the orders hide. Only `random()` is drawn from, since Python keeps that
stream the same in every version.
"""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from transforms.errors import ConfigurationError

_START, _END = datetime(2017, 1, 1), datetime(2025, 1, 1)
_REPEAT_SHARE = 0.12
_HOURS_A_MONTH = 730
_BREAKDOWN, _PLANNED, _ROUND = "ZB", "ZP", "ZR"


@dataclass(frozen=True)
class _Job:
    """A Weibull life in calendar hours. A failure of a patched item leaves it as old as it was."""

    shape: float
    scale_hours: float
    failure_texts: tuple[str, ...]
    planned_hours: float = math.inf
    planned_text: str = ""
    is_patched: bool = False


class _Order(NamedTuple):
    raised_at: datetime
    tag: str
    code: str
    text: str


_SEAL = _Job(3.0, 11_000, ("mech seal leaking - replaced", "c/o mech. seal", "Repl mechanical seal, leak"))
_BEARING = _Job(1.0, 30_000, ("brg noisy, replaced", "Bearing seized - c/o", "repaced bearing, running hot"))
_BELT = _Job(
    3.5,
    7_000,
    ("belt snapped, replaced", "c/o belt - broken", "Belt worn thru, fitted new belt"),
    planned_hours=8_760,
    planned_text="Annual belt change",
)
_CRUSHER = _Job(
    2.4,
    14_000,
    ("Tripped, reset", "crusher vibrating - adjusted", "Crusher jammed, repaired", "welded crack"),
    planned_hours=52_560,
    planned_text="Crusher overhaul",
    is_patched=True,
)
_FLEETS = (
    ("Pump", "PU", 24, (_SEAL, _BEARING)),
    ("Fan", "FN", 10, (_BELT,)),
    ("Crusher", "CR", 6, (_CRUSHER,)),
)


def _one_of(texts: Sequence[str], chance: random.Random) -> str:
    text = texts[int(chance.random() * len(texts))]
    return text.upper() if chance.random() < 0.3 else text


def _orders_of(job: _Job, tag: str, installed_at: datetime, chance: random.Random) -> Iterator[_Order]:
    renewed_at, age = installed_at, 0.0
    while renewed_at + timedelta(hours=age) < _END:
        hazard = (age / job.scale_hours) ** job.shape - math.log(1 - chance.random())
        age = min(job.scale_hours * hazard ** (1 / job.shape), job.planned_hours)
        when = renewed_at + timedelta(hours=age)
        is_planned = age == job.planned_hours
        if is_planned:
            yield _Order(when, tag, _PLANNED, job.planned_text)
        else:
            text = _one_of(job.failure_texts, chance)
            yield _Order(when, tag, _BREAKDOWN, text)
            if chance.random() < _REPEAT_SHARE:
                yield _Order(when + timedelta(hours=8 + 60 * chance.random()), tag, _BREAKDOWN, text)
        if is_planned or not job.is_patched:
            renewed_at, age = when, 0.0


def _rounds(tag: str, installed_at: datetime, chance: random.Random) -> Iterator[_Order]:
    for year in range(1, _END.year - _START.year + 1):
        when = installed_at + timedelta(days=365 * year + 20 * chance.random())
        yield _Order(when, tag, _ROUND, _one_of(("Yearly inspection", "insp. round", "Check guards"), chance))


def _exports() -> dict[str, list[str]]:
    register = ["Tag No.;Equip. Type;In Service"]
    schedule = ["PM No.;Equip. Tag;Task Text;Frequency;Unit"]
    orders: list[_Order] = []
    for kind, prefix, count, jobs in _FLEETS:
        for number in range(1, count + 1):
            tag = f"{prefix}-{number:03}"
            chance = random.Random(tag)
            installed_at = _START + timedelta(days=int(500 * chance.random()))
            register.append(f"{tag};{kind};{installed_at:%d.%m.%Y}")
            orders += _rounds(tag, installed_at, chance)
            tasks = {"Yearly inspection": 12.0}
            for job in jobs:
                orders += _orders_of(job, tag, installed_at, chance)
                tasks |= {job.planned_text: job.planned_hours / _HOURS_A_MONTH} if job.planned_text else {}
            for text, months in tasks.items():
                schedule.append(f"PM{1000 + len(schedule)};{tag};{text};{months:g};MONTHS")
    rows = [
        f"{70_000 + number};{order.tag};{order.code};{order.raised_at:%d.%m.%Y %H:%M};{order.text}"
        for number, order in enumerate(sorted(order for order in orders if order.raised_at < _END))
    ]
    rows.insert(400, f"79001;;{_BREAKDOWN};14.03.2022 06:10;pump by the weighbridge leaking")
    title = ["Work order history (synthetic data)", "", "WO No.;Equip. Tag;Ord. Typ;Raised On;Short Txt"]
    return {"orders.csv": [*title, *rows], "equipment.csv": register, "schedule.csv": schedule}


def write_quarry(folder: Path) -> list[Path]:
    """Write the tutorial's exports, but never over a file that holds anything else."""
    contents = {folder / name: "\r\n".join([*lines, ""]).encode() for name, lines in _exports().items()}
    if folder.is_file():
        raise ConfigurationError(f"{folder} is a file. Name a folder for the exports.")
    for path, content in contents.items():
        if path.exists() and path.read_bytes() != content:
            raise ConfigurationError(f"{path} exists, and is never overwritten. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in contents.items():
        path.write_bytes(content)
    return list(contents)
