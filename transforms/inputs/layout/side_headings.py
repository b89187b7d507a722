"""Columns that qualify a mapped one, found by the source's keys, its preset, or their first cells."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.lexicon import has_listed_word, is_listed
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.units import time_unit_in_cell, use_unit
from transforms.inputs.sources.words import YES_OR_NO, code_key, heading_key

_MOST_STATES = 12
_LEAST_SHARE_RUNNING = 0.2


class _Sample:
    """The filled cells of each column in the first rows, which are split only if they are asked for."""

    def __init__(self, top: list[str], layout: Layout) -> None:
        self._lines, self._layout = top[layout.first_row :], layout

    @cached_property
    def _rows(self) -> list[list[str]]:
        rows = ([cell.strip() for cell in self._layout.dialect.split(line)] for line in self._lines)
        return [row for row in rows if len(row) >= self._layout.width]

    def cells(self, position: int) -> list[str]:
        heading = self._layout.headings[position]
        cells = (row[position] for row in self._rows if position < self._layout.width)
        return [cell for cell in cells if cell.strip("-=") and cell != heading]

    def holds_only(self, position: int, is_wanted: Callable[[str], object]) -> bool:
        return bool(cells := self.cells(position)) and all(map(is_wanted, cells))


def with_side_columns(layout: Layout, top: list[str], source: Source) -> Layout:
    sample, cmms = _Sample(top, layout), source.cmms
    unread = [at for at in range(layout.width) if at not in layout.positions_read]

    def position(own: str | None, preset: list[str]) -> int | None:
        return layout.first_position(preset if own is None else filter(None, [own]))

    def is_flag(at: int) -> bool:
        return sample.holds_only(at, lambda cell: code_key(cell) in YES_OR_NO)

    layout = replace(
        layout,
        cancelled_by=position(source.cancelled_by, cmms.cancelled_by if cmms else []),
        failure_mark=position(source.failure_mark, cmms.failure_mark if cmms else []),
        task_mark=position(source.task_mark, cmms.task_mark if cmms else []),
        parent_order=position(source.parent_order, cmms.parent_order if cmms else []),
        unit_columns=_unit_columns(layout, sample, unread, source) | layout.unit_columns,
    )
    mark = layout.failure_mark
    if mark is not None and not source.failure_mark and sample.cells(mark) and not is_flag(mark):
        layout = replace(layout, failure_mark=None)  # A list may cut "Breakdown duration" short.
    if source.kind == "meters" and not {*source.columns, *source.defaults, *layout.positions} & {
        "is_increment"
    }:
        for at in unread:
            if sample.holds_only(at, lambda cell: is_listed(cell, "increments") or is_listed(cell, "totals")):
                columns = layout.columns | {"is_increment": [layout.headings[at]]}
                return replace(layout, columns=columns, positions=layout.positions | {"is_increment": [at]})
    if source.kind != "work_orders":
        return layout
    suspects = {
        key: at
        for key, words in (("failure_mark", "breakdown_headings"), ("task_mark", "task_headings"))
        if getattr(source, key) is None and getattr(layout, key) is None
        for at in unread
        if is_listed(layout.headings[at].rstrip("?"), words) and is_flag(at)
    }
    state = _state_column(layout, sample, unread, source)
    return replace(layout, suspects=suspects | ({} if state is None else {"state_log": state}))


def _unit_columns(layout: Layout, sample: _Sample, unread: list[int], source: Source) -> dict[str, int]:
    """A column of units serves the figure just before it. In a table of ages it may stand anywhere."""
    found = _preset_unit_columns(layout, source)
    for name, (*_, last) in layout.positions.items():
        if source.mappable[name].unit != "hours" or name in found or name in ("entry", "last_good"):
            continue
        is_age = name in ("reading", "duration")
        for at in unread if is_age else {last + 1}.intersection(unread):
            is_named = has_listed_word(layout.headings[at], "unit_headings")

            def is_unit(cell: str, is_age: bool = is_age, is_named: bool = is_named) -> object:
                # Under another heading, "week" is the period of a reading, and "T" means true.
                of_time = time_unit_in_cell(cell)
                is_of_age = is_age and (is_named or len(cell) > 1) and (use_unit(cell) or of_time == "hours")
                return is_of_age or (is_named and of_time)

            # Among the units of a meter, a row in litres is to be rejected, and not read as hours.
            judge = any if is_age and is_named else all
            if (is_age or is_named) and (cells := sample.cells(at)) and judge(map(is_unit, cells)):
                found.setdefault(name, at)
    return {name: at for name, at in found.items() if name not in source.unit_columns}


def _preset_unit_columns(layout: Layout, source: Source) -> dict[str, int]:
    """Of several columns that may hold a duration's unit, the nearest after it."""
    found = {}
    for name, headings in source.cmms.unit_columns.items() if source.cmms else ():
        keys = set(map(heading_key, headings))
        places = [at for at, heading in enumerate(layout.headings) if heading_key(heading) in keys]
        if places and name in layout.positions:
            found[name] = next((at for at in places if at > layout.positions[name][0]), places[-1])
    return found


def _state_column(layout: Layout, sample: _Sample, unread: list[int], source: Source) -> int | None:
    """A column that often says "running", where the settings would count that, or give stops no end."""
    if source.state_log is not None or source.end_codes or source.preset:
        return None
    has_ends = not {"finished_at", "downtime_hours"}.isdisjoint(layout.positions)
    typed = layout.positions.get("work_type")
    for at in unread if typed is None else [] if has_ends else typed:
        cells = sample.cells(at)
        if 1 < len(codes := set(cells)) <= _MOST_STATES:
            running = sum(cells.count(code) for code in codes if is_listed(code, "running"))
            if running >= _LEAST_SHARE_RUNNING * len(cells):
                return at
    return None
