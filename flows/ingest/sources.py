"""All that one source's files give. It is cached as of a recent night, and only later files are read."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate

import polars as pl

from flows.ingest.archive import Archive
from flows.ingest.selection import Use
from flows.ingest.state import Load
from flows.ingest.versions import VersionReader, under_present_names, version_name, withdrawal
from flows.run.cache import Cache
from flows.run.fingerprint import fingerprint
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, merged
from transforms.errors import ConfigurationError, InputError
from transforms.inputs.combining.snapshots import lost_rows, snapshot_suggestion
from transforms.inputs.combining.versions import fresh_findings, split_repeated_rejections, with_later_exports
from transforms.inputs.precedent import Precedent
from transforms.inputs.sources.source import LOG_KINDS, Source
from warehouse.tables.audit import FINDINGS, REJECTED_ROWS, SHEETS, SUPERSEDED_REJECTIONS
from warehouse.tables.inputs import WORK_ORDERS

# A large source is cached anew only once reading its later files again would cost more.
_ROWS_CACHED_ALWAYS, _MOST_FILES_READ_AGAIN, _MOST_SHARE_READ_AGAIN = 200_000, 7, 0.1
# A snapshot is compared with the largest of this many before it, so that a warning outlasts one night.
_SNAPSHOTS_REMEMBERED = 30


def read_source(archive: Archive, number: int, source: Source, uses: Sequence[Use], cache: Cache) -> Tables:
    """The tables of one source, whose `uses` these are.

    Every frame but the findings has each row's `load_id`.
    """
    used = [use.load for use in uses if use.status == "used"]
    if not used:
        return {}
    reader, table = VersionReader(archive, number, source, used[-1]), source.table
    tables = read_versions(reader, used, cache)
    replaced = [use.load for use in uses if use.status == "replaced"]
    notes: list[Finding] = []
    outlines: list[Tables] = []
    if source.snapshot:
        notes, outlines = _compare_with_earlier(reader, replaced, tables[table], cache)
    elif source.kind not in LOG_KINDS:
        last_of_each_file = {load.file: load for load in replaced}.values()
        outlines = [
            {SHEETS: earlier[SHEETS]}
            for _, earlier in _read_replaced_versions(reader, last_of_each_file, cache)
        ]
    elif table is WORK_ORDERS:
        notes = snapshot_suggestion(tables, used[-1].file)
    standing, repeated = split_repeated_rejections(table, tables[REJECTED_ROWS])
    tables |= {
        FINDINGS: fresh_findings(table, tables),
        REJECTED_ROWS: standing,
        SUPERSEDED_REJECTIONS: repeated,
    }
    return merged(tables, *outlines, findings_table(notes))


def read_versions(reader: VersionReader, loads: Sequence[Load], cache: Cache) -> Tables:
    """The versions' tables, stacked in order, less the rows that later ones repeat."""
    return under_present_names(_read_beyond_cache(reader, loads, cache), loads)


def _read_beyond_cache(reader: VersionReader, loads: Sequence[Load], cache: Cache) -> Tables:
    table = reader.source.table
    _, *keys = accumulate(
        loads,
        lambda key, load: fingerprint(key, load.load_id, load.loaded_as, load.hash),
        initial=fingerprint(reader.number, reader.source),
    )
    cached = ((count, cache.find(keys[count - 1])) for count in range(len(loads), 0, -1))
    count, tables = next(((count, kept) for count, kept in cached if kept), (0, {}))
    if count == len(loads):
        return tables
    tables = tables or reader.read(loads[0], Precedent())
    # The files of a sheet are each whole, and stand for themselves.
    is_log = reader.source.kind in LOG_KINDS
    precedent = Precedent().extended_by(tables) if is_log else Precedent()
    batch: list[Tables] = []
    rows_read = 0
    for load in loads[max(count, 1) :]:
        batch.append(reader.read(load, precedent))
        precedent = precedent.extended_by(batch[-1]) if is_log else precedent
        rows_read += batch[-1][table].height
        # Each pass goes through all the rows so far, so it waits until the batch is worth it.
        if 2 * sum(each[table].height for each in batch) >= tables[table].height or load is loads[-1]:
            tables, batch = with_later_exports(table, tables, batch), []
    rows = tables[table].height
    is_little = len(loads) - count <= _MOST_FILES_READ_AGAIN and rows_read <= _MOST_SHARE_READ_AGAIN * rows
    if not (count and is_little and rows > _ROWS_CACHED_ALWAYS):
        cache.keep(keys[-1], tables)
    return tables


def _read_replaced_versions(
    reader: VersionReader, loads: Iterable[Load], cache: Cache
) -> Iterator[tuple[Load, Tables]]:
    """Read replaced versions, to compare with their successors. One that cannot be read is skipped."""
    for load in loads:
        with suppress(ConfigurationError, InputError):
            yield load, read_versions(reader, [load], cache)


def _compare_with_earlier(
    reader: VersionReader, replaced: list[Load], rows: pl.DataFrame, cache: Cache
) -> tuple[list[Finding], list[Tables]]:
    """Findings on rows that a snapshot has lost, and the outline of the snapshot before it.

    It is compared with that one, and with the largest of the recent ones.
    """
    if not replaced:
        return [], []
    table, latest = reader.source.table, reader.latest
    largest = max(reversed(replaced[-_SNAPSHOTS_REMEMBERED:]), key=reader.archive.line_count)
    fix = f"take it out with {withdrawal(latest)}"
    sharp, slight, outlines = [], [], []
    for load, earlier in _read_replaced_versions(reader, dict.fromkeys((replaced[-1], largest)), cache):
        found = lost_rows(table, earlier[table], rows, latest.file, version_name(load), fix)
        sharp += [finding for finding in found if finding.severity == "warning"]
        if load is replaced[-1]:
            slight, outlines = found, [{SHEETS: earlier[SHEETS]}]
    return sharp[:1] or slight, outlines
