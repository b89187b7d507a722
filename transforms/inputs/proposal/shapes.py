"""Which kind of source a table is, by its shape: what repeats, what rises, and what is dated."""

import re
from datetime import timedelta

import polars as pl

from transforms.inputs.proposal.field import share_true
from transforms.inputs.proposal.fit import Match, TableFit
from transforms.inputs.proposal.life_data import names_both_outcomes, tells_survivors
from transforms.inputs.proposal.matching import fit_as, presets_of
from transforms.inputs.proposal.meanings import log_subject
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.proposal.vocabulary import LIKELY, OWN_NAME, POSSIBLE, USUAL, words_in
from warehouse.tables.inputs import INPUTS_BY_KIND

_METER_NAME = re.compile(r"\b(?:\w*meters?|readings?|mileage|fuel|counters?|usage|run ?hours)\b")
_OF_AN_EVENT = ("part", "downtime_hours", "labour_hours", "finished_at", "failure_mode")


def best_fit(survey: Survey, known: dict[str, Match]) -> TableFit:
    """The first shape that the table has; if none, the nearest, which lacks a column or has a veto."""
    presets = [fit_as(survey, "work_orders", known, name) for name in presets_of(survey)]
    if complete := [fit for fit in presets if not fit.lacking]:
        return max(complete, key=lambda fit: fit.score + _marks(fit))
    fits = {kind: fit_as(survey, kind, known) for kind in INPUTS_BY_KIND}
    orders, register = fits["work_orders"], fits["assets"]
    if _is_meter_log(fits["meters"], orders):
        return fits["meters"]
    is_register = _is_register(register, orders)
    sheets = [fit for fit in fits.values() if _is_sheet(fit, orders, register)] + [register] * is_register
    if not orders.lacking and not is_register and not any(_outweighs_log(fit, orders) for fit in sheets):
        orders.veto = _measurement_veto(orders)
        return orders
    if sheets:
        return max(sheets, key=lambda fit: fit.score + 3 * _has_survivors(fit))
    nearest = max([*presets, *fits.values()], key=lambda fit: (bool(fit.lacking), fit.score))
    nearest.veto = None if nearest.lacking else "its shape is that of no kind of source"
    return nearest


def _marks(fit: TableFit) -> int:
    return sum(map(fit.survey.has, fit.source.cmms.marks)) if fit.source.cmms else 0


def _has_work_types(orders: TableFit) -> bool:
    """Whether a column gives the type of work. A bare "Type" counts only if its values say so too."""
    match = orders.matches.get("work_type")
    return match is not None and (match.strength >= USUAL or bool(match.reason))


def speaks_of_events(orders: TableFit) -> bool:
    """Whether anything but a bare date says that the rows are events."""
    date = orders.date
    return (
        _has_work_types(orders)
        or orders.strength("work_order_id") >= USUAL
        or orders.strength("downtime_hours") >= LIKELY
        or log_subject(orders.survey.title) in ("failure", "replacement", "alarm", "error")
        or (date is not None and log_subject(date.heading) == "failure")
    )


def _is_meter_log(meters: TableFit, orders: TableFit) -> bool:
    if meters.lacking:
        return False
    if _METER_NAME.search(" ".join(words_in(meters.survey.title))):
        return orders.strength("work_order_id") < USUAL and not _has_work_types(orders)
    texts = orders.first("description")
    is_described = texts is not None and texts.filled_share > 0.5 and texts.distinct > 2
    details = [
        name for name in (*_OF_AN_EVENT, "cost") if orders.first(name) not in (None, meters.first("reading"))
    ]
    return not (speaks_of_events(orders) or is_described or details)


