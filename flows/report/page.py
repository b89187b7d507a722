from pathlib import Path

from transforms.plant import PlantSettings
from warehouse.storage.store import Store

REPORT_NAME = "report.html"


def write_report(store: Store, plant: PlantSettings, path: Path) -> None:
    pass
