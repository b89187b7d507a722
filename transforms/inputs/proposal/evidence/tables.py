"""Evidence for the kind of a whole table, given its best reading as each kind."""

import math
from collections.abc import Mapping
from datetime import timedelta

import polars as pl

from transforms.inputs.proposal.evidence.relations import holds_logged_ids
from transforms.inputs.proposal.field import FEW, HALF, MOSTLY, certainty, share_true
from transforms.inputs.proposal.fit import TableFit

_FEWEST_MEASUREMENTS = 20


def measure_table(name: str, fit: TableFit, fits: Mapping[str, TableFit]) -> float:
    """A role's name gives its support. `unread.KIND.ROLE` gives that of a column which this kind ignores."""
    if name.startswith("unread."):
        _, kind, role = name.split(".")
        return 0 if fits[kind].first(role) in fit.taken else max(fits[kind].support(role), 0)
    return fit.support(name) if name in fit.declared.roles else float(name == "base" or globals()[name](fit))


def preset(fit: TableFit) -> float:
    return fit.source.preset is not None


def titled(fit: TableFit) -> float:
    return bool(fit.survey.concepts & fit.declared.title)


def speaks_of_equipment(fit: TableFit) -> float:
    """Whether any heading or code has a word of maintenance."""
    is_headed = "technical" in fit.survey.concepts or any(
        each.says("technical") for each in fit.survey.fields
    )
    return is_headed or any(each.share_saying("technical") >= FEW for each in fit.survey.fields)


def names_no_equipment(fit: TableFit) -> float:
    is_unit = any(each.says("unit", "serial") for each in fit.fields("asset_id"))
    return not (speaks_of_equipment(fit) or fit.is_named("asset_id") or is_unit)


def speaks_of_other_things(fit: TableFit) -> float:
    """How far words of people or trade outweigh those of equipment."""
    fields, title = fit.survey.fields, fit.survey.concepts
    foreign = sum(each.says("foreign") for each in fields) + ("foreign" in title)
    technical = sum(each.says("technical") or each.share_saying("technical") >= HALF for each in fields)
    return math.pow(foreign / max(foreign + technical + ("technical" in title), 1), 1.5)


def dated(fit: TableFit) -> float:
    return max(map(fit.support, ("occurred_at", "finished_at", "elapsed")))


def dated_by_event(fit: TableFit) -> float:
    return fit.date is not None and fit.date.says("fault", "stop", "event", "report")


def failure_date_unread(fit: TableFit) -> float:
    return any(each.is_date and each.says("failure") and not each.says("last") for each in fit.free)


def assets_have_several_rows(fit: TableFit) -> float:
    return min(fit.repeated_share / HALF, 1)


def one_row_per_asset(fit: TableFit) -> float:
    return fit.has_row_per_asset * certainty(len(fit.assets) - 1)


def lists_failure_dates(fit: TableFit) -> float:
    return fit.has_row_per_asset and fit.date is not None and fit.date.says("failure")


def keys_a_log(fit: TableFit) -> float:
    key = fit.first("asset_id")
    return key.remember(holds_logged_ids, fit.others) if key else 0


def fixed_steps(fit: TableFit) -> float:
    """Whether the rows come at fixed steps of a day or less, as a sensor's or a shift's do."""
    if fit.date is None or fit.support("work_type") >= MOSTLY or "finished_at" in fit.matches:
        return 0
    rows = pl.DataFrame({"asset": fit.assets, "at": fit.date.times}).drop_nulls().unique().sort("at")
    gaps = rows.select(pl.col("at").diff().over("asset"))[:, 0].drop_nulls()
    if len(gaps) < _FEWEST_MEASUREMENTS or (usual := gaps.mode().sort()[0]) > timedelta(days=1):
        return 0
    return share_true(gaps == usual) >= MOSTLY and not dated_by_event(fit)


def tells_survivors(fit: TableFit) -> float:
    age = fit.first("duration")
    is_open = age and "last_good" in fit.matches and age.numbers.has_nulls()
    return 1 if is_open else max(map(fit.support, ("failed", "survivor_ages", "survivor_counts")))


def unexplained_columns(fit: TableFit) -> float:
    """With nothing to tell survivors, an age is one fact of many; the more so with no word of equipment."""
    unread = [each for each in fit.free if not each.says("condition", "id", "serial", "unit", "item")]
    share = len(unread) / max(len(fit.survey.fields), 1) * (1 - max(tells_survivors(fit), 0))
    return share * (HALF if speaks_of_equipment(fit) else 1)


def optional_columns(fit: TableFit) -> float:
    """Full where two headings name columns that the kind does not need."""
    needed = {name for names in fit.declared.needs for name in names}
    return min(sum(fit.is_named(name) for name in fit.matches.keys() - needed) * HALF, 1)
