"""Logs with one row for the start of a stop and another for its end."""

import polars as pl

from transforms.common.findings import Finding
from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import code_key, first_few
from transforms.inputs.values.cells import as_shown


def event_codes(records: Records, layout: Layout, source: Source) -> pl.Series | None:
    """Each row's work-type code, taken before conversion puts our word in its place."""
    if not source.end_codes or "work_type" not in layout.positions:
        return None
    parts = [as_shown(records.cells[position]) for position in layout.positions["work_type"]]
    codes = pl.select(pl.concat_str(parts, separator="/", ignore_nulls=True)).to_series().fill_null("")
    return codes.replace({code: code_key(code) for code in codes.unique()})


def finish_at_end_events(
    file: str, values: dict[str, pl.Series], codes: pl.Series, source: Source
) -> tuple[pl.Series, list[Finding]]:
    """`finished_at`, where each start takes the time of the next end on its asset and part.

    A start that is followed by the same start again, with no end between, is left unfinished.
    """
    ends = {code_key(start): code_key(end) for start, end in source.end_codes.items()}
    place = [name for name in ("asset_id", "part") if name in values]
    rows = (
        pl.DataFrame({name: values[name] for name in (*place, "occurred_at", "line")})
        .with_columns(code=codes)
        .with_row_index("row")
    )
    if rows["occurred_at"].is_sorted(descending=True) and rows["occurred_at"].n_unique() > 1:
        rows = rows.reverse()  # Newest first, so of two rows with one time the lower came earlier.
    rows = rows.sort("occurred_at", maintain_order=True)
    finished = values.get("finished_at", values["occurred_at"].clear(rows.height)).clone()
    unfinished: list[int] = []
    for start, end in ends.items():
        is_ended = pl.col("code").shift(-1) == end
        starts = (
            rows.filter(pl.col("code").is_in([start, end]))
            .with_columns(ended_at=pl.when(is_ended).then(pl.col("occurred_at").shift(-1)).over(place))
            .filter(code=start)
        )
        ended = starts.drop_nulls("ended_at")
        finished = finished.scatter(ended["row"], ended["ended_at"]) if ended.height else finished
        unfinished += starts.filter(pl.col("ended_at").is_null())["line"].to_list()
    message = f"{file}: these starts have no end, and so no downtime: line {first_few(sorted(unfinished))}."
    return finished, [Finding("warning", "start_without_end", file, message)] if unfinished else []
