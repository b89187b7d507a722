"""`meantime decide`."""

import math
import re
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path

import polars as pl

from flows.commands.decision_sheet import add_decision
from flows.commands.sheets import last_run
from flows.presentation.console import say
from flows.project import open_project
from models.failure.clock import AgeClock
from transforms.common.plant_settings import moment
from transforms.common.settings import HOURS_PER_YEAR, suggestion, unit_hours
from transforms.common.wording import age
from transforms.decisions.register.intervals import stated_age
from transforms.errors import ConfigurationError
from transforms.inputs.sources.units import use_unit
from transforms.inputs.values.intervals import split_interval
from warehouse.storage.store import Store
from warehouse.tables.components import COMPONENTS
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.inputs import DECISIONS
from warehouse.tables.lifetimes import CLOCKS

_FIGURE = re.compile(r"(?:[1-9]\d{0,2}(?:[, ]\d{3})+|\d+)(?:\.\d+)?")
_ORDERS_NAMED = """
    select distinct asset_id, strftime(occurred_at, '%Y-%m-%d') from core.work_orders
    where coalesce(work_order_id, file || ':' || line) = $1 and asset_id = coalesce($2, asset_id)
    order by 2, 1
"""
_COMPONENTS_ON = """
    select component from core.positions where asset_id = $1
    union select component from core.life_data where asset_id = $1
"""


@dataclass(frozen=True)
class DecisionEntry:
    """A row of the sheet, as it was typed."""

    decision: str
    component: str | None = None
    asset_id: str | None = None
    work_order_id: str | None = None
    interval: str | None = None
    decided_at: str | None = None
    decided_by: str | None = None
    reason: str | None = None
    review_at: str | None = None


def record_decision(folder: Path, entry: DecisionEntry) -> None:
    project, decision = open_project(folder), entry.decision.replace("-", "_")
    _check_usage(decision, entry)
    cells: dict[str, object] = asdict(entry) | {
        "decision": decision,
        "decided_at": _day("--date", entry.decided_at) or date.today().isoformat(),
        "review_at": _day("--review-at", entry.review_at),
    }
    with last_run(project) as store:
        if decision == "exclude":
            said = _describe_exclusion(store, entry)
        else:
            found, said = _answer_advice(store, decision, entry)
            cells |= found
    say(said)
    say(f"{add_decision(project, cells)} It takes effect at the next run.")


def _check_usage(decision: str, entry: DecisionEntry) -> None:
    choices, is_placed = DECISIONS["decision"].allowed, bool(entry.asset_id or entry.work_order_id)
    faults = {
        f"'{entry.decision}' is not a decision. {suggestion(decision, choices)}": decision not in choices,
        "Name what to exclude, with --order or --asset.": decision == "exclude" and not is_placed,
        "Name the component whose advice you answer.": decision != "exclude" and not entry.component,
        "--order and --asset go with exclude. Advice is answered for a whole component.": (
            decision != "exclude" and is_placed
        ),
        'set-interval needs --interval, such as "6000 h".': decision == "set_interval" and not entry.interval,
        "--interval goes with set-interval.": decision != "set_interval" and entry.interval,
        "An exclusion is never reopened, so it takes no --review-at.": decision == "exclude"
        and entry.review_at,
    }
    if fault := next((words for words, applies in faults.items() if applies), None):
        raise ConfigurationError(fault)


def _day(flag: str, written: str | None) -> str | None:
    try:
        return moment(written).date().isoformat() if written else None
    except ValueError as error:
        raise ConfigurationError(f"{flag}: {error}") from None


def _describe_exclusion(store: Store, entry: DecisionEntry) -> str:
    order, asset = entry.work_order_id, entry.asset_id
    if order:
        if not (found := store.connection.execute(_ORDERS_NAMED, [order, asset]).fetchall()):
            where = f" on '{asset}'" if asset else ""
            raise ConfigurationError(
                f"The last run has no order '{order}'{where}. core.work_orders lists them."
            )
        places = ", ".join(f"{asset_id} on {day}" for asset_id, day in found[:5])
        return f"Order {order} ({places}) will leave the models, and stay in the ledger."
    components = [name for (name,) in store.connection.execute(_COMPONENTS_ON, [asset]).fetchall()]
    if not components:
        raise ConfigurationError(f"The last run models no asset '{asset}'. core.positions lists them.")
    if entry.component and entry.component not in components:
        hint = suggestion(entry.component, components)
        raise ConfigurationError(f"There is no '{entry.component}' on '{asset}'. {hint}")
    what = f"'{entry.component}' on {asset}" if entry.component else f"Asset {asset}"
    return f"{what} will leave the models and the due list, and stay in the ledger."


def _answer_advice(store: Store, decision: str, entry: DecisionEntry) -> tuple[dict[str, object], str]:
    """The cells that record the advice, and what to tell the user."""
    actions, name = store.read(ACTION_LIST), entry.component or ""
    if name not in actions["component"]:
        raise ConfigurationError(f"There is no component '{name}'. {suggestion(name, actions['component'])}")
    row = actions.filter(component=name).row(0, named=True)
    if row["proposed_action"] is None:
        raise ConfigurationError("An earlier version published these results. Run `meantime run` first.")
    cells: dict[str, object] = {
        "advised_action": row["proposed_action"],
        "advised_task": row["proposed_task"],
        "advised_interval": row["proposed_interval"] and float(f"{row['proposed_interval']:.12g}"),
        "advised_saving_per_year": round(row["proposed_saving_per_year"] or 0) or None,
    }
    clock, limit = _read_clock(store, name), row["age_limit"] or math.inf
    held = row["current_interval"] or math.inf if decision == "reject" else 0.0
    if entry.interval:
        cells["interval"], interval = _read_interval(entry.interval, clock)
        held = clock.in_units(interval)
    if held > limit * (1 + 1e-9):
        raise ConfigurationError(
            f"That would pass the limit of '{name}', which is {age(clock, limit / clock.in_units(1.0))}. "
            "Nothing was recorded; `meantime explain` gives the limit's reason."
        )
    if entry.interval:
        return cells, f"'{name}' is set to {age(clock, interval)}."
    advice = row["advice"] if row["decision_status"] in ("open", "reopened") else "what the evidence advises"
    return cells, f"{'Accepted' if decision == 'accept' else 'Rejected'} for '{name}': {advice}."


def _read_clock(store: Store, name: str) -> AgeClock:
    own = pl.col("component") == name
    yearly = store.read(COMPONENTS).filter(own, scenario="base")["operating_hours_per_year"].item()
    units = store.read(CLOCKS).filter(own, pl.col("age_unit") != "hours")["age_unit", "units_per_hour"]
    return AgeClock(yearly or HOURS_PER_YEAR, 1.0, *(units.row(0) if units.height else ()))


def _read_interval(written: str, clock: AgeClock) -> tuple[str, float]:
    """The interval as the sheet is to hold it, and as age."""
    text, unit = split_interval(written, None)
    figure = text.removesuffix(unit or "").strip()
    if not (unit and _FIGURE.fullmatch(figure) and (amount := float(re.sub("[, ]", "", figure)))):
        raise ConfigurationError(
            f'--interval: \'{written}\' is not an interval. Write one such as "6000 h", "9 months" or '
            '"40000 km".'
        )
    try:
        interval = stated_age(amount * (1 if use_unit(unit) else unit_hours(unit)), unit, clock)
    except ValueError as error:
        raise ConfigurationError(f"--interval: {error}") from None
    return f"{amount:.12g} {unit}", interval
