"""Whether past forecasts came true, once `meantime backtest` has been run."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Beside, Block, Card, Cell, GridColumn, Note, grid, number, words
from flows.presentation.report.charts import BLUE, GREY, ORANGE, Plot, Series, linear_axis
from flows.presentation.report.drawing import chart
from flows.presentation.report.reader import Reader, Row
from transforms.common.wording import about, counted, rounded, share, whole
from warehouse.tables.backtest import BACKTEST_CALIBRATION, BACKTEST_SCORES, BACKTEST_SUMMARY

_MOST_COMPONENTS, _MOST_BANDS = 12, 100
_WINNERS = {
    "model": Cell("Meantime", tone="good"),
    "baseline": Cell("Constant rate", tone="doubt"),
    "tie": Cell("Tie"),
}


def blocks(reader: Reader) -> Iterator[Block]:
    if not (summary := reader.one(BACKTEST_SUMMARY)):
        return
    yield Note(
        f"The backtest went back to {counted(summary['dates'], 'date')}, from "
        f"{reader.day(summary['first_as_of'])} to {reader.day(summary['last_as_of'])}, refitted with only "
        f"what was known then, and forecast {rounded(summary['horizon_days'])} days ahead. Its rival is "
        "each component's past constant failure rate. It is not part of the nightly run."
    )
    panels: list[Block] = [Beside(list(_tiles(summary)), "cards")]
    if bands := reader.top(BACKTEST_CALIBRATION, _MOST_BANDS, where="component is null").rows:
        note = "Positions are grouped by their forecast chance. Points on the diagonal came true."
        panels.append(chart("Did the chances come true?", note, lambda: _calibration(bands)))
    yield Beside(panels)
    yield from grid(
        "By component",
        reader.top(BACKTEST_SCORES, _MOST_COMPONENTS, "actual_failures desc"),
        words("Component", "component"),
        number("Failures that followed", "actual_failures", whole),
        number("Meantime forecast", "forecast_failures", about),
        number("Constant rate forecast", "baseline_failures", about),
        number("Meantime's mean miss", "mean_absolute_error", about),
        number("Constant rate's mean miss", "baseline_mean_absolute_error", about),
        GridColumn("Closer", lambda row: _WINNERS.get(row["winner"])),
    )


def _tiles(summary: Row) -> Iterator[Card]:
    if summary["winner"] is None:
        yield Card("Forecasts scored", "None", "No component had a life model on those dates.")
        return
    misses = (rounded(summary[name]) for name in ("mean_absolute_error", "baseline_mean_absolute_error"))
    detail = "Mean miss in failures: {} for Meantime, {} for the constant rate.".format(*misses)
    yield Card("Closer to what happened", str(_WINNERS[summary["winner"]].text), detail)
    forecasts = (about(summary[name]) for name in ("forecast_failures", "baseline_failures"))
    detail = "Meantime forecast {}, the constant rate {}.".format(*forecasts)
    unforecast = summary["unforecast_failures"]
    caution = (
        f"{unforecast:,} more were at new positions, or ones with no life model." if unforecast else None
    )
    yield Card("Failures that followed", whole(summary["actual_failures"]), detail, caution)
    detail = f"The constant rate's bounds held {share(summary['baseline_coverage'])}."
    yield Card(f"Counts within the {share(summary['confidence'])} bounds", share(summary["coverage"]), detail)
    if summary["brier_score"] is not None and summary["baseline_brier_score"] is not None:
        detail = f"The constant rate scores {rounded(summary['baseline_brier_score'])}. Lower is better."
        yield Card("Error in positions' chances (Brier score)", rounded(summary["brier_score"]), detail)


def _calibration(bands: list[Row]) -> Plot:
    def points(forecaster: str) -> list[list[float]]:
        own = [band for band in bands if band["forecaster"] == forecaster]
        return [[band[name] for band in own] for name in ("forecast_share", "actual_share")]

    top = max(max(band["forecast_share"], band["actual_share"]) for band in bands)
    return Plot(
        linear_axis("Forecast chance of failing", 0, top, is_share=True),
        linear_axis("Share that failed", 0, top, is_share=True),
        [
            Series("", "dashed", GREY, [0, 1], [0, 1]),
            Series("Meantime", "diamond", BLUE, *points("model")),
            Series("Constant rate", "ring", ORANGE, *points("baseline")),
        ],
    )