def _is_register(register: TableFit, orders: TableFit) -> bool:
    """One row for each asset, and no date of an event."""
    if register.lacking or not register.has_row_per_asset:
        return False
    is_installed, date = register.strength("installed_at") >= LIKELY, orders.date
    is_key_guessed = register.strength("asset_id") == POSSIBLE and not is_installed
    if (
        date
        and not orders.has_row_per_asset
        and orders.strength("asset_id") >= (POSSIBLE if is_key_guessed else LIKELY)
    ):
        return False
    is_event_date = (
        date is not None
        and date not in [each for match in register.matches.values() for each in match.fields]
        and not (is_installed and re.search("creat", date.key))
        and (orders.strength("occurred_at") >= LIKELY or not is_installed)
    )
    if is_event_date or (speaks_of_events(orders) and not is_installed):
        return False
    if date and not is_installed and any(name in orders.matches for name in _OF_AN_EVENT):
        return False
    return len(register.matches) > 1 or register.strength("asset_id") >= USUAL


def _has_survivors(fit: TableFit) -> bool:
    outcome = fit.first("failed")
    return outcome is not None and tells_survivors(outcome)


def _is_sheet(fit: TableFit, orders: TableFit, register: TableFit) -> bool:
    """Life data, or one of the sheets that users fill in: which need more than one telling heading."""
    if fit.lacking or fit.kind in ("work_orders", "assets", "meters"):
        return False
    if fit.kind == "lifetimes":
        is_order_log = orders.strength("work_order_id") >= USUAL or orders.strength("occurred_at") >= LIKELY
        is_told = fit.strength("duration") > POSSIBLE or (
            fit.strength("failed") >= USUAL and _has_survivors(fit)
        )
        is_age = is_told and not is_order_log
        # Without an outcome, an "age" among other facts about each asset is a register's.
        is_fact = "failed" not in fit.matches and len(register.matches) > 1 and register.has_row_per_asset
        is_guessed_register = (
            fit.strength("duration") == POSSIBLE and register.strength("installed_at") >= LIKELY
        )
        return (
            names_both_outcomes(fit.first("failed")) or (is_age and not is_fact)
        ) and not is_guessed_register
    if orders.strength("work_order_id") >= USUAL:
        return False  # Such as the parts that each order used.
    strengths = sorted((match.strength for match in fit.matches.values()), reverse=True)
    if fit.kind == "labels":
        return strengths[1:2] == [OWN_NAME] and orders.strength("asset_id") < LIKELY
    optional = [name for name in fit.matches if not fit.source.mappable[name].is_required]
    return any(fit.strength(name) >= USUAL for name in optional) or strengths[1:2] >= [USUAL]


def _outweighs_log(sheet: TableFit, orders: TableFit) -> bool:
    """Whether a dated table is still better read as life data or a sheet than as a log of orders."""
    if sheet.kind == "lifetimes" and _has_survivors(sheet) and sheet.strength("duration") >= LIKELY:
        outcome = sheet.first("failed")
        says_so = outcome is not None and outcome.share_matching(r"(?i)cens|susp|surviv|^[sc]$") > 0
        return says_so or (orders.has_row_per_asset and sheet.strength("failed") >= LIKELY)
    is_dated = max(orders.strength("occurred_at"), orders.strength("finished_at")) >= LIKELY
    return not is_dated and not speaks_of_events(orders) and sheet.score > orders.score


def _measurement_veto(orders: TableFit) -> str | None:
    """Why the table is no log of failures, if its rows come at fixed steps as a sensor's or a shift's do."""
    if orders.date is None or "work_type" in orders.matches or "finished_at" in orders.matches:
        return None
    rows = pl.DataFrame({"asset": orders.assets, "at": orders.date.times}).drop_nulls().unique().sort("at")
    gaps = rows.select(pl.col("at").diff().over("asset"))[:, 0].drop_nulls()
    if len(gaps) < 50 or speaks_of_events(orders):
        return None
    usual = gaps.mode().sort()[0]
    if usual <= timedelta(days=1) and share_true(gaps == usual) >= 0.8:
        return f"each asset has a row every {usual.total_seconds() / 3600:g} h, as measurements have"
    return None
