"""Evidence from how a column relates to the asset and the time of its rows, and to other tables."""

from datetime import timedelta

import polars as pl

from transforms.common.settings import unit_hours
from transforms.inputs.proposal.evidence import values
from transforms.inputs.proposal.field import FEW, HALF, NEARLY_ALL, Field, certainty, share_true
from transforms.inputs.proposal.fit import Others
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.roles.kinds import Role
from transforms.inputs.roles.lexicon import squash

_LONGEST_USUAL_JOB = timedelta(days=14)
_CONDITION = (
    r"(?i)(?:^|[(\[ ])(?:m?m/s[²2]?|in/s|ips|(?:°|deg ?)[cf]|m?bar|psi|[km]pa|db|ppm|[µum]m)(?:$|[)\] ])"
)


def earliest(field: Field, table: Survey) -> float:
    """Columns with few distinct dates are passed over, as they date the asset or the export."""
    varied = [each for each in table.dates if each.distinct >= FEW * max(one.distinct for one in table.dates)]
    rivals = [each for each in varied if not each.says("not_actual", "install", "acquire", "last")]
    # A date with no time of day would else come before every time of that day.
    before = (
        field.times.dt.date() <= each.times.dt.date()
        if not field.has_clock or not each.has_clock
        else field.times <= each.times
        for each in rivals
    )
    return field in varied and min(map(share_true, before), default=1)


def only_date(field: Field, table: Survey) -> float:
    return [each for each in table.dates if each.filled_share >= HALF > values.constant(each)] == [field]


def table_has_dates(field: Field, table: Survey) -> float:
    return bool(table.dates)


def after_event(field: Field, time: Field) -> float:
    return share_true(field.times.dt.date() >= time.times.dt.date())


def before_event(field: Field, time: Field) -> float:
    return share_true(field.times.dt.date() < time.times.dt.date())


def soon_after_event(field: Field, time: Field) -> float:
    lengths = field.times - time.times
    is_later = after_event(field, time) >= NEARLY_ALL and share_true(lengths > timedelta(0)) >= FEW
    return is_later * share_true(lengths <= _LONGEST_USUAL_JOB)


def unit_between(field: Field, start: pl.Series, end: pl.Series) -> str | None:
    """The unit in which the column gives the time from start to end, if it does."""
    sizes = (end - start).dt.total_seconds() / 3600 / field.numbers
    sizes = sizes.filter(sizes.is_finite() & (sizes > 0))
    for unit in ("seconds", "minutes", "hours", "days"):
        if share_true((sizes / unit_hours(unit)).is_between(NEARLY_ALL, 1 / NEARLY_ALL)) > HALF:
            return unit
    return None


def agrees_with_dates(field: Field, time: Field, table: Survey) -> float:
    ends = (each for each in table.dates if each is not time and field.distinct > 1)
    return any(unit_between(field, time.times, each.times) for each in ends) * certainty(field.distinct)


def rises_with_time(field: Field, time: Field) -> float:
    """Whether each row has its own number, in the order of the dates."""
    if not values.unique(field) * values.numbers_of_orders(field) or values.row_number(field):
        return 0
    ordered = pl.DataFrame({"id": field.cells, "at": time.times}).sort(pl.col("id").str.len_chars(), "id")
    return (share_true(ordered["at"] >= ordered["at"].shift()) >= NEARLY_ALL) * values.unique(field)


def covers_several_assets(field: Field, asset: Field) -> float:
    return min(asset.share_varying_in(field.cells) / FEW, 1)


def varies_on_asset(field: Field, asset: Field) -> float:
    return field.share_varying_in(asset.cells)


def assets_repeat(field: Field, asset: Field) -> float:
    return min(values.repeats(asset) / HALF, 1)


def repeats_within_site(field: Field, table: Survey) -> float:
    sites = [each for each in table.fields if each.says("site", "place") and values.repeats(each) >= HALF]
    pairs = (pl.DataFrame({"id": field.cells, "site": each.cells}) for each in (table.whole, *sites))
    return min(
        1, *(share_true(~each.drop_nulls("id").to_struct().is_first_distinct()) / FEW for each in pairs)
    )


