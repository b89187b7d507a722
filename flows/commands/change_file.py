"""`meantime export --changes`."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from flows.presentation.change_file import LAYOUTS, lay_out_changes
from flows.presentation.console import say
from transforms.common.settings import suggestion
from transforms.common.wording import counted, listing
from transforms.errors import ConfigurationError
from transforms.reliability.components.profiles import HELD
from warehouse.storage.connection import WAREHOUSE_NAME, reading
from warehouse.storage.store import Store
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.pm_review import CHANGE_VERDICTS, PM_REVIEW


def export_changes(folder: Path, layout: str, target: Path | None, lines: Sequence[str]) -> None:
    path = target or folder / "output" / "changes.csv"
    if layout not in LAYOUTS:
        raise ConfigurationError(f"--changes: '{layout}' is not a layout. {suggestion(layout, LAYOUTS)}")
    if path.suffix.lower() != ".csv":
        raise ConfigurationError(f"With --changes, --output must name a .csv file, not {path}.")
    with reading(folder / "output" / WAREHOUSE_NAME) as connection:
        store = Store(connection)
        review, actions = store.read(PM_REVIEW), store.read(ACTION_LIST)
    if review.is_empty():
        raise ConfigurationError(
            'There is no PM schedule to change. Add a [[source]] with kind = "pm_schedule", and run again.'
        )
    advised = review.filter(pl.col("verdict").is_in(CHANGE_VERDICTS))
    if unknown := [each for each in lines if each not in advised["pm_id"]]:
        raise ConfigurationError(f"--line: results.pm_review advises no change to {listing(unknown)}.")
    found = lay_out_changes(review, actions, LAYOUTS[layout], lines)
    # Excel needs the mark to read UTF-8, and an import would take it for part of the first heading.
    path.write_text(found.rows.write_csv(), "utf-8-sig" if layout == "plain" else "utf-8", newline="\r\n")
    say(f"Wrote {counted(found.rows.height, 'accepted change')} to {path}")
    for why, names in found.left_out.items():
        say(f"Left out, since {why}: {listing(names)}. `--changes plain` has them.")
    is_answered = pl.col("decision_status").is_in(HELD) | pl.col("pm_id").is_in(list(lines) or [""])
    if waiting := advised.filter(~is_answered.fill_null(False)).height:
        say(f"{counted(waiting, 'advised change')} not yet accepted. A decision counts from the next run.")
    if layout != "plain":
        say("The layout has not been tried in that system. Load it into a test system first.")
