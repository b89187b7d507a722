"""The settings that a source lists as `unconfirmed` or `wild_guesses`, worded from their present values."""

from collections.abc import Iterable

from transforms.common.findings import Finding
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import first_few

UNCONFIRMED_GUESS = "unconfirmed_guess"
HOW_TO_CONFIRM = "Check each in meantime.toml, then take it out of its source's `unconfirmed`."
_WILD = "This is a wild guess: no advice is given until you take it out of `wild_guesses`."


def guess_findings(sources: Iterable[Source]) -> list[Finding]:
    findings = []
    for source in sources:
        files = first_few(source.patterns, 3) + ("" if source.sheet is None else f", sheet '{source.sheet}'")
        findings += [
            Finding("warning", UNCONFIRMED_GUESS, files, f"{stated_guess(source, key)} (`{key}`).")
            for key in source.unconfirmed
        ]
        findings += [
            Finding("warning", UNCONFIRMED_GUESS, files, f"{stated_guess(source, key)} (`{key}`). {_WILD}")
            for key in source.wild_guesses
        ]
    return findings


def stated_guess(source: Source, key: str) -> str:
    table, _, name = key.partition(".")
    if key == "kind":
        return f"The rows are taken for {source.kind}"
    if key == "times_from":
        return f"Times are counted from {source.times_from}"
    if key in ("work_types", "outcomes"):
        headings = source.columns.get("work_type" if key == "work_types" else "failed", [])
        return _meanings(
            source.work_types or source.outcomes, f" in {_quote_texts(headings)}" * bool(headings)
        )
    if key in ("defaults.work_type", "defaults.failed"):
        value = source.defaults.get(name)
        meaning = {"true": "failure", "false": "survivor"}.get(str(value).lower(), value)
        rows = "Rows with no code count" if source.columns.get(name) else "Every row counts"
        return f"{rows} as '{meaning}'"
    if table == "columns":
        return f"{name} is read from {_quote_texts(source.columns.get(name, [])) or 'no column'}"
    if table == "units":
        return f"{name} is taken to be in {source.units.get(name, 'hours')}"
    return f"{name} is taken to be '{source.defaults.get(name, '')}' where no column gives it"


def _meanings(codes: dict[str, list[str]], where: str) -> str:
    failures = codes.get("failure", []) + codes.get("failed", [])
    renewals = codes.get("replacement", [])
    others = [code for listing in codes.values() for code in listing if code not in failures + renewals]
    sentence = f"Counted as failures{where}: {_quote_texts(failures) or 'no code'}"
    sentence += f". As planned replacements: {_quote_texts(renewals)}" if renewals else ""
    return sentence + (f". Not as failures: {_quote_texts(others)}" if others else "")


def _quote_texts(texts: list[str]) -> str:
    return first_few((f"'{text[:40]}'" for text in texts), 8)
