"""`meantime init`."""

import filecmp
import glob
import itertools
import shutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from flows.ingest.files import file_hash, find_files, require_readable_name, settled_bytes
from flows.presentation.console import say, show_table, with_progress
from flows.presentation.shell import shell_word
from flows.project import CONFIGURATION_NAME
from transforms.errors import ConfigurationError, InputError
from transforms.inputs.formats.decoding import decode_export
from transforms.inputs.proposal.draft import SourceDraft
from transforms.inputs.proposal.questions import Answers
from transforms.inputs.proposal.sources import propose_sources
from transforms.inputs.proposal.survey import Survey, survey_export
from transforms.inputs.proposal.writing import MARK, configuration_text
from transforms.inputs.roles.lexicon import Lexicon, load_lexicon

_COPIES = "exports"
_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".mhtml"}
_SUFFIXES |= {".zip", ".gz", ".parquet", ".json", ".jsonl", ".ndjson", ".prn"}
# What Excel, LibreOffice and macOS leave beside a file.
_LOCK_PREFIXES = ("~$", ".~lock.", "._")
_MOST_CODES_SHOWN = 30


def init_project(
    folder: Path,
    files: list[Path],
    *,
    may_ask: bool = False,
    answers: Sequence[str] = (),
    words: Path | None = None,
) -> None:
    """Write a project's settings for these exports. Nothing is written until every file has been read.

    `answers` are written as KEY=VALUE or FILE:KEY=VALUE, and `words` is a file of the site's own words.
    """
    root = folder.resolve()
    if root.is_file():
        raise ConfigurationError(
            f"{folder} is a file. Name the project folder first: meantime init DIR FILE..."
        )
    if (root / CONFIGURATION_NAME).exists():
        raise ConfigurationError(
            f"{folder / CONFIGURATION_NAME} exists, and is never overwritten. Rename it first."
        )
    given, lexicon = _parse_answers(answers), _read_words(words)
    found = [path for each in files for path in _exports_at_path(each)] if files else _exports_in_folder(root)
    paths = _names_in_project(root, [path for path in found if not path.name.startswith(_LOCK_PREFIXES)])
    surveys = [
        survey
        for name, path in paths.items()
        for survey in _survey(name, path, lexicon, is_named=bool(files))
    ]
    if may_ask and sys.stdin.isatty() and sys.stdout.isatty():
        drafts = propose_sources(surveys, Answers(given, _ask))
    else:
        drafts = with_progress("Work out the settings", lambda: propose_sources(surveys, Answers(given)))
    root.mkdir(parents=True, exist_ok=True)
    for name, path in paths.items():
        if not (root / name).exists():
            (root / name).parent.mkdir(exist_ok=True)
            shutil.copyfile(path, root / name)
    with (root / CONFIGURATION_NAME).open("x", encoding="utf-8", errors="replace") as file:
        file.write(configuration_text(root.name, drafts))
    for draft in drafts:
        _show(draft)
    _show_next_step(folder, drafts)


def _parse_answers(answers: Sequence[str]) -> dict[str, str]:
    parsed = {}
    for answer in answers:
        key, _, value = map(str.strip, answer.partition("="))
        if not key or not value:
            raise ConfigurationError(f"--answer {answer}: write KEY=VALUE, such as columns.asset_id=Tag.")
        parsed[key] = value
    return parsed


def _read_words(path: Path | None) -> Lexicon:
    try:
        return load_lexicon(str(path), path.read_text("utf-8-sig")) if path else load_lexicon()
    except (OSError, UnicodeDecodeError) as error:
        raise ConfigurationError(f"--words {path} cannot be read as UTF-8 text: {error}") from None


def _ask(question: str, is_valid: Callable[[str], bool]) -> str:
    say(f"\n{question}", "bold")
    try:
        while (answer := input("Your answer, or Enter to decide later: ").strip()) and not is_valid(answer):
            say("That is not one of the choices.", "yellow")
    except EOFError:
        return ""
    return answer


def _exports_in_folder(folder: Path) -> list[Path]:
    names = sorted(find_files(folder, ["*", "*/*"]))
    return [folder / name for name in names if Path(name).suffix.lower() in _SUFFIXES]


def _exports_at_path(given: Path) -> list[Path]:
    # Windows shells leave a * for the program to expand.
    paths = [given] if given.exists() else sorted(map(Path, glob.glob(str(given))))  # noqa: PTH207
    files = [file for path in paths for file in (_exports_in_folder(path) if path.is_dir() else [path])]
    if not files:
        raise ConfigurationError(f"There is no export at {given}. Check its name.")
    return files


def _names_in_project(root: Path, paths: list[Path]) -> dict[str, Path]:
    """A file inside the project stays where it is. A copy takes a name that no other content has."""
    named: dict[str, Path] = {}
    for path in dict.fromkeys(path.parent.resolve() / path.name for path in paths):
        if path.is_relative_to(root) and not path.is_relative_to(root / "output"):
            named[path.relative_to(root).as_posix()] = path
            continue
        for number in itertools.count(1):
            name = f"{_COPIES}/{path.stem}{f'-{number}' if number > 1 else ''}{path.suffix}"
            holder = named.get(name, root / name)
            if not holder.exists() or filecmp.cmp(holder, path, shallow=False):
                named[name] = path
                break
    return named


def _survey(name: str, path: Path, lexicon: Lexicon, *, is_named: bool) -> list[Survey]:
    def read() -> list[Survey]:
        require_readable_name(name)
        data = settled_bytes(path.parent, path.name, file_hash(path.parent, path.name))
        return survey_export(name, decode_export(path.name, data, None), lexicon)

    try:
        return with_progress(f"Read {path.name}", read)
    except InputError as error:
        if is_named:
            raise
        say(f"Left out: {error}", "yellow")
        return []


def _show(draft: SourceDraft) -> None:
    preset = f", from {draft.keys['preset'].note}" if "preset" in draft.keys else ""
    say(f"\n{draft.title}: {draft.kind + preset if draft.is_usable else 'left out'}", "bold")
    for outcome in draft.outcomes:
        say(outcome)
    for table, codes in draft.codes.items():
        rows = [(code.code, code.rows, code.meaning, MARK * code.is_doubtful) for code in codes]
        show_table((table.replace("_", " ").capitalize(), "Rows", "Taken as", ""), rows[:_MOST_CODES_SHOWN])
        if rest := rows[_MOST_CODES_SHOWN:]:
            say(f"{CONFIGURATION_NAME} lists {len(rest):,} more.")
    for doubt in draft.doubts():
        say(f"{MARK} {doubt}", "yellow")


def _show_next_step(folder: Path, drafts: list[SourceDraft]) -> None:
    written, run = folder / CONFIGURATION_NAME, f"meantime run {shell_word(str(folder))}"
    if not any(draft.is_usable for draft in drafts):
        say(f"\nFound no export to use, and wrote {written} as a template. Fill it in, then: {run}")
    elif any(choice.is_open and choice.is_doubtful for draft in drafts for choice in draft.keys.values()):
        say(f"\nWrote {written}. A run needs your answer to a line marked {MARK}. Then: {run}")
    elif any(draft.wild_guesses for draft in drafts if draft.is_usable):
        say(f"\nWrote {written}. A run gives no advice until you confirm its `wild_guesses`. Then: {run}")
    elif any(draft.doubts() for draft in drafts):
        say(f"\nWrote {written}. Look over the lines marked {MARK}, then: {run}")
    else:
        say(f"\nWrote {written}. Next: {run}")
