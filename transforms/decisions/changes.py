"""The recommendations that moved materially since the last run, and what changed in their inputs."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import polars as pl

from transforms.common.frames import Row, Tables, frame_of
from transforms.common.wording import rounded
from transforms.decisions.fingerprints import fingerprints, stop_sums
from transforms.decisions.recommendation import CHANGES_POLICY
from transforms.reliability.settings import TrustSettings
from warehouse.tables.decisions import CHANGES, FINGERPRINTS

_COMPARED = (
    "action",
    "advice",
    "advised_interval_hours",
    "saving_per_year",
    "basis",
    "decision_status",
    "decided_at",
)


@dataclass(frozen=True)
class Earlier:
    """The tables as the last published run left them."""

    actions: pl.DataFrame
    fingerprints: pl.DataFrame
    changes: pl.DataFrame


@dataclass(frozen=True)
class Run:
    """`settings_json` holds the settings that bear on advice, by their names."""

    run_id: int
    as_of: datetime | None
    settings_json: str


def list_changes(
    actions: pl.DataFrame,
    stops: pl.DataFrame,
    life_data: pl.DataFrame,
    positions: pl.DataFrame,
    sheet: pl.DataFrame,
    earlier: Earlier,
    run: Run,
    settings: TrustSettings,
) -> Tables:
    earlier_end = earlier.fingerprints["as_of"][0] if earlier.fingerprints.height else None
    sums = stop_sums(stops, earlier_end)
    prints = fingerprints(
        actions["component"], sums, life_data, positions, sheet, run.settings_json, run.as_of
    )
    if earlier.fingerprints.is_empty():
        return {CHANGES: earlier.changes, FINGERPRINTS: prints}

    now, before = (
        listed.select("component", *_COMPARED).join(own, on="component")
        for listed, own in ((actions, prints), (earlier.actions, earlier.fingerprints))
    )
    moved = (
        now.join(
            before.rename(lambda name: f"earlier_{name}"),
            left_on="component",
            right_on="earlier_component",
            how="full",
            coalesce=True,
        )
        .with_columns(change=_change(settings))
        .drop_nulls("change")
        .join(sums.drop("stops_checksum"), on="component", how="left")
        .with_columns(
            pl.col("old_stops_checksum", "new_failures", "new_stops", "earlier_stops_checksum").fill_null(0),
            as_of=pl.lit(run.as_of, pl.Datetime("us")),
            earlier_as_of=pl.lit(earlier_end, pl.Datetime("us")),
            settings=pl.lit(run.settings_json),
            earlier_settings=pl.lit(earlier.fingerprints["settings"][0]),
        )
        .sort("component")
    )
    rows = (_describe_change(row) | {"run_id": run.run_id} for row in moved.iter_rows(named=True))
    return {CHANGES: pl.concat([earlier.changes, frame_of(CHANGES, rows)]), FINGERPRINTS: prints}


def _change(settings: TrustSettings) -> pl.Expr:
    def has_moved(name: str, share: float) -> pl.Expr:
        return (pl.col(name) - pl.col(f"earlier_{name}")).abs() > share * pl.col(f"earlier_{name}").abs()

    is_advised = pl.col("action").is_in(CHANGES_POLICY)
    cases = {
        "added": pl.col("earlier_action").is_null(),
        "removed": pl.col("action").is_null(),
        "action": pl.col("action") != pl.col("earlier_action"),
        "interval": has_moved("advised_interval_hours", settings.material_interval_change),
        "saving": is_advised & has_moved("saving_per_year", settings.material_saving_change),
    }
    return pl.coalesce(pl.when(holds).then(pl.lit(name)) for name, holds in cases.items())


def _differences(before: str | None, after: str | None) -> list[str]:
    old, new = (json.loads(each or "{}") for each in (before, after))

    def shown(value: object) -> str:
        return "unset" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)

    return [
        name if name == "[[source]]" else f"{name} from {shown(old.get(name))} to {shown(new.get(name))}"
        for name in sorted(old.keys() | new.keys())
        if old.get(name) != new.get(name)
    ]


def _describe_change(row: Row) -> Row:
    is_rewound = bool(row["as_of"] and row["earlier_as_of"] and row["as_of"] < row["earlier_as_of"])
    in_settings = _differences(row["earlier_settings"], row["settings"])
    in_sheet = _differences(row["earlier_sheet"], row["sheet"])
    # These settings change which stops there are, though no order was touched.
    is_recut = is_rewound or any("history_start" in each or "merge_within" in each for each in in_settings)
    is_corrected = not is_recut and row["old_stops_checksum"] != row["earlier_stops_checksum"]
    causes = list(_causes(row, in_settings, in_sheet, is_corrected, is_rewound))
    return {name: row[name] for name in CHANGES.column_names if name in row} | {
        "has_corrected_orders": is_corrected,
        "has_changed_settings": bool(in_settings or in_sheet or is_rewound),
        "summary": _summary(row),
        "reason": " ".join(causes or [_remaining_cause(row)]),
    }


def _causes(
    row: Row, in_settings: list[str], in_sheet: list[str], is_corrected: bool, is_rewound: bool
) -> Iterator[str]:
    status, was = (row[name] or "open" for name in ("decision_status", "earlier_decision_status"))
    if status != was or row["decided_at"] != row["earlier_decided_at"]:
        yield f"Its standing in the decisions sheet is now {status}."
    if row["new_failures"]:
        yield f"{row['new_failures']} new failure(s)."
    if planned := row["new_stops"] - row["new_failures"]:
        yield f"{planned} new planned replacement(s)."
    if is_corrected:
        yield "Orders in the period that the last run covered were corrected, completed, added or removed."
    if is_rewound:
        yield f"The history now ends earlier, on {row['as_of']:%Y-%m-%d}."
    if in_settings:
        yield f"Changed settings: {'; '.join(in_settings)}."
    if in_sheet:
        yield f"Changed in the components sheet or the PM schedule: {'; '.join(in_sheet)}."
    for name, words in (
        ("life_data", "Its life data changed."),
        ("fleet", "Its positions in service changed."),
    ):
        if (row[f"{name}_checksum"] or 0) != (row[f"earlier_{name}_checksum"] or 0):
            yield words


def _remaining_cause(row: Row) -> str:
    if "shrunk" in (row["basis"], row["earlier_basis"]):
        return "The related components in its shape_group changed."
    if row["as_of"] != row["earlier_as_of"]:
        return "More time has passed without a failure."
    return (
        "Its stops and settings are as before: its meters, its register entries, the other components that "
        "it learns from or Meantime itself changed."
    )


def _summary(row: Row) -> str:
    match row["change"]:
        case "added":
            return f"New: {row['advice']}."
        case "removed":
            return f"No longer a component. Was: {row['earlier_advice']}."
        case "saving":
            before, after = (rounded(row[name]) for name in ("earlier_saving_per_year", "saving_per_year"))
            return f"The yearly saving moved from {before} to {after}."
    return f"Now: {row['advice']}. Was: {row['earlier_advice']}."
