"""Which loaded files each source uses."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flows.ingest.names import matches
from flows.ingest.state import Load, LoadingState
from transforms.common.findings import Finding
from transforms.errors import BACKSLASH_HINT, ConfigurationError
from transforms.inputs.sources.source import LOG_KINDS, Source


@dataclass(frozen=True)
class Use:
    load: Load
    status: str
    source_number: int | None = None
    source: Source | None = None


def select_uses(state: LoadingState, sources: Sequence[Source]) -> list[Use]:
    """Each load with each source that matches it, in load order."""
    uses = []
    for number, source in enumerate(sources, start=1):
        matched = [load for load in state.loads if matches(load.file, source.patterns)]
        if not matched and not any(matches(load.loaded_as, source.patterns) for load in state.loads):
            raise _nothing_matches(number, source)
        statuses = _statuses(matched, source, state)
        uses += [Use(load, statuses[load], number, source) for load in matched]
    claimed = {use.load for use in uses}
    uses += [
        Use(load, "withdrawn" if load.is_withdrawn else "unmatched")
        for load in state.loads
        if load not in claimed
    ]
    return sorted(uses, key=lambda use: use.load.load_id)


def _nothing_matches(number: int, source: Source) -> ConfigurationError:
    # In TOML's double quotes, the backslash of "exports\new.csv" has already made a line break.
    has_backslash = any(re.search(r"[\\\x00-\x1f]", pattern) for pattern in source.patterns)
    return ConfigurationError(
        f"meantime.toml: [[source]] {number} ({source.kind}): no file matches files = "
        f"{', '.join(map(repr, source.patterns))}. The path starts at the project folder."
        + f" {BACKSLASH_HINT}"
        * has_backslash
    )


def _statuses(loads: list[Load], source: Source, state: LoadingState) -> dict[Load, str]:
    live = [load for load in loads if not load.is_withdrawn]
    is_log = source.kind in LOG_KINDS
    outdated = set() if is_log else _outdated_sheets(live, state)
    originals: dict[int | str, Load] = {}
    for load in live:
        if load not in outdated:
            originals.setdefault(load.export_id if is_log else load.hash, load)
    statuses = dict.fromkeys(loads, "withdrawn") | dict.fromkeys(live, "copy")
    statuses |= dict.fromkeys(originals.values(), "used") | dict.fromkeys(outdated, "replaced")
    if source.snapshot:
        statuses |= dict.fromkeys(list(originals.values())[:-1], "replaced")
    return statuses


def _outdated_sheets(live: list[Load], state: LoadingState) -> set[Load]:
    """Those that a version in use has overwritten, and those that are gone and live on in a later copy."""
    loads, last_with = state.loads, {load.hash: load for load in live}

    def is_overwritten(load: Load) -> bool:
        while load.replaced_by:
            load = loads[load.replaced_by - 1]
            if not load.is_withdrawn:
                return True
        return False

    return {
        load for load in live if is_overwritten(load) or not (load.is_on_disk or last_with[load.hash] is load)
    }


def selection_findings(uses: Sequence[Use]) -> list[Finding]:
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
        elif use.status == "copy" and use.load.is_on_disk:
            findings.append(Finding("info", "copied_file", file, "It equals another file, and counts once."))
        elif use.status == "withdrawn" and use.load.is_on_disk:
            message = (
                "Its content was withdrawn, and does not count. `meantime withdraw --undo` puts it back."
            )
            findings.append(Finding("info", "withdrawn_file", file, message))
        elif use.status == "used" and is_sheet and not (use.load.is_on_disk or use.load.replaced_by):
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
    return list(dict.fromkeys([*findings, *_repeated_exports(uses)]))


def _repeated_exports(uses: Sequence[Use]) -> Iterator[Finding]:
    """A log's latest export, if it equals an earlier one. Only its name tells it from a copy."""
    latest = {use.source_number: use for use in uses if use.status == "used"}
    for number, use in latest.items():
        equals = (
            each.load for each in uses if each.source_number == number and each.load.hash == use.load.hash
        )
        first = next(equals)
        if use.source and use.source.kind in LOG_KINDS and first.export_id != use.load.export_id:
            message = (
                f"It equals {first.file} as run {first.run_id} loaded it, and counts as the latest export, "
                "since its name follows those loaded in between."
            )
            yield Finding("info", "repeated_export", use.load.file, message)
