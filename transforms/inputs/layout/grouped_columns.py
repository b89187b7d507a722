"""Which columns of a grouped report take the value above where they are blank."""

import polars as pl

from transforms.common.findings import Finding
from transforms.inputs.layout.groups import fill_blanks_down, looks_grouped
from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import first_few

# A row cannot be used without these, so filling them takes nothing away.
_NEEDED = ("asset_id", "component")
_GROUPING = (*_NEEDED, "site", "asset_class", "part", "work_type")


def fill_groups(file: str, records: Records, layout: Layout, source: Source) -> tuple[bool, list[Finding]]:
    """Fills the records' cells, and says whether it filled any."""
    cells, findings = records.cells, []
    names = source.fill_down
    if names is None:
        names = _grouped_column_names(cells, layout, source)
        is_filled = any(name in _NEEDED and source.mappable[name].is_required for name in names)
        findings = [_grouped_rows_finding(file, names, is_filled)] if names else []
        names = names if is_filled else []
    for name in names:
        for position in layout.positions.get(name, []):
            cells[position] = fill_blanks_down(cells[position])
    return bool(names), findings


def _grouped_column_names(cells: dict[int, pl.Series], layout: Layout, source: Source) -> list[str]:
    """The columns that are given only on each group's first row, tested from the outermost, on the left."""
    has_other_value = {*source.defaults, *layout.fallbacks, *(["asset_id"] * (source.kind == "assets"))}
    candidates = sorted(
        (positions[-1], name)
        for name, positions in layout.positions.items()
        if name in _GROUPING and name not in has_other_value
    )
    outer: dict[str, pl.Series] = {}
    for position, name in candidates:
        if looks_grouped(cells[position], outer.values()):
            filled = fill_blanks_down(cells[position])
            # A group that starts with a blank would take its value from the group before.
            starts = [each != each.shift() for each in outer.values()]
            if not any((start & (cells[position].fill_null("") == "")).any() for start in starts):
                outer[name] = filled
    # A group around the assets may be the only one, and then shows no pattern of its own.
    for at in [position for position, name in candidates if name in outer and name in _NEEDED]:
        is_within = cells[at].fill_null("") == ""
        for position, name in candidates:
            if position < at and cells[position][0] and not ((cells[position] != "") & is_within).any():
                outer[name] = cells[position]
    return [name for _, name in candidates if name in outer]


def _grouped_rows_finding(file: str, names: list[str], is_filled: bool) -> Finding:
    setting = "`fill_down = [" + ", ".join(f'"{name}"' for name in names) + "]`"
    what = (
        "take the value above them. To confirm that" if is_filled else "stay empty. To fill them from above"
    )
    message = (
        f"{file} seems to give {first_few(names)} only on the first row of each group. The blanks {what}, "
        f"set {setting}; to leave them empty, `fill_down = []`."
    )
    return Finding("warning", "grouped_rows", file, message)
