"""The synthetic plant, and the true lives planted in it. Tests check that a run recovers them."""

from dataclasses import dataclass
from datetime import datetime

HISTORY_START = datetime(2019, 1, 1)
HISTORY_END = datetime(2025, 12, 31)
# The tree has the works, its two sites, and these sections at each.
WORKS = "WORKS"
SITES = ("North", "South")
SECTIONS = {"RAW": "Raw materials", "MILL": "Milling", "UTIL": "Utilities", "PACK": "Packing"}


@dataclass(frozen=True)
class PlantedPart:
    """Lives are Weibull, in operating hours; repair times are lognormal with this mean."""

    name: str
    scale_hours: float
    shape: float
    repair_hours: float
    repair_cost: float
    modes: tuple[str, ...]
    interval_hours: float | None = None
    # The planted life then runs to the alarm, and failure follows after this Weibull's scale and shape.
    warning: tuple[float, float] | None = None
    # Patched, not renewed: the part goes on as old as it was.
    is_patched: bool = False
    locations: tuple[str, ...] = ("",)
    # Its vibration, in mm/s, rises from the first of these to the second, at which it fails.
    vibration: tuple[float, float] | None = None


@dataclass(frozen=True)
class AssetClass:
    name: str
    prefix: str
    count: int
    parts: tuple[PlantedPart, ...]
    operating_hours_per_year: float = 8760
    has_meter: bool = False
    # Its orders come in a log of their own, which names the parts only in its descriptions.
    is_in_text: bool = False
    replacement_value: int = 150_000


CLASSES = (
    AssetClass(
        "pump",
        "P",
        120,
        (
            PlantedPart("seal", 14_000, 2.6, 9, 2_400, ("leak", "dry running")),
            PlantedPart("bearing", 30_000, 1.9, 14, 3_100, ("fatigue", "lubrication"), vibration=(2.0, 11.2)),
            PlantedPart("coupling", 60_000, 1.0, 5, 900, ("misalignment",), interval_hours=17_520),
        ),
    ),
    AssetClass(
        "fan",
        "F",
        80,
        (
            PlantedPart("belt", 7_000, 3.2, 4, 650, ("worn",), interval_hours=8_000),
            PlantedPart("motor", 20_000, 0.8, 30, 7_800, ("winding",)),
        ),
        operating_hours_per_year=6000,
        replacement_value=90_000,
    ),
    AssetClass(
        "conveyor",
        "C",
        50,
        (PlantedPart("roller", 9_000, 2.2, 6, 1_100, ("seized",)),),
        operating_hours_per_year=4500,
        has_meter=True,
        replacement_value=250_000,
    ),
    AssetClass(
        "cooling cell",
        "T",
        16,
        (PlantedPart("gearbox", 3_500, 1.3, 120, 9_500, ("vibration",), warning=(400, 1.2)),),
        replacement_value=600_000,
    ),
    AssetClass(
        "compressor", "K", 8, (PlantedPart("valves", 12_000, 2.0, 12, 4_200, ("cracked",), is_patched=True),)
    ),
    AssetClass(
        "loader",
        "L",
        24,
        (
            PlantedPart(
                "lift cylinder", 9_000, 2.4, 10, 3_800, ("leaking", "bypassing"), locations=("left", "right")
            ),
            PlantedPart("alternator", 8_000, 1.7, 3, 1_200, ("not charging",), interval_hours=9_000),
        ),
        operating_hours_per_year=5000,
        is_in_text=True,
        replacement_value=320_000,
    ),
    AssetClass(
        "transformer", "X", 4, (PlantedPart("winding", 3_000_000, 2.0, 240, 90_000, ("insulation",)),)
    ),
)