def rises_on_each_asset(field: Field, asset: Field, time: Field) -> float:
    """In most steps, since a meter may be reset or misread."""
    rows = pl.DataFrame({"asset": asset.cells, "at": time.times, "value": field.numbers})
    rows = rows.drop_nulls("at").filter(pl.col("value") > 0).sort("at", "value")
    steps = rows.select(pl.col("value").diff().over("asset"))[:, 0].drop_nulls()
    return (share_true(steps >= 0) >= NEARLY_ALL and share_true(steps > 0) >= HALF) * certainty(len(steps))


def serial_of_rows(field: Field, asset: Field, time: Field) -> float:
    """Whether a rising number rises by ones, or across all assets alike."""
    is_shared = asset.distinct > 1 and not field.says("meter", "odometer", "use_unit", "hours")
    by_ones = share_true(field.numbers.sort().diff() == 1) * values.unique(field)
    return max(by_ones, is_shared and field.remember(rises_with_time, time))


def too_small_for_a_meter(field: Field, asset: Field, time: Field) -> float:
    is_small = share_true(field.numbers < 100) == 1 and values.fractions(field)
    return is_small and field.remember(rises_on_each_asset, asset, time)


def measures_condition(field: Field, table: Survey) -> float:
    """Whether its heading, the table's name or another column speaks of vibration, heat or the like."""
    if field.says("meter", "odometer", "time_unit", "use_unit"):
        return 0
    if (
        field.says("measure")
        or "measure" in table.concepts
        or pl.Series([field.heading]).str.contains(_CONDITION)[0]
    ):
        return 1
    return max(max(each.share_matching(_CONDITION), each.share_saying("measure")) for each in table.fields)


def _lies_within(field: Field, keys: Field) -> float:
    """Whole numbers overlap by chance where the keys have no gaps, unless the two have nearly the same."""
    known = keys.ids.drop_nulls().unique().implode()
    found = share_true(field.ids.is_in(known))
    if found and field.is_number:
        beside = (field.ids.cast(pl.Int64, strict=False) ^ 1).cast(pl.String)
        chance = share_true(field.ids.is_in(known) & beside.is_in(known))
        found -= chance * (1 - share_true(keys.ids.is_in(field.ids.implode())) ** 2)
    return found * certainty(field.distinct**2)


def same_role_in_other_files(field: Field, role: Role, others: Others) -> float:
    keyed = [(fit.fields(role.name), fit.support(role.name)) for fit in others if fit.kind != "lifetimes"]
    return max(
        (field.remember(_lies_within, keys[-1]) * support for keys, support in keyed if keys), default=0
    )


def same_codes_in_other_logs(field: Field, others: Others) -> float:
    """What fails in one log is replaced in another, under a different heading."""
    logs = [fit for fit in others if fit.kind == "work_orders" and not fit.survey.has(field.heading)]
    codes = [each for fit in logs for each in (*fit.free, *fit.fields("failure_mode"), *fit.fields("part"))]
    is_code = not field.is_number and not field.is_flag
    return is_code and max((field.remember(_lies_within, each) for each in codes), default=0)


def holds_logged_ids(field: Field, others: Others) -> float:
    """A log whose heading does not name its assets may have them in any column."""
    found = [0.0]
    for log in [fit for fit in others if fit.date and values.repeats(field) < FEW]:
        rivals = [] if log.is_named("asset_id") else log.options.get("asset_id", [])
        ids = {*log.fields("asset_id")[-1:], *log.fields("serial_id"), *rivals}
        found += [each.remember(_lies_within, field) for each in ids]
        found += [squash(log.named_asset) in map(squash, field.filled)] if log.named_asset else []
    return max(found)


def misses_logged_ids(field: Field, table: Survey, others: Others) -> float:
    """How much better another column holds them."""
    best = max(
        each.remember(holds_logged_ids, others) for each in table.fields if each is field or not each.is_date
    )
    return best - field.remember(holds_logged_ids, others)
