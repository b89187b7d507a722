"""What a system's section adds for proof tests, common causes and phases."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Block, Card, grid, number, words
from flows.presentation.report.charts import BLUE, ORANGE, Chart, Plot, Series, linear_axis
from flows.presentation.report.drawing import chart
from flows.presentation.report.reader import Reader, Row
from transforms.common.settings import HOURS_PER_YEAR
from transforms.common.wording import hours, period, rounded, share
from warehouse.tables.systems import PFD_CURVES, PHASES

_MOST_POINTS, _MOST_PHASES = 2000, 12


def is_proof_tested(system: Row) -> bool:
    return system["sil_band"] is not None


def sil_range(system: Row) -> str:
    return f"in the range of SIL {system['sil_band']}" if system["sil_band"] else "too high for any SIL"


def pfd_tiles(system: Row) -> Iterator[Card]:
    average = system["pfd_avg"]
    odds = f"It fails 1 demand in {rounded(1 / average, 2)}, which is" if average else "That is"
    detail = f"{odds} {sil_range(system)}. A SIL claim needs more than this figure."
    yield Card(f"PFDavg over {period(system['mission_hours'])}", rounded(average), detail)
    yield Card(
        "Peak PFD", rounded(system["pfd_peak"]), f"First reached at {hours(system['pfd_peak_hours'])}."
    )


def common_cause_tile(system: Row) -> Iterator[Card]:
    down, independent = system["unavailability"], system["independent_unavailability"]
    if down is not None and independent:
        detail = f"With independent units, {rounded(down)} would be {rounded(independent)}."
        yield Card("Effect of common causes", f"× {rounded(down / independent, 2)}", detail)


def pfd_chart(reader: Reader, system: Row) -> Iterator[Chart]:
    found = reader.top(PFD_CURVES, _MOST_POINTS, system=system["system"], scenario=system["scenario"])
    if is_proof_tested(system) and found.rows:
        note = found.omission_note("points") or "Hidden failures build up between proof tests."
        yield chart(
            "Probability of failure on demand", note, lambda: _sawtooth(found.rows, system["pfd_avg"])
        )


def _sawtooth(points: list[Row], average: float) -> Plot:
    unit, size = ("Years", HOURS_PER_YEAR) if points[-1]["time_hours"] > 2 * HOURS_PER_YEAR else ("Hours", 1)
    times, pfd = [point["time_hours"] / size for point in points], [point["pfd"] for point in points]
    return Plot(
        linear_axis(f"{unit} from the start", 0, times[-1]),
        linear_axis("PFD", 0, max(*pfd, average)),
        [
            Series("At that time", "line", BLUE, times, pfd),
            Series("PFDavg", "dashed", ORANGE, [0, times[-1]], [average, average]),
        ],
    )


def phases(reader: Reader, system: Row) -> Iterator[Block]:
    key = {"system": system["system"], "scenario": system["scenario"]}
    yield from grid(
        "Phases",
        reader.top(PHASES, _MOST_PHASES, "time_fraction desc", **key),
        words("Phase", "phase"),
        number("Share of the time", "time_fraction", share),
        number("Chance of the top event", "unavailability"),
    )
