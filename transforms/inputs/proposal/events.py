"""Recognise a log with one row for the start of a stop and another for its end."""

import polars as pl

from transforms.inputs.proposal.field import FEW, HALF, MOSTLY, Field
from transforms.inputs.proposal.fit import Match, TableFit, joined_codes
from transforms.inputs.roles.lexicon import Lexicon

_MOST_CODES = 30
_ENDING = {"end", "restore", "close", "running", "start"}


def pair_events(fit: TableFit) -> None:
    """An end code speaks of an end, and on each asset it comes next after its start code."""
    if "occurred_at" not in fit.matches or "finished_at" in fit.matches or fit.source.preset:
        return
    typed = fit.fields("work_type")
    # One order exported as open and again as closed is a repeat, and no pair of events.
    statuses = fit.fields("status") * ("work_order_id" not in fit.matches)
    for field in [*typed, *statuses, *fit.fields("failure_mode"), *fit.free]:
        fields = [field] if field in typed else [*typed, field]
        if (
            1 < field.distinct <= _MOST_CODES
            and field.share_saying(*_ENDING)
            and (pairs := _pairs(fit, fields))
        ):
            for name in [name for name, match in fit.matches.items() if field in match.fields]:
                fit.drop(name)
            fit.matches["work_type"] = Match(
                fields, reason="its values mark the start and the end of each stop"
            )
            fit.end_codes = pairs
            if (number := fit.first("work_order_id")) and number.distinct < len(number.filled):
                fit.drop("work_order_id")
            return


def _pairs(fit: TableFit, fields: list[Field]) -> dict[str, str]:
    date, *clocks = fit.fields("occurred_at")
    place = joined_codes([fit.assets, *(each.cells for each in fit.fields("part"))]).fill_null("")
    rows = pl.DataFrame({"place": place, "at": date.times, "code": joined_codes([f.cells for f in fields])})
    rows = rows.with_columns(clock=clocks[0].cells.str.zfill(8) if clocks else pl.lit("")).drop_nulls("code")
    steps = rows.sort("at", "clock", maintain_order=True).with_columns(
        next=pl.col("code").shift(-1).over("place"),
        hours=(pl.col("at").shift(-1) - pl.col("at")).over("place").dt.total_seconds() / 3600,
    )
    counts = dict(rows["code"].value_counts().rows())
    usual_hours = dict(steps.group_by("code").agg(pl.median("hours")).rows())
    pairs = {}
    for start, end, count in steps.drop_nulls("next").group_by("code", "next").len().sort("code").rows():
        # A stop is short beside the running time that follows it.
        is_brief = count > 1 and (usual_hours[start] or 0) < HALF * (usual_hours[end] or 0)
        is_end = _is_named_pair(start, end, date.lexicon) or (
            is_brief and date.lexicon.concepts(end) & {*_ENDING, "stop"}
        )
        if start != end and count >= MOSTLY * counts[start] and is_end:
            pairs[start] = end
    paired = sum(counts[code] for code in {*pairs, *pairs.values()})
    return pairs if paired >= FEW * rows.height and not set(pairs) & set(pairs.values()) else {}


def _is_named_pair(start: str, end: str, lexicon: Lexicon) -> bool:
    """Such as "fault start" and "fault end". A bare "start" and "stop" mean the reverse."""
    first, second = (set(lexicon.terms(each)) for each in (start, end))
    if all("running" in term for term in second):
        return bool(second)
    return all("start" in term for term in first - second) and any(
        term & {"end", "restore"} for term in second - first
    )
