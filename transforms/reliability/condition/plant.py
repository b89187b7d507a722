"""The step that gives each component its `Condition`. A plant with no readings and no codes skips it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime

import polars as pl

from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, as_text, finish_table, frame_of
from transforms.common.settings import suggestion
from transforms.reliability.components.profiles import Profiles
from transforms.reliability.condition.codes import FEWEST_FAILURES, FEWEST_OF_A_CODE
from transforms.reliability.condition.component import ComponentStudy
from transforms.reliability.condition.lives import PartLives, place_on_positions
from transforms.reliability.condition.series import gather_series
from transforms.reliability.condition.settings import ConditionSettings
from transforms.reliability.failure_models.building import PlantModels
from warehouse.tables.condition import CONDITION_MODELS, CONDITION_PATHS, CORROSION


@dataclass(frozen=True)
class ConditionInputs:
    readings: pl.DataFrame
    codes: pl.DataFrame
    positions: pl.DataFrame
    stops: pl.DataFrame
    as_of: datetime


@dataclass(frozen=True)
class PlantConditions:
    """`verdicts` are rows of `results.condition_models`, which is written once the decisions are made."""

    profiles: Profiles
    verdicts: pl.DataFrame = field(default_factory=lambda: frame_of(CONDITION_MODELS))


def _by_component(frame: pl.DataFrame, names: set[str]) -> dict[str, pl.DataFrame]:
    own = frame.filter(pl.col("component").is_in(sorted(names)))
    return {str(name): rows for (name,), rows in own.partition_by("component", as_dict=True).items()}


def learn_conditions(
    plant: PlantModels, inputs: ConditionInputs, settings: Sequence[ConditionSettings], confidence: float
) -> tuple[PlantConditions, Tables]:
    series, findings = gather_series(inputs.readings, inputs.positions, inputs.as_of)
    profiles = {each.component: each for each in plant.profiles.base}
    failing = {name for name, each in profiles.items() if each.failures >= FEWEST_FAILURES}
    own_codes = place_on_positions(inputs.codes, inputs.positions).filter(~pl.col("is_of_another_part"))
    codes = _by_component(own_codes.filter(pl.len().over("component", "code") >= FEWEST_OF_A_CODE), failing)
    read = _by_component(series.placed, set(profiles))
    findings += _note_unknown_components(settings, set(read), set(profiles)) + _note_late_readings(inputs)
    names = {*read, *codes}
    positions, stops, fleets = (
        (_by_component(each, names) for each in (inputs.positions, inputs.stops, plant.fleet))
        if names
        else ({}, {}, {})
    )
    studies, rows = {}, []
    for name in sorted(names):
        lives = PartLives.of(
            positions[name], stops.get(name, inputs.stops.clear()), fleets.get(name, plant.fleet.clear())
        )
        study = ComponentStudy(
            profiles[name], lives, [each for each in settings if each.component == name], confidence
        )
        try:
            if name in read:
                study.learn_from_readings(series, read[name])
            if name in codes:
                study.learn_from_codes(codes[name])
        except (OSError, MemoryError):
            raise  # The machine's trouble, which a retry may cure.
        except Exception as error:
            message = (
                "Its readings could not be modelled, so age alone is used. This is a fault in Meantime; "
                f"please report it. {type(error).__name__}: {error}"
            )
            findings.append(Finding("error", "condition_failed", name, message))
            continue
        studies[name] = study
        findings += study.findings
        rows += [asdict(each) | {"component": name} for each in study.verdicts]
    conditions = {name: found for name, each in studies.items() if (found := each.condition)}
    amended = plant.profiles.amended(
        lambda each: (
            replace(each, condition=conditions[each.component])
            if each.component in conditions and each.keeps_shape
            else each
        )
    )
    walls = pl.concat([frame_of(CORROSION), *(rows for each in studies.values() for rows in each.corrosion)])
    plotted = pl.concat(
        [frame_of(CONDITION_PATHS), *(rows for each in studies.values() for rows in each.plotted)]
    )
    tables = {CORROSION: finish_table(CORROSION, walls), CONDITION_PATHS: plotted} | findings_table(findings)
    return PlantConditions(
        amended, _with_counts(frame_of(CONDITION_MODELS, rows), series.placed, own_codes)
    ), tables


def _with_counts(verdicts: pl.DataFrame, placed: pl.DataFrame, codes: pl.DataFrame) -> pl.DataFrame:
    read = placed.unique(["component", "series"]).group_by("component", quantity="name")
    counts = pl.concat(
        [
            read.agg(pl.sum("readings"), unit=pl.first("usual_unit"), is_code=False),
            codes.group_by("component", quantity="code").agg(readings=pl.len(), is_code=True),
        ],
        how="diagonal_relaxed",
    )
    own = verdicts.drop("readings", "unit").with_columns(is_code=pl.col("method") == "codes")
    return own.join(as_text(counts), ["component", "quantity", "is_code"], "left", maintain_order="left")


def _note_unknown_components(
    settings: Sequence[ConditionSettings], read: set[str], known: set[str]
) -> list[Finding]:
    def fault(name: str) -> str:
        if name in known:
            return "A [[condition]] names it, but none of its positions has readings."
        return (
            "A [[condition]] names it, but the history does not. A part that has never failed must be listed "
            f"in the components sheet. {suggestion(name, known)}"
        )

    names = sorted({each.component for each in settings} - read)
    return [Finding("warning", "unknown_condition", name, fault(name)) for name in names]


def _note_late_readings(inputs: ConditionInputs) -> list[Finding]:
    if not (late := (inputs.readings["read_at"] > inputs.as_of).sum()):
        return []
    message = (
        f"{late:,} reading(s) are dated after the end of the history, {inputs.as_of:%Y-%m-%d %H:%M}, "
        "and are not used. If the orders are complete to a later date, give that as as_of."
    )
    return [Finding("warning", "late_readings", "readings", message)]
