import csv

import polars as pl
import pytest

from flows.commands.explain import explain_component
from flows.commands.labels import write_labels
from flows.ingest.preview import preview_inputs
from flows.project import open_project
from flows.run.cache import Cache
from flows.run.stages.text import readings_of, vocabulary_files
from transforms.common.frames import frame_of
from transforms.errors import ConfigurationError, InputError
from transforms.inputs.text.reader import READINGS, TextReader
from transforms.inputs.text.site_labels import tidy_labels
from transforms.inputs.text.vocabulary_file import english
from warehouse.tables.inputs import LABELS

ORDERS = '[[source]]\nkind = "work_orders"\nfiles = "orders.csv"\nread_text = true\n'
FIELDS = ("part", "location", "action", "failure_mode")


def project_with(site, descriptions):
    rows = "".join(f'P1,pump,failure,2024-01-01,"{text}"\n' for text in descriptions)
    site.write("orders.csv", "asset_id,asset_class,work_type,occurred_at,description\n" + rows)
    return site.write("meantime.toml", ORDERS)


def written(site, name, count):
    write_labels(site.root, count, site.root / name)
    return list(csv.DictReader((site.root / name).read_text("utf-8-sig").splitlines()))


def test_a_night_reads_only_new_descriptions(tmp_path, monkeypatch):
    no_labels = tidy_labels(frame_of(LABELS))[0]
    reader, asked = TextReader([english()], no_labels), []
    read = reader.read
    monkeypatch.setattr(reader, "read", lambda texts: asked.append(texts.to_list()) or read(texts))
    first, second = ["fix seal", "c/o belt", "fix seal"], ["c/o belt", "pump leak", None]
    for texts in (first, second, second):
        kept = readings_of(pl.Series(texts), reader, Cache(tmp_path))[READINGS]
    assert asked == [["fix seal", "c/o belt"], ["pump leak"]]
    assert kept.equals(read(pl.Series(second[:2])))
    reader.files = []
    readings_of(pl.Series(second), reader, Cache(tmp_path))
    assert asked[-1] == second[:2]


def test_the_sheet_is_prefilled_and_comes_back_as_labels(site):
    project_with(site, ["=c/o LH & RH pump seals"] * 2 + ["bearing noisy", "zzz"])
    assert [tuple(row.values()) for row in written(site, "labels.csv", 200)] == [
        ("'=c/o LH & RH pump seals", "seal", "left; right", "replace", "none", "2"),
        ("bearing noisy", "bearing", "none", "none", "noise", "1"),
        ("zzz", "", "", "", "", "1"),
    ]
    site.write("labels.csv", (site.root / "labels.csv").read_bytes())
    site.settings('[[source]]\nkind = "labels"\nfiles = "labels.csv"')
    labels, _ = tidy_labels(preview_inputs(open_project(site.root))[LABELS])
    assert labels.select("key", *FIELDS).rows()[1:] == [
        ("c/o lh & rh pump seals", "seal", "right", "replace", "none"),
        ("bearing noisy", "bearing", "none", "none", "noise"),
    ]
    with pytest.raises(ConfigurationError, match="left as it is"):
        write_labels(site.root, 200, None)
    assert [row["description"] for row in written(site, "more.csv", 200)] == ["zzz"]


def test_the_sheet_has_one_description_of_each_kind(site):
    parts = ("seal", "impeller", "coupling")
    project_with(site, [f"{work} {part}" for part in parts for work in ("fix", "c/o", "check", "clean")])
    assert sorted(row["part"] for row in written(site, "labels.csv", 3)) == sorted(parts)


def test_what_is_missing_is_named(pumps):
    with pytest.raises(InputError, match="No work order has a description"):
        write_labels(pumps.root, 200, None)
    pumps.settings('[text]\nvocabulary = "words.toml"')
    with pytest.raises(ConfigurationError, match=r"words\.toml cannot be read"):
        vocabulary_files(open_project(pumps.root))
    pumps.write("words.toml", 'parts.lager = "wälzlager"', "utf-16").settings("english = false")
    assert [file.parts for file in vocabulary_files(open_project(pumps.root))] == [{"lager": ["wälzlager"]}]


def test_explain_and_the_report_show_the_words(demo, capsys):
    [latest] = demo.column(
        "select description from core.order_labels where counted_as = 'failure' "
        "and counted_part like 'lift cylinder%' order by occurred_at desc limit 1"
    )
    explain_component(demo.root, "loader/lift cylinder")
    said = " ".join(capsys.readouterr().out.split())
    assert f'"{latest}"' in said
    assert "exports/workshop.csv" in said
    page = (demo.root / "output" / "report.html").read_text(encoding="utf-8").lower()
    assert "loader/lift cylinder" in page[page.index("parts found") : page.index("see sam re roster")]
    assert "The part was read in" in demo.printed
