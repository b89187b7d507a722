"""Whether each component's repairs renew it, as its fitted life assumes."""

import numpy as np
import polars as pl
from scipy import special

from models.life.bounds import two_sided_z
from models.life.trend import Histories, crow_amsaa, laplace, lewis_robinson
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, conform, finish_table
from transforms.lifetimes.by_position import by_position
from transforms.lifetimes.keys import POSITION_KEY
from transforms.reliability.fits.settings import FitSettings
from warehouse.tables.fits import TRENDS
from warehouse.tables.lifetimes import POSITIONS, STOPS

_TOO_FEW = "Too few repeat failures to test: only positions that failed three times or more can show a trend."


def assess_trends(
    positions: pl.DataFrame, stops: pl.DataFrame, settings: FitSettings, lifetimes: pl.DataFrame | None = None
) -> Tables:
    """`results.trends`: trend tests of failures, at positions and in cumulative life data."""
    if lifetimes is not None and lifetimes["cumulative_age_hours"].count():
        positions, stops = _with_listed_units(positions, stops, lifetimes)
    names = positions["component"].unique().sort()
    histories = _histories(names, positions, stops)
    test = lewis_robinson(histories)
    scale, shape = crow_amsaa(histories)
    critical = two_sided_z(1 - settings.trend_significance)
    is_testable = test.comparisons > critical**2
    verdicts = [~is_testable, test.z > critical, test.z < -critical]
    tested = {
        "laplace_z": laplace(histories),
        "lewis_robinson_z": test.z,
        "p_value": 2 * special.ndtr(-np.abs(test.z)),
        "crow_amsaa_shape": shape,
        "crow_amsaa_scale_hours": scale,
    }
    frame = pl.DataFrame(
        {
            "component": names,
            "status": np.select(verdicts, ["too_few_failures", "worsening", "improving"], "no_trend"),
            "positions": np.bincount(histories.component, minlength=len(names)),
            "failures": histories.by_component(histories.failures),
            **{name: np.where(is_testable, values, np.nan) for name, values in tested.items()},
        }
    ).with_columns(reason=pl.when(pl.col("status") == "too_few_failures").then(pl.lit(_TOO_FEW)))
    trends = finish_table(TRENDS, frame)
    trending = trends.filter(pl.col("status").is_in(["worsening", "improving"]))
    found = trending.select("component", "status", "p_value", "crow_amsaa_shape")
    return {TRENDS: trends, **findings_table(_finding(*row) for row in found.rows())}


def _with_listed_units(
    positions: pl.DataFrame, stops: pl.DataFrame, lifetimes: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The positions and stops, with the recurrent events of life data added in the same form.

    A listed unit gets a `part` of its own, apart from the same asset's other histories.
    """
    unit = ("component", "asset_id", "part")
    events = (
        lifetimes.filter(pl.col("cumulative_age_hours").is_not_null(), pl.col("measure") == "life")
        .with_columns(
            part=pl.format("listed {}", "component"), work_type=pl.when("failed").then(pl.lit("failure"))
        )
        .sort("cumulative_age_hours")
        .with_columns(exposure_hours=(pl.col("age_hours") - pl.col("entry_hours")).cum_sum().over(unit))
    )
    units = conform(POSITIONS, events.group_by(unit).agg(pl.max("exposure_hours")))
    return pl.concat([positions, units]), pl.concat([stops, conform(STOPS, events)])


def _histories(names: pl.Series, positions: pl.DataFrame, stops: pl.DataFrame) -> Histories:
    watched = (
        positions.filter(pl.col("exposure_hours") > 0)
        .select("component", "asset_id", "part", end="exposure_hours")
        .join(names.to_frame().with_row_index("component_index"), on="component")
        .sort("component_index", *POSITION_KEY)
    )
    failures = stops.select(*POSITION_KEY, "exposure_hours").filter(
        stops["work_type"] == "failure", pl.col("exposure_hours") > 0
    )
    failures = by_position(failures, watched, "exposure_hours")
    end, position = watched["end"].to_numpy(), failures["position"].to_numpy()
    return Histories(
        len(names),
        watched["component_index"].cast(pl.Int64).to_numpy(),
        end,
        position,
        np.minimum(failures["exposure_hours"].to_numpy(), end[position]),
    )


def _finding(component: str, status: str, p_value: float, shape: float | None) -> Finding:
    pace, cause = (
        ("faster", "repairs do not make it as good as new, or its duty has grown")
        if status == "worsening"
        else ("more slowly", "parts, maintenance or recording have changed")
    )
    growth = f" The Crow-AMSAA fit has shape {shape:.3g}." if shape else ""
    message = (
        f"Failures come {pace} as time goes on (p = {p_value:.1g}): {cause}.{growth} "
        "results.fits and results.intervals assume that every life is alike, so go by the action list, "
        "which allows for ageing. If its parts, duty or records changed, move history_start to after that."
    )
    return Finding("warning", "trend", component, message)
