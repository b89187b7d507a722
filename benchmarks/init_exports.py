"""Synthetic exports with a planted reading, for weighing and judging `init`.

A shape in `init_shapes/` lists what each column holds, and gives its headings in several languages. An
export takes one of those, restyles and shuffles them, adds decoys, and sometimes renames one to nothing.
"""

import csv
import io
import random
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from transforms.inputs.formats.decoding import decode_export
from transforms.inputs.proposal.survey import Survey, survey_export

START = datetime(2020, 1, 1)
SHARE_RENAMED = 0.1
# The role of each sort of column. Any other is a decoy.
ROLES = {
    **dict.fromkeys(("asset", "unit_of_repairs"), "asset_id"),
    **dict.fromkeys(("when", "day", "clock"), "occurred_at"),
    **dict.fromkeys(("finished", "end_clock"), "finished_at"),
    **dict.fromkeys(("work", "cause", "state", "planned_flag"), "work_type"),
    **dict.fromkeys(("outcome", "failed_flag", "censored_flag"), "failed"),
    **dict.fromkeys(("age", "upper", "failure_ages", "whole_age"), "duration"),
    "order": "work_order_id",
    "text": "description",
    "down": "downtime_hours",
    "labour": "labour_hours",
    "class": "asset_class",
    "installed": "installed_at",
    "started": "started_at",
    "lower": "last_good",
    "read": "read_at",
    "total": "reading",
    "level": "value",
    "odometer": "meter",
    **{name: name for name in ("status", "part", "cost", "count", "entry", "survivor_ages", "quantity")},
}
_HOURS = {"minutes": 1 / 60, "hours": 1, "days": 24}


