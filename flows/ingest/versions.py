"""Reading one version of a file, with the mapping of its time if today's does not suit it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from flows.ingest.archive import Archive
from flows.ingest.state import Load
from flows.presentation.shell import shell_word
from transforms.common.findings import Finding, Severity, findings_table
from transforms.common.frames import Tables, frame_of, merged
from transforms.errors import ConfigurationError, InputError
from transforms.inputs.formats.decoding import RawExport
from transforms.inputs.precedent import Precedent
from transforms.inputs.reading import read_export
from transforms.inputs.sources.earlier_mappings import (
    Top,
    differences,
    mapping_of,
    sources_with_earlier_mapping,
    top_cells,
    with_former_headings,
)
from transforms.inputs.sources.source import Source
from warehouse.tables.audit import FINDINGS
from warehouse.tables.raw import READINGS


def version_name(load: Load) -> str:
    return f"the version of {load.file} that run {load.run_id} loaded on {load.loaded_at:%Y-%m-%d}"


def withdrawal(load: Load) -> str:
    return f"`meantime withdraw {shell_word(load.file)} --hash {load.hash[:12]}`"


def which_version(archive: Archive, load: Load) -> str:
    """A closing line for an error about a file, wherever its name alone could mislead."""
    if not load.is_on_disk:
        return (
            f"\nThis is about {version_name(load)}, which is stored in the warehouse and is no longer on "
            f"disk. To do without its rows: {withdrawal(load)}."
        )
    if load.file != load.loaded_as:
        return f"\nThis is about the file that is now named {load.file}."
    if sum(each.file == load.file for each in archive.state.loads) > 1:
        return f"\nThis is about the version of {load.file} that is now on disk (hash {load.hash[:12]})."
    return ""


def under_present_names(tables: Tables, loads: Sequence[Load]) -> Tables:
    """Rows and findings name each file as it is named now.

    A version is read and cached under the name that it arrived with, so that a rename costs no reading.
    """
    renamed = {load.load_id: load for load in loads if load.file != load.loaded_as}
    if not renamed:
        return tables
    names = {load_id: load.file for load_id, load in renamed.items()}
    present = pl.col("load_id").replace_strict(names, default=None, return_dtype=pl.String)
    tables = {
        table: frame.with_columns(file=present.cast(frame.schema["file"]).fill_null(pl.col("file")))
        if "file" in frame.columns
        else frame
        for table, frame in tables.items()
    }
    findings = tables[FINDINGS]
    messages = [
        message.replace(load.loaded_as, load.file, 1) if (load := renamed.get(load_id)) else message
        for load_id, message in findings["load_id", "message"].rows()
    ]
    tables[FINDINGS] = findings.with_columns(
        subject=present.fill_null(pl.col("subject")), message=pl.Series(messages, dtype=pl.String)
    )
    return tables


@dataclass(frozen=True)
class VersionReader:
    """`latest` is the source's newest version. It must suit the settings, so that a slip is refused."""

    archive: Archive
    number: int
    source: Source
    latest: Load

    def read(self, load: Load, precedent: Precedent) -> Tables:
        """The version's rows, rejections and findings, and its row of `raw.readings`, all numbered."""
        raw = self.archive.raw(load)
        try:
            tables = self._read_with(self.source, load, raw, precedent)
        except (ConfigurationError, InputError) as error:
            tables = self._read_as_before(load, raw, precedent)
            if not tables:
                raise type(error)(f"{error}{which_version(self.archive, load)}") from error
        numbers = {"load_id": pl.lit(load.load_id, pl.Int64), "source": pl.lit(self.number, pl.Int64)}
        return {table: frame.with_columns(**numbers) for table, frame in tables.items()}

    def _read_with(self, source: Source, load: Load, raw: RawExport, precedent: Precedent) -> Tables:
        reading = read_export(load.loaded_as, raw, source, precedent)
        rows, rejected = reading.sheets["data_rows"].sum(), reading.rejected.height
        row = {"kind": source.kind, "mapping": mapping_of(source), "conventions": reading.conventions}
        counts = {
            "rows_kept": int(rows) - rejected,
            "rows_rejected": rejected,
            "records": reading.kept.height,
        }
        return reading.tables(source) | {READINGS: frame_of(READINGS, [row | counts])}

    def _read_as_before(self, load: Load, raw: RawExport, precedent: Precedent) -> Tables:
        for source, severity, why in self._earlier_sources(load, raw):
            with suppress(ConfigurationError, InputError):
                tables = self._read_with(source, load, raw, precedent)
                message = (
                    f"Today's settings do not suit {version_name(replace(load, file=load.loaded_as))}. It is "
                    f"read with {differences(self.source, source)}, {why}."
                )
                return merged(
                    tables, findings_table([Finding(severity, "earlier_mapping", load.loaded_as, message)])
                )
        return {}

    def _earlier_sources(self, load: Load, raw: RawExport) -> Iterator[tuple[Source, Severity, str]]:
        if load == self.latest:
            return
        top = top_cells(raw.lines)
        readings = self.archive.readings.filter(load_id=load.load_id, kind=self.source.kind)
        if readings.height > 1:
            readings = readings.filter(source=self.number)
        for mapping in readings["mapping"]:
            for source in sources_with_earlier_mapping(self.source, mapping, top):
                yield source, "info", "as they were before"
        if load.run_id < self.latest.run_id:
            renamed = with_former_headings(self.source, top, self._latest_top)
            yield renamed, "warning", "which stands in the same place in the header"

    @cached_property
    def _latest_top(self) -> Top:
        return top_cells(self.archive.raw(self.latest).lines)
