"""Findings about a header."""

import difflib
import re
from collections import Counter

from transforms.common.findings import Finding
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.units import unit_among_words, use_among_words
from transforms.inputs.sources.words import first_few, heading_key


def heading_findings(file: str, layout: Layout, source: Source) -> list[Finding]:
    """Headings that suggest a column is being missed or misread."""
    doubts = [("similar_heading", doubt) for doubt in _near_misses(layout, source)]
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
    return [Finding("warning", code, file, f"{file}: {message}") for code, message in doubts] + stated


def _near_misses(layout: Layout, source: Source) -> list[str]:
    used = {position for positions in layout.positions.values() for position in positions}
    settled = {*layout.positions, *source.columns}
    names = {heading_key(name): name for name in source.mappable}
    misses = []
    for position, heading in enumerate(layout.headings):
        key = heading_key(re.sub(r"[(\[].*", "", heading))
        nearest = difflib.get_close_matches(key, names, n=1, cutoff=0.82)
        nearest += [ours for ours in names if ours in (f"{key}hours", f"{key}at", f"is{key}")]
        if position not in used and nearest and (name := names[nearest[0]]) not in settled:
            misses.append(
                f"the column '{heading}' is not read. If it holds {name}, rename it or set "
                f'`columns = {{ {name} = "{heading}" }}`.'
            )
    return misses
