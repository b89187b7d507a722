"""Checks of what the proposed sources give together, and the settings that these call for."""

from datetime import datetime, timedelta
from itertools import combinations, pairwise

import polars as pl

from transforms.common.frames import as_text
from transforms.common.wording import counted, rounded
from transforms.inputs.proposal.draft import Proposal, SourceDraft
from transforms.inputs.proposal.field import FEW, HALF, NEARLY_ALL, comparable_ids, share_true
from transforms.inputs.window import HAPPENED

Kept = dict[SourceDraft, list[pl.DataFrame]]

_YEAR = timedelta(days=365)
_MOST_FAILURES_A_YEAR = 100
_MOST_UNREGISTERED = 10


def check_together(kept: Kept) -> None:
    logs, registers = (
        {
            draft: list(map(_comparable, frames))
            for draft, frames in kept.items()
            if draft.kind == kind and frames
        }
        for kind in ("work_orders", "assets")
    )
    _check_order_numbers(logs)
    for register in [draft for draft, files in registers.items() if _is_unrelated(draft, files, logs)]:
        register.leave_out(
            "no order names one of its rows. If it is a register, correct it and remove the #."
        )
        del registers[register]
    for draft, files in logs.items():
        orders = pl.concat(files).filter(HAPPENED)
        _suggest_snapshot(draft, files)
        _check_failure_rate(draft, orders)
        if registers and orders.height:
            _check_register(draft, orders, registers)
    if logs and not any("history_start" in draft.plant for draft in kept):
        _propose_history_start(logs)
    if logs and not any(draft.holds("failure") for draft in logs):
        next(iter(logs)).troubles.append("Nothing is taken as a failure, so no life can be fitted.")
    elif logs and not registers:
        next(iter(logs)).outcomes.append("With no register, assets that have no orders are not survivors.")
    for draft, frames in kept.items():
        if draft.kind == "lifetimes" and frames and all(frame["failed"].all() for frame in frames):
            draft.troubles.append(
                "No row is a survivor. If units are still running, lives will look too short."
            )


def _comparable(rows: pl.DataFrame) -> pl.DataFrame:
    rows = as_text(rows)
    return rows.with_columns(comparable_ids(rows["asset_id"]))


def _is_unrelated(register: SourceDraft, files: list[pl.DataFrame], logs: Kept) -> bool:
    """A list whose key is a guess, and in which no order finds its asset, is no register."""
    ids = pl.concat(files)["asset_id"].implode()
    is_used = any(orders["asset_id"].is_in(ids).any() for each in logs.values() for orders in each)
    return not is_used and not register.fit.is_named("asset_id")


def _check_order_numbers(logs: Kept) -> None:
    """Checks for order numbers that are only row numbers, which would merge orders of different files."""
    numbered = [
        (draft, frame.select("work_order_id", "asset_id", "occurred_at").drop_nulls())
        for draft, frames in logs.items()
        for frame in frames[:5]
        if "work_order_id" in draft.fit.matches
    ]
    for (one, rows), (other, others) in combinations(numbered[:20], 2):
        both = rows.unique("work_order_id").join(others.unique("work_order_id"), on="work_order_id")
        differs = both["occurred_at"] != both["occurred_at_right"]
        if both.height > 2 and share_true(differs) > HALF:
            for draft in [each for each in (one, other) if not each.fit.is_named("work_order_id")]:
                if "work_order_id" in draft.fit.matches:
                    draft.stop_reading(
                        "work_order_id", "not read: other files give its numbers to other events."
                    )