@dataclass
class Export:
    """`roles` has the headings of each role, and `failures` the codes that are failures."""

    shape: str
    language: str
    kind: str
    files: dict[str, str]
    roles: dict[str, list[str]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    failures: set[str] = field(default_factory=set)
    is_renamed: bool = False

    def surveys(self) -> list[Survey]:
        """The table to judge comes first."""
        raws = {name: decode_export(name, text.encode(), None) for name, text in self.files.items()}
        return [each for name, raw in raws.items() for each in survey_export(name, raw)]


def generate_exports(part: str, each_shape: int, seed: int = 0) -> Iterator[Export]:
    shapes = tomllib.loads((Path(__file__).parent / "init_shapes" / f"{part}.toml").read_text("utf-8"))
    for shape in shapes["shape"]:
        for at in range(each_shape):
            rng = random.Random(f"{seed} {shape['name']} {at}")
            yield _export(rng, shape, shape["headers"][at % len(shape["headers"])], shapes["words"])


def _export(rng: random.Random, shape: dict[str, Any], header: str, words: dict[str, Any]) -> Export:
    language, name, listed = header.split(": ", 2)
    own = {key: text.split(", ") for key, text in (words["en"] | words[language]).items()}
    columns = list(zip(shape["holds"].split(), listed.split(", "), strict=True))
    if rng.random() < SHARE_RENAMED and shape["kind"] != "none":
        at = rng.randrange(len(columns))
        columns[at] = (
            columns[at][0].partition(":")[0] + ":" + columns[at][0].partition(":")[2] + "?",
            f"Col{rng.randint(1, 40)}",
        )
    if shape["kind"] != "none":
        decoys = own["decoys_of_lives" if shape["kind"] == "lifetimes" else "decoys"]
        picked = [tuple(each.split("=")) for each in rng.sample(decoys, rng.randint(0, min(4, len(decoys))))]
        columns += [(sort, heading) for sort, heading in picked if heading not in listed.split(", ")]
    if rng.random() < 0.5:
        rng.shuffle(columns)
    style = rng.choice([str, str, str.lower, _upper_snake, _camel])
    columns = [(sort, style(heading)) for sort, heading in columns]
    plant = _Plant(rng, shape, own, language)
    export = Export(
        shape["name"], language, shape["kind"], {}, is_renamed=any("?" in sort for sort, _ in columns)
    )
    cells = {}
    for sort, heading in columns:
        sort, _, unit = sort.partition(":")
        cells[heading] = plant.column(sort, unit.rstrip("?"))
        if role := ROLES.get(sort):
            export.roles.setdefault(role, []).insert(0 if "clock" not in sort else 9, heading)
            export.units |= {role: unit} if unit.isalpha() else {}
            export.failures |= plant.failure_codes(sort, cells[heading])
    if "end_clock" in shape["holds"]:
        export.roles["finished_at"].insert(0, export.roles["occurred_at"][0])
    export.files[f"{rng.choice([name, name, 'export', 'data 2024'])}.csv"] = _write(cells, rng.choice(",;\t"))
    if shape["kind"] in ("assets", "meters", "readings"):
        days = [f"{START + timedelta(rng.randrange(1400)):%Y-%m-%d}" for _ in range(40)]
        log = {"Asset": rng.choices(plant.assets[:-1], k=40), "Failure date": days}
        export.files["failures.csv"] = _write(log, ",")
    return export


def _upper_snake(heading: str) -> str:
    plain = unicodedata.normalize("NFKD", heading).encode("ascii", "ignore").decode()
    return re.sub(r"[^\w#]+", "_", plain).strip("_").upper()


def _camel(heading: str) -> str:
    return "".join(word[0].upper() + word[1:] for word in heading.split())


def _write(cells: dict[str, list[str]], sign: str) -> str:
    out = io.StringIO()
    csv.writer(out, delimiter=sign).writerows([list(cells), *zip(*cells.values(), strict=True)])
    return out.getvalue()


class _Plant:
    """The facts behind one export's rows, from which each sort of column is drawn."""

    def __init__(
        self, rng: random.Random, shape: dict[str, Any], words: dict[str, list[str]], language: str
    ) -> None:
        self.rng, self.words, kind = rng, words, shape["kind"]
        self.spelling = rng.choice(["%Y-%m-%d", "%m/%d/%Y" if language == "en" else "%d.%m.%Y", "%d/%m/%Y"])
        self.has_clocks = rng.random() < 0.7 or "finished" in shape["holds"]
        form = rng.choice(["P-{}", "EQ{}A", "4{}", f"{words['classes'][0]} {{}}", "10-FN-{}"])
        self.assets = [form.format(each) for each in rng.sample(range(100, 999), rng.choice([6, 15, 40]))]
        self.rows = rows = len(self.assets) if kind == "assets" else rng.choice([30, 80, 200])
        self.of_row = self.assets if kind == "assets" else rng.choices(self.assets[: rows // 4], k=rows)
        self.times = sorted(START + timedelta(minutes=rng.randrange(2_000_000)) for _ in range(rows))
        self.hours = [min(round(rng.lognormvariate(0.8, 0.8) * 4 + 1) / 4, 20) for _ in range(rows)]
        self.failed = [at < 2 or (at > 3 and rng.random() < 0.5) for at in range(rows)]
        self.ages = [round(rng.weibullvariate(4000, 1.8)) + 10 for _ in range(rows)]
        if "state" in shape["holds"]:
            self.failed = [self.of_row[:at].count(asset) % 2 == 1 for at, asset in enumerate(self.of_row)]
        if "whole_age" in shape["holds"]:
            self.of_row = sorted(self.of_row)
            self.failed = [asset in self.of_row[at + 1 :] for at, asset in enumerate(self.of_row)]
        pairs = (each.split("/") for each in (rng.choice(words["work"]), rng.choice(words["outcomes"])))
        (failure, *self.other_work), self.outcomes = pairs
        self.codes = {"work": [failure], "cause": words["faults"], "state": words["states"][:1]}
        self.codes |= {
            "outcome": self.outcomes[:1],
            "failed_flag": ["1"],
            "censored_flag": ["0"],
            "planned_flag": ["N"],
        }

    def failure_codes(self, sort: str, cells: list[str]) -> set[str]:
        return set(self.codes.get(sort, ())) & set(cells)

    def column(self, sort: str, unit: str) -> list[str]:
        levels = {asset: self.rng.uniform(0.3, 0.9) for asset in self.assets}
        return [str(self._cell(sort, unit, at, levels[self.of_row[at]])) for at in range(self.rows)]

    def _date(self, time: datetime, *, has_clock: bool = False) -> str:
        return time.strftime(self.spelling + " %H:%M" * has_clock)

    def _cell(self, sort: str, unit: str, at: int, level: float) -> object:
        rng, words, time, is_failed = self.rng, self.words, self.times[at], self.failed[at]
        end, age = time + timedelta(hours=self.hours[at]), self.ages[at]
        run = (time - START) / timedelta(hours=1)
        own = random.Random(self.of_row[at])
        others = {
            "work": self.other_work,
            "cause": words["stops"],
            "state": words["states"][1:],
            "outcome": self.outcomes[1:],
        }
        others |= {"failed_flag": ["0"], "censored_flag": ["1"], "planned_flag": ["Y"]}
        if sort in others:
            return rng.choice((self.codes if is_failed else others)[sort])
        match sort:
            case "asset" | "unit_of_repairs":
                return self.of_row[at]
            case "order":
                return f"{'WO-' * (self.rows > 50)}{71000 + 3 * at}"
            case "when" | "read":
                return self._date(time, has_clock=self.has_clocks)
            case "day":
                return self._date(time)
            case "clock":
                return f"{time:%H:%M}"
            case "end_clock":
                return f"{end:%H:%M}"
            case "started":
                return self._date(time + (end - time) / 3, has_clock=True)
            case "finished":
                return self._date(end, has_clock=True)
            case "later":
                return self._date(time + timedelta(rng.randint(3, 40)))
            case "installed":
                return self._date(START - timedelta(own.randrange(5000)))
            case "exported":
                return self._date(datetime(2024, 6, 30))
            case "down" | "labour":
                return f"{self.hours[at] * (1 if sort == 'down' else rng.choice([1, 2, 3])) / _HOURS[unit]:g}"
            case "cost" | "money":
                return f"{rng.lognormvariate(6, 1):.2f}"
            case "status":
                return rng.choices(words["statuses"], [12, 2, 1])[0]
            case "part":
                return rng.choice(words["parts"])
            case "class":
                return own.choice(words["classes"])
            case "text":
                return f"{rng.choice(words['jobs'])} {rng.choice(words['parts']).lower()}"
            case "odometer" | "total":
                return round(500 + run * level * (40 if unit in ("km", "miles") else 1))
            case "level":
                return f"{2 + level * run / 9000 + rng.random() / 3:.2f}"
            case "quantity":
                return rng.choice(words["quantities"])
            case "age" | "failure_ages" | "survivor_ages":
                return age if sort != "survivor_ages" else rng.choice(["", age + rng.randrange(900)])
            case "whole_age":
                return 700 * self.of_row[:at].count(self.of_row[at]) + age % 600 + 1
            case "entry":
                return rng.choice([0, round(age * rng.random() * 0.9)])
            case "lower":
                return age // 1000 * 1000 + 1000 * (not is_failed)
            case "upper":
                return age // 1000 * 1000 + 1000 if is_failed else unit or "inf"
            case "count":
                return rng.choice([1, 1, 1, 2]) if is_failed else rng.randint(1, 60)
            case "row":
                return at + 1
            case "serial":
                return f"S{90000 + 7 * at}"
            case "person":
                return rng.choice(["Ann Lee", "Bo Chan", "Cy Diaz", "Di Eze", "Ed Fox"])
            case "grade":
                return rng.randint(1, 5)
            case "whole":
                return rng.randint(18, 80)
            case "letter":
                return rng.choice("ABCD")
            case "flag":
                return rng.choice("YN")
            case "bit":
                return rng.choice("01")
            case "centre":
                return f"CC-{own.randint(1, 4)}00"
            case "code":
                return f"{rng.choice('KLMN')}{rng.randint(10, 19)}"
            case "maker":
                return own.choice(["Acme", "Borel", "Corvo"])
            case "stress":
                return rng.choice([40, 60, 80])
            case "mm_per_s":
                return "mm/s"
            case "blank":
                return ""
        raise ValueError(f"No column holds '{sort}'.")
