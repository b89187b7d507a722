"""Reading the orders' descriptions, between loading the inputs and deriving the lives."""

from dataclasses import replace
from datetime import datetime

import polars as pl

from flows.ingest.names import matches
from flows.project import CONFIGURATION_NAME, Project
from flows.run.cache import Cache
from flows.run.fingerprint import fingerprint
from flows.run.steps import Steps
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, merged
from transforms.errors import ConfigurationError
from transforms.inputs.text.compounds import (
    compound_finding,
    compound_vocabulary,
    find_compounds,
    mentions_compound,
)
from transforms.inputs.text.labelling import IS_PARTLESS_REPLACEMENT, Labelling, label_orders
from transforms.inputs.text.naming import with_component_spellings
from transforms.inputs.text.reader import READINGS, TextReader
from transforms.inputs.text.settings import TextSettings
from transforms.inputs.text.site_labels import tidy_labels, with_accuracy_finding
from transforms.inputs.text.vocabulary_file import VocabularyFile, english, parse_vocabulary
from transforms.inputs.window import Window
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, LABELS, WORK_ORDERS
from warehouse.tables.labels import LABEL_ACCURACY


def vocabulary_files(project: Project) -> list[VocabularyFile]:
    settings = project.configuration.text
    files = [english()] if settings.english else []
    for name in settings.vocabulary:
        where = f"{CONFIGURATION_NAME}: [text] vocabulary: {name}"
        try:
            data = (project.root / name).read_bytes()
            text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except OSError as error:
            raise ConfigurationError(
                f"{where} cannot be read: {error.strerror}. The path starts at the project folder."
            ) from None
        except UnicodeDecodeError:
            raise ConfigurationError(f"{where} is not UTF-8 text. Save it again as UTF-8.") from None
        files.append(parse_vocabulary(name, text))
    return files


def is_to_be_read(orders: pl.DataFrame, project: Project) -> pl.Series:
    patterns = [
        each for source in project.configuration.source if source.read_text for each in source.patterns
    ]
    return orders["file"].is_in([file for file in orders["file"].unique() if matches(file, patterns)])


def readings_of(descriptions: pl.Series, reader: TextReader, cache: Cache) -> Tables:
    """Each description's reading. These are cached, so a run with the same labels reads only new ones."""
    wanted = descriptions.drop_nulls().unique(maintain_order=True).to_frame("description")
    key = fingerprint("readings", reader.files, reader.labels)
    kept = cache.find(key)
    if kept is None:
        kept = {READINGS: reader.read(wanted["description"]), LABEL_ACCURACY: reader.accuracy()}
        cache.keep(key, kept)
    elif (new := wanted.join(kept[READINGS], on="description", how="anti")).height:
        still_wanted = kept[READINGS].join(wanted, on="description", how="semi", maintain_order="left")
        kept[READINGS] = pl.concat([still_wanted, reader.read(new["description"])])
        cache.keep(key, kept)
    return kept


def labelled(
    inputs: Tables,
    is_read: pl.Series,
    reader: TextReader,
    cache: Cache,
    end: datetime | None,
    settings: TextSettings,
) -> Labelling:
    orders, register, listed = inputs[WORK_ORDERS], inputs[ASSETS], inputs[COMPONENT_SHEET]["component"]
    descriptions = orders.select(pl.col("description").filter(IS_PARTLESS_REPLACEMENT | is_read)).to_series()
    read = readings_of(descriptions, reader, cache)
    readings, notes = read[READINGS], []
    compounds = (
        []
        if settings.join_compounds is False
        else find_compounds(orders["description"].filter(is_read), reader.parser)
    )
    if compounds:
        notes.append(compound_finding(compounds, is_joined=bool(settings.join_compounds)))
    if compounds and settings.join_compounds:
        reader = TextReader([*reader.files, compound_vocabulary(compounds)], reader.labels)
        is_changed = mentions_compound(readings["description"], compounds)
        again = readings_of(readings["description"].filter(is_changed), reader, cache)
        readings = pl.concat([readings.filter(~is_changed), again[READINGS]])
    found = label_orders(
        orders, is_read, readings, register, listed, end, settings.fewest_stops, reader.parser
    )
    accuracy = with_accuracy_finding(read[LABEL_ACCURACY])
    return replace(found, tables=merged(found.tables, accuracy, findings_table(notes)))


def label_descriptions(steps: Steps, project: Project, window: Window) -> None:
    """Reads the descriptions, and replaces the exported orders with one for each position that they name."""
    orders, settings = steps[WORK_ORDERS], project.configuration
    if "renews_asset" in orders.columns:
        return
    is_read = is_to_be_read(orders, project)
    if not is_read.any() and steps[LABELS].height:
        message = "They are not used, because no source of work orders has read_text = true."
        steps.add(findings_table([Finding("warning", "unused_labels", "labels", message)]))
    may_renew_parts = orders["part"].count() and orders.select(IS_PARTLESS_REPLACEMENT.any()).item()
    if not (is_read.any() or may_renew_parts):
        return

    def label() -> Tables:
        labels, conflicts = tidy_labels(steps[LABELS] if is_read.any() else steps[LABELS].clear())
        reader = TextReader(vocabulary_files(project), labels)
        found = labelled(steps.tables, is_read, reader, steps.cache, window.end, settings.text)
        steps.tables = with_component_spellings(steps.tables, found.components) | {WORK_ORDERS: found.orders}
        return merged(found.tables, conflicts)

    steps.always("Read descriptions", label)
