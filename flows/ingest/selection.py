"""Which loaded files each source uses."""

from collections.abc import Sequence
from dataclasses import dataclass

from flows.ingest.archive import Archive, Load
from flows.ingest.files import matches
from transforms.common.findings import Finding
from transforms.errors import ConfigurationError
from transforms.inputs.sources.source import LOG_KINDS, Source


@dataclass(frozen=True)
class Use:
    load: Load
    status: str
    source_number: int | None = None
    source: Source | None = None


def _statuses(loads: list[Load], source: Source, on_disk: set[str]) -> dict[Load, str]:
    live = [load for load in loads if not load.is_withdrawn]
    last_of_file = {load.file: load for load in live}
    last_of_version = {(load.file, load.hash): load for load in live}
    last_of_content = {load.hash: load for load in live}
    statuses = dict.fromkeys(loads, "withdrawn")
    used: set[str] = set()
    for load in live:
        was_renamed = load.file not in on_disk and last_of_content[load.hash] is not load
        if source.snapshot:
            is_replaced = load is not live[-1]
        elif source.kind in LOG_KINDS:
            is_replaced = last_of_version[load.file, load.hash] is not load
        else:
            is_replaced = last_of_file[load.file] is not load or was_renamed
        if is_replaced:
            statuses[load] = "replaced"
        else:
            statuses[load] = "copy" if load.hash in used else "used"
            used.add(load.hash)
    return statuses


def select_uses(archive: Archive, sources: Sequence[Source]) -> list[Use]:
    """Each load with each source that matches it, in load order."""
    uses = []
    for number, source in enumerate(sources, start=1):
        matched = [load for load in archive.loads if matches(load.file, source.patterns)]
        if not matched:
            raise ConfigurationError(
                f"meantime.toml: [[source]] {number} ({source.kind}): no file matches files = "
                f"{', '.join(map(repr, source.patterns))}. The path starts at the project folder."
            )
        statuses = _statuses(matched, source, archive.on_disk)
        uses += [Use(load, status, number, source) for load, status in statuses.items()]
    claimed = {use.load for use in uses}
    uses += [
        Use(load, "withdrawn" if load.is_withdrawn else "unmatched")
        for load in archive.loads
        if load not in claimed
    ]
    return sorted(uses, key=lambda use: use.load.load_id)


def selection_findings(uses: Sequence[Use], on_disk: set[str]) -> list[Finding]:
    """What a user might not expect about which files count."""
    used = {use.load.hash for use in uses if use.status == "used"}
    seen_files: set[tuple[int | None, str]] = set()
    findings = []
    for use in uses:
        file, is_sheet = use.load.file, use.source is not None and use.source.kind not in LOG_KINDS
        if use.status == "unmatched" and use.load.hash not in used:
            message = (
                "It was loaded, but no [[source]] matches its name now, so its rows are left out. "
                "Widen `files` to use them, or `meantime withdraw` it."
            )
            findings.append(Finding("warning", "unmatched_file", file, message))
        elif use.status == "copy":
            findings.append(Finding("info", "copied_file", file, "It equals another file, and counts once."))
        elif use.status == "used" and is_sheet and file not in on_disk:
            message = "It is no longer on disk, and its rows still count. `meantime withdraw` takes them out."
            findings.append(Finding("warning", "deleted_sheet", file, message))
        elif use.status == "used" and (use.source_number, file) in seen_files:
            message = (
                "Rows that only its earlier versions gave still count. If an earlier version was wrong, take "
                "it out with `meantime withdraw FILE --hash HASH`; audit.files lists the hashes."
            )
            findings.append(Finding("info", "earlier_versions_kept", file, message))
        if use.status == "used":
            seen_files.add((use.source_number, file))
    return list(dict.fromkeys(findings))
