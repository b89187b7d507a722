"""Recognise a log with one row for the start of a stop and another for its end."""

import re

import polars as pl

from transforms.inputs.proposal.field import Field
from transforms.inputs.proposal.fit import TableFit, joined_codes
from transforms.inputs.proposal.vocabulary import LIKELY, words_in

_MOST_CODES = 30
_STARTS = re.compile(r"\b(?:start\w*|beg[iau]n\w*|raised|active|set|on|opened|kommt|inicio|debut)\b")
_ENDS = re.compile(r"\b(?:end|ende|ended|finish\w*|clear\w*|reset|off|stop\w*|closed|geht|fin|complete\w*)\b")
_RUNS_AGAIN = re.compile(
    r"\b(?:up|on|ok|normal|run\w*|(?:re)?start\w*|restor\w*|resolv\w*|recover\w*|resum\w*|return\w*|fixed"
    r"|repaired|back|in service|online|available|inactive)\b"
)
_RUNNING = re.compile("running|up|online|producing|operating|operational")


def match_events(fit: TableFit) -> None:
    """An end code speaks of an end, and on each asset it comes next after its start code."""
    if not fit.date or "finished_at" in fit.matches or fit.source.preset:
        return
    typed = fit.fields("work_type")
    # One order exported as open and again as closed is a repeat, and no pair of events.
    statuses = fit.fields("status") * ("work_order_id" not in fit.matches)
    for field in [*typed, *statuses, *fit.fields("failure_mode"), *fit.free]:
        fields = [field] if field in typed else [*typed, field]
        if 1 < field.distinct <= _MOST_CODES and (pairs := _pairs(fit, fit.date, fields)):
            fit.take("work_type", fields, LIKELY, "its values mark the start and the end of each stop")
            fit.end_codes = pairs
            if (number := fit.first("work_order_id")) and number.distinct < len(number.filled):
                fit.drop("work_order_id")
            return


def _phrase(code: str) -> str:
    return " ".join(words_in(code))


def _pairs(fit: TableFit, date: Field, fields: list[Field]) -> dict[str, str]:
    if not any(_ENDS.search(each) or _RUNS_AGAIN.search(each) for each in map(_phrase, fields[-1].shares)):
        return {}
    clocks = [each.cells for each in fit.fields("occurred_at")[1:]]
    place = joined_codes([fit.assets, *(each.cells for each in fit.fields("part"))]).fill_null("")
    rows = pl.DataFrame({"place": place, "at": date.times, "code": joined_codes([f.cells for f in fields])})
    rows = rows.with_columns(clock=clocks[0].str.zfill(8) if clocks else pl.lit("")).drop_nulls("code")
    steps = rows.sort("at", "clock", maintain_order=True).with_columns(
        next=pl.col("code").shift(-1).over("place"),
        hours=(pl.col("at").shift(-1) - pl.col("at")).over("place").dt.total_seconds() / 3600,
    )
    counts = dict(rows["code"].value_counts().rows())
    usual_hours = dict(steps.group_by("code").agg(pl.median("hours")).rows())
    pairs = {}
    for start, end, count in steps.drop_nulls("next").group_by("code", "next").len().sort("code").rows():
        if start == end or count < 0.7 * counts[start]:
            continue
        # A stop is short beside the running time that follows it.
        is_brief = (usual_hours[start] or 0) < 0.5 * (usual_hours[end] or 0)
        speaks_of_end = _ENDS.search(_phrase(end)) or _RUNS_AGAIN.search(_phrase(end))
        is_state = _RUNNING.fullmatch(_phrase(end))
        if (
            is_state
            or _is_named_pair(_phrase(start), _phrase(end))
            or (is_brief and speaks_of_end and count > 1)
        ):
            pairs[start] = end
    paired = sum(counts[code] for code in {*pairs, *pairs.values()})
    return pairs if paired >= 0.3 * rows.height and not set(pairs) & set(pairs.values()) else {}


def _is_named_pair(start: str, end: str) -> bool:
    """Such as "fault start" and "fault end". A bare "start" and "stop", or a motor's, mean the reverse."""
    subject = _STARTS.sub("", start).strip()
    is_reversible = re.search(r"\b(?:stop|off)", end)
    return subject != start and subject == _ENDS.sub("", end).strip() and not is_reversible
