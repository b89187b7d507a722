"""Reading the files in use, and accounting for every row."""

from collections.abc import Sequence
from dataclasses import asdict

import polars as pl

from flows.ingest.archive import Archive
from flows.ingest.selection import Use, select_uses, selection_findings
from flows.ingest.sources import read_source
from flows.project import Configuration
from flows.run.cache import Cache
from transforms.common.findings import findings_table
from transforms.common.frames import Tables, frame_of, merged
from transforms.inputs.combining.exports import combine
from transforms.inputs.roles.unread import UNREAD_COLUMN, is_read_by_another
from transforms.inputs.sources.guesses import guess_findings
from warehouse.tables.audit import FILES, FINDINGS, REJECTED_ROWS, SHEETS, SUPERSEDED_REJECTIONS
from warehouse.tables.inputs import INPUTS_BY_KIND
from warehouse.tables.raw import READINGS


def load_inputs(archive: Archive, configuration: Configuration, cache: Cache | None = None) -> Tables:
    """The typed table of each kind, with the audit of files and rejected rows."""
    uses = select_uses(archive.state, configuration.sources)
    read = _read_sources(archive, configuration, uses, cache or Cache())
    archive.note_readings(read[READINGS])
    audit = _files(uses, read[READINGS])
    return merged(
        {SUPERSEDED_REJECTIONS: read[SUPERSEDED_REJECTIONS]},
        combine(read, audit, configuration.plant.max_rejected_share),
        findings_table(guess_findings(configuration.sources)),
        {FILES: audit, FINDINGS: _without_columns_read(read[FINDINGS].unique(maintain_order=True), uses)},
    )


def _without_columns_read(findings: pl.DataFrame, uses: Sequence[Use]) -> pl.DataFrame:
    """A column that one source leaves is no finding if another source of that file reads it."""
    unread = findings.filter(code=UNREAD_COLUMN)["subject", "message"].rows()
    sources = {
        file: [use.source for use in uses if use.source and use.load.file == file] for file, _ in unread
    }
    read = [message for file, message in unread if is_read_by_another(message, sources[file])]
    return findings.filter(~pl.col("message").is_in(read)) if read else findings


def _read_sources(
    archive: Archive, configuration: Configuration, uses: Sequence[Use], cache: Cache
) -> Tables:
    """The rows of all sources, in load order and each with its `load_id` and `source` number."""
    empty = {
        table: frame_of(table).with_columns(load_id=pl.lit(0, pl.Int64), source=pl.lit(0, pl.Int64))
        for table in (*INPUTS_BY_KIND.values(), REJECTED_ROWS, SUPERSEDED_REJECTIONS, SHEETS, READINGS)
    }
    sources = [
        read_source(archive, number, source, [use for use in uses if use.source_number == number], cache)
        for number, source in enumerate(configuration.sources, start=1)
    ]
    read = merged(empty, *sources, findings_table(selection_findings(uses)))
    return {
        table: frame
        if table is FINDINGS or frame["load_id"].is_sorted()
        else frame.sort("load_id", maintain_order=True)
        for table, frame in read.items()
    }


def _files(uses: Sequence[Use], readings: pl.DataFrame) -> pl.DataFrame:
    counted = readings.select(*READINGS.key, "rows_kept", "rows_rejected")
    counts = {(load_id, source): (kept, rejected) for load_id, source, kept, rejected in counted.rows()}
    files = []
    for use in uses:
        kept, rejected = counts.get((use.load.load_id, use.source_number), (0, 0))
        files.append(
            {name: value for name, value in asdict(use.load).items() if name in FILES.column_names}
            | {"source": use.source_number, "kind": use.source and use.source.kind, "status": use.status}
            | {"rows_read": kept + rejected, "rows_kept": kept, "rows_rejected": rejected}
        )
    return frame_of(FILES, files)
