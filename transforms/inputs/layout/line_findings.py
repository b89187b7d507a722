"""Findings on how an export's lines and ids were read."""

import polars as pl

from transforms.common.findings import Finding
from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.words import first_few


def site_findings(file: str, sites: pl.Series, values: dict[str, pl.Series], layout: Layout) -> list[Finding]:
    """Findings for asset ids and order numbers that recur across sites, and so may be different things."""
    findings = []
    for name in ("asset_id", "work_order_id"):
        if name not in layout.positions or layout.site is None or layout.site in layout.positions[name]:
            continue
        pairs = pl.DataFrame({"id": values[name], "site": sites}).drop_nulls().unique()
        if shared := pairs.filter(pl.col("id").is_duplicated())["id"].unique().sort().to_list():
            fix = f'`columns.{name} = ["{layout.headings[layout.site]}", "{layout.heading_of(name)}"]`'
            message = (
                f"{file}: {name} {first_few(shared, 3)} occurs at several sites, and counts as one. To keep "
                f"them apart, set {fix}."
            )
            findings.append(Finding("warning", "id_at_several_sites", file, message))
    return findings


def line_findings(file: str, records: Records, layout: Layout, notes: list[int]) -> list[Finding]:
    notes = sorted({*layout.template_lines, *[layout.first_row] * bool(layout.units_row), *notes})
    findings, skipped = [], set(notes)
    if records.marked_up:
        headings = first_few(f"'{layout.headings[at]}'" for at in records.marked_up)
        message = f"{file}: markup and web links in {headings} are read as the text that they show."
        findings.append(Finding("info", "markup_removed", file, message))
    if notes:
        message = (
            f"{file}: taken for totals, titles, units or comments, and not for data: line {first_few(notes)}."
        )
        findings.append(Finding("info", "skipped_lines", file, message))
    if records.titles:
        message = (
            f"{file}: read as titles that hold for the rows beneath them: line {first_few(records.titles)}."
        )
        findings.append(Finding("info", "group_titles", file, message))
    if short := [line for line in records.short if line not in skipped]:
        message = (
            f"{file}: rows that leave off their last cells are read with those empty: "
            f"line {first_few(short)}."
        )
        findings.append(Finding("info", "short_rows", file, message))
    if stray := records.irregular.filter("has_stray_quote")["line"].to_list():
        message = f"{file}: a quote that is never closed was read as text on line {first_few(stray)}."
        findings.append(Finding("info", "stray_quote", file, message))
    return findings
