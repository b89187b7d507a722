"""Reading the descriptions of a million synthetic orders, beside a night that adds 5,000 more.

Usage: python -m benchmarks.text [SHARE OF A MILLION]

A few parts and phrasings are common and most are rare (Zipf's law). Descriptions also vary in case,
abbreviations, slips of the keys, locations, asset and part numbers, and remarks.
"""

import itertools
import random
import resource
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path

import polars as pl

from flows.run.cache import Cache
from flows.run.stages.text import labelled
from transforms.common.frames import conform, frame_of
from transforms.inputs.text.normalising import normalise_description
from transforms.inputs.text.reader import TextReader
from transforms.inputs.text.settings import TextSettings
from transforms.inputs.text.site_labels import tidy_labels
from transforms.inputs.text.vocabulary_file import english
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, LABELS, WORK_ORDERS

ORDERS, NEW_ORDERS, ASSET_COUNT, CLASS_COUNT, LABEL_COUNT = 1_000_000, 5_000, 5_000, 40, 200
FORMS = (
    "{work} {place} {part}",
    "{place} {part} {fault}",
    "{work} {fault} {place} {part}",
    "{machine} {part} {fault} - {work}",
    "{work} {part} on {place} {machine}",
    "{work} {part} & {other}",
    "checked {part}, no fault found",
    "{machine} {fault}, {work} {place} {part}",
)
WORK = ("replace", "c/o", "repair", "inspect", "changed out", "check", "repl", "fix", "service", "renew")
PLACES = ("",) * 6 + ("LH", "RH", "L/H", "R/H", "DE", "NDE", "front", "rear", "pos 3", "no 2", "upper")
REMARKS = ("",) * 8 + ("see text", "urgent", "asap", "on next shutdown", "as per report", "(night shift)")


def zipf(chance: random.Random, values: Sequence[str]) -> Iterator[str]:
    weights = list(itertools.accumulate(1 / rank for rank in range(1, len(values) + 1)))
    while True:
        yield from chance.choices(values, cum_weights=weights, k=10_000)


def synthetic_orders(count: int) -> pl.DataFrame:
    """Each order's `true_part` is beside the columns of the work orders."""
    chance, words = random.Random(0), english()
    spellings = {
        family: [name.strip() for entry in entries for name in entry.split("|")]
        for family, entries in words.parts.items()
    }
    names = [name for family in spellings.values() for name in family]
    faults = [word for mode in words.failure_modes.values() for word in mode]
    parts = zipf(chance, chance.sample(names, len(names)))
    draws = {"machine": spellings["machine"], "fault": faults, "work": WORK, "form": FORMS}
    streams = {name: zipf(chance, values) for name, values in draws.items()}
    rows = []
    for line in range(count):
        asset, part = chance.randrange(ASSET_COUNT), next(parts)
        slots = {name: next(stream) for name, stream in streams.items()}
        text = slots["form"].format(**slots, part=part, other=next(parts), place=chance.choice(PLACES))
        if chance.random() < 0.3:
            text = " ".join(chance.choice(words.abbreviations.get(word, [word])) for word in text.split())
        if chance.random() < 0.1:
            at = chance.randrange(len(text))
            text = text[:at] + text[at + 1 :]
        prefix = f"EQ{asset:04d} - " if chance.random() < 0.4 else ""
        remark = f"p/n {chance.randrange(10**6)}" if chance.random() < 0.05 else chance.choice(REMARKS)
        text = " ".join(f"{prefix}{text} {remark}".split())
        when = datetime(2015, 1, 1) + timedelta(minutes=5 * line)
        kind, cased = chance.choice(("failure", "other")), chance.choice((text, text.upper()))
        rows.append((f"EQ{asset:04d}", f"class {asset % CLASS_COUNT}", kind, when, cased, line + 2, part))
    columns = ["asset_id", "asset_class", "work_type", "occurred_at", "description", "line", "true_part"]
    frame = pl.DataFrame(rows, columns, orient="row").with_columns(file=pl.lit("orders.csv"))
    return conform(WORK_ORDERS, frame).with_columns(frame["true_part"])


def timed(orders: pl.DataFrame, sheet: pl.DataFrame, cache: Path) -> tuple[float, float]:
    """The whole step, from the orders to `core.order_labels` and the orders as the lives count them."""
    inputs = {WORK_ORDERS: orders} | {table: frame_of(table) for table in (ASSETS, COMPONENT_SHEET)}
    began, used = time.perf_counter(), time.process_time()
    reader = TextReader([english()], tidy_labels(sheet)[0])
    labelled(inputs, pl.repeat(True, orders.height, eager=True), reader, Cache(cache), None, TextSettings())
    return time.perf_counter() - began, time.process_time() - used


def main(size: float) -> None:
    orders = synthetic_orders(round((ORDERS + NEW_ORDERS) * size))
    sample = orders.sample(LABEL_COUNT, seed=0).with_columns(part="true_part")
    orders = orders.drop("true_part")
    earlier, tenth = (orders.head(round(ORDERS * share)) for share in (size, size / 10))
    texts = earlier.select(
        pl.col("description").n_unique(), text=normalise_description(pl.col("description")).n_unique()
    )
    print(
        "{:,} orders, {:,} descriptions, {:,} without case and numbers\n".format(
            earlier.height, *texts.row(0)
        )
    )
    print("| Work | Seconds | CPU seconds | Share of the first |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as cache:
        costs = {
            "First reading": timed(earlier, frame_of(LABELS), Path(cache)),
            "The next night": timed(orders, frame_of(LABELS), Path(cache)),
            f"A tenth of them, with {LABEL_COUNT} labels": timed(tenth, conform(LABELS, sample), Path(cache)),
        }
    for work, (seconds, cpu_seconds) in costs.items():
        print(
            f"| {work} | {seconds:.1f} | {cpu_seconds:.1f} | {cpu_seconds / costs['First reading'][1]:.2f} |"
        )
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.1f} GB")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 1.0)