def _suggest_snapshot(draft: SourceDraft, files: list[pl.DataFrame]) -> None:
    """Exports are whole histories if each has nearly all the events that the next has up to its own end."""
    events = [frame.select("asset_id", "occurred_at").unique().sort("occurred_at") for frame in files]
    events = sorted((each for each in events if each.height), key=lambda each: each["occurred_at"][-1])
    is_whole = len(events) > 1 or any(each[-1, 1] - each[0, 1] > _YEAR for each in events)
    for early, late in pairwise(events):
        overlap = late.filter(pl.col("occurred_at") <= early["occurred_at"][-1])
        shared = early.join(overlap, on=early.columns, how="semi").height
        is_whole &= shared >= NEARLY_ALL * max(early.height, overlap.height)
    if is_whole:
        note = "If every export is a whole history, as here, remove the #: deleted orders stop counting."
        draft.keys["snapshot"] = Proposal(True, note, is_open=True)


def _check_failure_rate(draft: SourceDraft, orders: pl.DataFrame) -> None:
    failures = orders.filter(work_type="failure").unique(["asset_id", "part", "occurred_at"])
    if failures.height < 2:
        return
    first, last = orders["occurred_at"].sort()[[0, -1]]
    assets = orders["asset_id"].n_unique()
    rate = failures.height / assets / max((last - first) / _YEAR, 1 / 12)
    told = f"That is {failures.height:,} failures on {assets:,} asset(s), or {rounded(rate)} a year each"
    if rate > _MOST_FAILURES_A_YEAR:
        doubt = "Are alarms or planned jobs counted, or are many machines taken for one?"
        draft.troubles.append(f"{told}, which is hardly plausible. {doubt}")
        draft.fit.matches["asset_id"] = draft.fit.matches["asset_id"]._replace(margin=0)
    else:
        draft.outcomes.append(f"{told}.")


def _check_register(draft: SourceDraft, orders: pl.DataFrame, registers: Kept) -> None:
    is_found = orders["asset_id"].is_in(
        pl.concat([each["asset_id"] for files in registers.values() for each in files]).implode()
    )
    told = f"{share_true(is_found):.0%} of its rows find their asset in the register."
    if share_true(is_found) < 1 - FEW:
        draft.troubles.append(f"Only {told} Check asset_id in both.")
    else:
        draft.outcomes.append(told)
    has_classes = all("asset_class" in register.fit.matches for register in registers)
    strangers = orders["asset_id"].filter(~is_found).n_unique()
    if has_classes and strangers > _MOST_UNREGISTERED and "asset_class" not in draft.fit.matches:
        note = f"for the {strangers:,} assets that the register lacks. They have no survivors beside them."
        draft.set("defaults", "asset_class", Proposal("unregistered", note, is_doubtful=True))
    for register, files in registers.items():
        dated = orders.join(pl.concat(files).select("asset_id", "installed_at"), on="asset_id")
        early = share_true(dated["occurred_at"] < dated["installed_at"])
        if early > FEW and not register.fit.is_named("installed_at"):
            register.stop_reading(
                "installed_at", f"not read: {early:.0%} of the orders would come before it."
            )


def _propose_history_start(logs: Kept) -> None:
    """Proposes `history_start` where failures were recorded only long after other orders began.

    That time would otherwise count as free of failures.
    """
    orders = pl.concat(
        frame.filter(HAPPENED).select("work_type", "occurred_at") for each in logs.values() for frame in each
    )
    times = orders.filter(work_type="failure")["occurred_at"].sort()
    if len(times) < 100:
        return
    first: datetime = orders["occurred_at"].sort()[0]
    usual_gap = (times[len(times) // 2] - times[len(times) // 20]) / (0.45 * len(times))
    # The start is where the most time can be cut for the fewest failures, at a tenth of the usual rate.
    skipped = max(range(len(times) // 50 + 1), key=lambda count: times[count] - 10 * count * usual_gap)
    start, quiet = times[skipped], times[skipped] - first
    if quiet > max(10 * (skipped + 3) * usual_gap, 0.15 * (times[-1] - first)):
        note = (
            f"the orders go back to {first:%Y-%m-%d}, but they have {counted(skipped, 'failure')} before "
            "this day, so their record is taken to be complete from it."
        )
        owner = next(draft for draft in logs if draft.holds("failure"))
        owner.plant["history_start"] = Proposal(start.date(), note, is_doubtful=True)
