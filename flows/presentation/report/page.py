"""`output/report.html`: one self-contained page for a maintenance manager."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import jinja2

from flows.presentation.report import descriptions, guesses
from flows.presentation.report.alerts import page_alerts
from flows.presentation.report.blocks import Block, collect_blocks
from flows.presentation.report.reader import Reader
from flows.presentation.report.sections import (
    advice,
    backtest,
    books,
    budget,
    changes,
    crews,
    decisions,
    due,
    lives,
    nets,
    outlook,
    ownership,
    pareto,
    plans,
    plant,
    programs,
    quality,
    rcm,
    register,
    renewal,
    schedule,
    systems,
    watch,
)
from transforms.common.plant_settings import PlantSettings
from warehouse.storage.store import Store
from warehouse.tables.audit import RUNS

REPORT_NAME = "report.html"
_LONGEST_NAME, _LONGEST_TEXT = 120, 900
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(h|million|billion)\b)")

_SECTIONS: dict[str, tuple[str, Callable[[Reader], Iterator[Block]]]] = {
    "decisions": ("What to do", decisions.blocks),
    "plant": ("The plant", plant.blocks),
    "guesses": ("To confirm", guesses.blocks),
    "advice": ("Advice in detail", advice.blocks),
    "schedule": ("The PM schedule", schedule.blocks),
    "books": ("Against the books", books.blocks),
    "quality": ("Data quality", quality.blocks),
    "descriptions": ("Order text", descriptions.blocks),
    "due": ("What is due", due.blocks),
    "watch": ("Watch list", watch.blocks),
    "renewal": ("Would renewal pay?", renewal.blocks),
    "register": ("Decisions", register.blocks),
    "changes": ("Did it work?", changes.blocks),
    "outlook": ("Next 12 months", outlook.blocks),
    "budget": ("Budget", budget.blocks),
    "ownership": ("Repair or replace", ownership.blocks),
    "backtest": ("Track record", backtest.blocks),
    "lives": ("Lives and intervals", lives.blocks),
    "pareto": ("Worst offenders", pareto.blocks),
    "systems": ("Systems", systems.blocks),
    "plans": ("Plans", plans.blocks),
    "programs": ("Programs", programs.blocks),
    "rcm": ("RCM", rcm.blocks),
    "crews": ("Crews", crews.blocks),
    "nets": ("Petri nets", nets.blocks),
}


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    blocks: list[Block]


def write_report(store: Store, settings: PlantSettings, path: Path) -> None:
    reader = Reader(store, settings)
    sections = {anchor: (title, blocks(reader)) for anchor, (title, blocks) in _SECTIONS.items()}
    write_page(reader, settings.name, "Maintenance report", sections, path)


def write_page(
    reader: Reader, title: str, subtitle: str, sections: dict[str, tuple[str, Iterator[Block]]], path: Path
) -> None:
    """Write the page from `sections`, which are keyed by anchor. A section with no blocks is left out."""
    written = [
        Section(anchor, heading, collect_blocks(blocks)) for anchor, (heading, blocks) in sections.items()
    ]
    page = _templates().get_template("page.html")
    html = page.render(
        title=title,
        subtitle=subtitle,
        run=reader.one(RUNS, "run_id desc", status="published"),
        day=reader.day,
        alerts=list(page_alerts(reader)),
        sections=[section for section in written if section.blocks],
    )
    path.write_text(html, encoding="utf-8", newline="\n")


def _clip_text(text: str, most: int = _LONGEST_TEXT) -> str:
    text = _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text)
    return text if len(text) <= most else f"{text[:most]}…"


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["text"] = _clip_text
    environment.filters["name"] = lambda text: _clip_text(text, _LONGEST_NAME)
    environment.filters["width"] = lambda share: f"{100 * min(max(share, 0), 1):.3g}%"
    return environment
