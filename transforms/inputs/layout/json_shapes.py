"""JSON has no header, so a quiet night's export shows less of its layout than the others did."""

from dataclasses import replace

import polars as pl

from transforms.common.findings import Finding
from transforms.errors import ConfigurationError, InputError
from transforms.inputs.formats.decoding import JSON, RawExport
from transforms.inputs.formats.json_records import no_records
from transforms.inputs.formats.workbooks import ONLY_SHEET
from transforms.inputs.layout.dialect import Dialect
from transforms.inputs.layout.sheets import sheets_of_export
from transforms.inputs.precedent import Precedent
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import first_few, heading_key

_TABS = Dialect("\t", False)


def holds_no_records(file: str, raw: RawExport, source: Source, precedent: Precedent) -> bool:
    """Whether it is JSON whose list of records is empty. An error message beside some other list is not."""
    if raw.encoding != JSON:
        return False
    sheets = sheets_of_export(file, raw)
    empty = {sheet.name for sheet in sheets if not sheet.is_filled}
    expected = source.sheet if isinstance(source.sheet, str) else precedent.sheet
    if expected in empty or empty == {ONLY_SHEET} == {sheet.name for sheet in sheets}:
        return True
    if not empty or expected not in (None, ONLY_SHEET) or (expected and len(empty) < len(sheets)):
        return False
    for sheet in sheets:
        if sheet.name == ONLY_SHEET and sheet.is_filled:
            return False
        try:
            sheet.layout(file, source)
        except (ConfigurationError, InputError):
            continue
        return False
    return True


def with_usual_shape(
    file: str, raw: RawExport, source: Source, precedent: Precedent
) -> tuple[RawExport, list[Finding]]:
    """JSON read as the earlier exports were, with an empty column for each key that no record shows."""
    if raw.encoding != JSON:
        return raw, []
    sheets = {name: part.lines for name, part in raw.parts().items()}
    # A lone object is either a record or the wrapping of lists of them, and the earlier exports tell which.
    if source.sheet is None and precedent.sheet in sheets and ONLY_SHEET in sheets and len(sheets) > 1:
        shares_keys = not set(precedent.headings).isdisjoint(_TABS.split(sheets[ONLY_SHEET]["text"][0]))
        is_record = precedent.sheet == ONLY_SHEET and shares_keys
        sheets = {name: lines for name, lines in sheets.items() if (name == ONLY_SHEET) == is_record}
    if not any(lines["text"][0] for lines in sheets.values()):
        raise no_records(file)
    findings = []
    for name, lines in sheets.items():
        keys = _TABS.split(lines["text"][0])
        hidden = _keys_of_null_objects(lines, keys, [*_named_headings(source), *precedent.headings])
        omitted = _omitted_keys(keys, hidden, source, precedent) if name == precedent.sheet else []
        if added := hidden + omitted:
            cells = pl.when(line=1).then(pl.lit("\t".join(["", *added]))).otherwise(pl.lit("\t" * len(added)))
            sheets[name] = lines.with_columns(pl.col("text") + cells)
        if omitted:
            message = (
                f"{file}: no record has {first_few(omitted)}, which earlier exports had. Those cells are "
                "read as empty. If the key was dropped by mistake, export the file again."
            )
            findings.append(Finding("warning", "omitted_keys", file, message))
    return replace(raw, lines=pl.concat(sheets.values())), findings


def _named_headings(source: Source) -> list[str]:
    singles = (source.fallback_columns, source.unit_columns, source.attributes)
    return [
        *(heading for headings in source.columns.values() for heading in headings),
        *(heading for headings in singles for heading in headings.values()),
        *filter(None, [source.cancelled_by]),
    ]


def _keys_of_null_objects(lines: pl.DataFrame, keys: list[str], wanted: list[str]) -> list[str]:
    """The wanted `outer.inner` whose `outer` is null in every record."""
    known, hidden = set(map(heading_key, keys)), {}
    for heading in wanted:
        outer = [at for at, key in enumerate(keys) if key and heading.lower().startswith(f"{key.lower()}.")]
        is_absent = outer and heading_key(heading) not in known
        if is_absent and not any(_TABS.split(row)[outer[0]] for row in lines["text"][1:]):
            hidden[heading_key(heading)] = heading
    return list(hidden.values())


def _omitted_keys(keys: list[str], hidden: list[str], source: Source, precedent: Precedent) -> list[str]:
    """Needed keys that are left out, as many services do with nulls. A new key may be a renamed one."""
    present, earlier = set(map(heading_key, keys + hidden)), set(map(heading_key, precedent.headings))
    null_objects = {heading_key(key) for key in keys if any(each.startswith(f"{key}.") for each in hidden)}
    if present - earlier - null_objects:
        return []
    required = (name for name, column in source.mappable.items() if column.is_required)
    absent = (earlier - present).intersection(map(heading_key, [*_named_headings(source), *required]))
    return [heading for heading in precedent.headings if heading_key(heading) in absent]
