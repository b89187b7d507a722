"""Findings about a header."""

import difflib
import re
from collections import Counter

from transforms.common.findings import Finding
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.lexicon import has_listed_word
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.units import unit_among_words, use_among_words
from transforms.inputs.sources.words import first_few, heading_key, names_in_heading


def heading_findings(file: str, layout: Layout, source: Source) -> list[Finding]:
    """Headings that suggest a column is being missed or misread."""
    doubts = [("similar_heading", doubt) for doubt in _near_misses(layout, source)]
    doubts += _unread_forms(layout, source)
    counts = Counter(map(heading_key, layout.headings))
    for name in layout.positions:
        for heading in layout.columns[name]:
            if counts[heading_key(heading)] > 1:
                fix = f"To choose, map {name} to '{heading} (1)' or '{heading} (2)'."
                doubts.append(
                    ("repeated_heading", f"'{heading}' heads several columns; the first is read. {fix}")
                )
        heading = layout.heading_of(name)
        terms = source.cmms.sums.get(name, []) if source.cmms and name not in source.columns else []
        absent = [term[-1] for term in terms if not set(term) & set(layout.columns[name])]
        if 0 < len(absent) < len(terms):
            fix = f"Export them, or confirm the sum in `columns.{name}`."
            doubts.append(("partial_sum", f"{name} is {heading}, without {first_few(absent)}. {fix}"))
        is_assumed = source.mappable[name].unit == "hours" and name not in (
            *layout.units,
            *layout.unit_columns,
        )
        if is_assumed and (unit_among_words(heading) or use_among_words(heading)) not in (None, "hours"):
            doubts.append(
                ("unit_in_heading", f"'{heading}' is read as hours. If it is not, set `units.{name}`.")
            )
        if name == "failed" and not source.outcomes and re.search("cens|susp", heading, re.IGNORECASE):
            doubts.append(
                ("inverted_heading", f"in '{heading}', 1 or yes is read as failed. If not, set `outcomes`.")
            )
    stated = [
        Finding("info", "stated_unit", file, f"{file}: {name} is read in {unit}, as the file states.")
        for name, unit in layout.units.items()
        if name in layout.positions and name not in source.units and unit != "hours"
    ]
    stated += [
        Finding("info", "stated_unit", file, f"{file}: {name} is read in each row's '{layout.headings[at]}'.")
        for name, at in layout.unit_columns.items()
        if name not in source.unit_columns and not source.preset
    ]
    return [Finding("warning", code, file, f"{file}: {message}") for code, message in doubts] + stated


def _unread_forms(layout: Layout, source: Source) -> list[tuple[str, str]]:
    """Columns which show that the rows do not mean what the source takes them to."""
    doubts = []
    if (at := layout.suspects.get("task_mark")) is not None:
        fix = f'Set `task_mark = "{layout.headings[at]}"` and `parent_order`, or `task_mark = ""`.'
        doubts.append(
            ("task_rows", f"'{layout.headings[at]}' is not read, so each task counts as an order. {fix}")
        )
    if (at := layout.suspects.get("state_log")) is not None:
        message = (
            f"'{layout.headings[at]}' seems to give the asset's state. Map it to work_type, list the running "
            "states as other, and set `state_log = true`. If this is no log of states, set it to false."
        )
        doubts.append(("log_of_states", message))
    if source.kind == "lifetimes" and "failed" not in layout.positions and not source.survivor_columns:
        for at, heading in enumerate(layout.headings):
            if at not in layout.positions_read and has_listed_word(heading, "survivors"):
                message = (
                    f"'{heading}' is not read, and a fit without the survivors gives too short a life. "
                    "Name it in `survivor_columns`, or in `columns.failed` if it marks them."
                )
                doubts.append(("unread_survivors", message))
    never_read = set(map(heading_key, source.cmms.never_read)) if source.cmms else set()
    for at in layout.positions_of("failure_mode"):
        if heading_key(layout.headings[at]) in never_read:
            message = f"'{layout.headings[at]}' is read as the failure mode, but names the kind of asset."
            doubts.append(("class_as_failure_mode", message))
    return doubts


def _near_misses(layout: Layout, source: Source) -> list[str]:
    used = {position for positions in layout.positions.values() for position in positions}
    used |= (
        {at for each in source.cmms.never_read if (at := layout.first_position([each])) is not None}
        if source.cmms
        else set()
    )
    used |= {layout.by_key[heading_key(each)] for each in source.set_aside if layout.has(each)}
    settled = {*layout.positions, *source.columns}
    names = {heading_key(name): name for name in source.mappable}
    misses = []
    for position, heading in enumerate(layout.headings):
        if position in used:
            continue
        key = heading_key(re.sub(r"[(\[].*", "", heading))
        nearest = difflib.get_close_matches(key, names, n=1, cutoff=0.82)
        nearest += [ours for ours in names if ours in (f"{key}hours", f"{key}at", f"is{key}")]
        nearest += [ours for ours in map(heading_key, names_in_heading(heading)) if ours in names]
        if nearest and (name := names[nearest[0]]) not in settled:
            misses.append(
                f"the column '{heading}' is not read. If it holds {name}, rename it or set "
                f'`columns = {{ {name} = "{heading}" }}`.'
            )
    return misses
