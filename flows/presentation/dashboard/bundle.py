"""The zip file that Superset imports: a connection, datasets, charts and the dashboard."""

import io
import json
import re
import uuid
import zipfile

from flows.presentation.dashboard.contents import PANELS, STATUS, TABS
from flows.presentation.dashboard.database import DashboardDatabase
from flows.presentation.dashboard.datasets import NO_CACHE, describe_dataset
from flows.presentation.dashboard.layout import PlacedChart, describe_filters, lay_out_charts
from flows.presentation.dashboard.panels import MONTH, Document, Panel
from transforms.common.plant_settings import PlantSettings
from warehouse.tables.plant import PLANT_ASSETS

_VERSION = {"version": "1.0.0"}
_LONGEST_NAME = 120
_REFRESH_SECONDS = 1800
# JSON is YAML too, but for these characters, which YAML refuses or takes for the end of a line.
_UNFIT_FOR_YAML = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def pack_bundle(plant: PlantSettings, database: DashboardDatabase) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, document in describe_bundle(plant, database).items():
            text = json.dumps(document, indent=1, ensure_ascii=False)
            text = _UNFIT_FOR_YAML.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
            # With no date, the same project always gives the same bytes.
            archive.writestr(zipfile.ZipInfo(f"meantime/{name}.yaml"), text, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def describe_bundle(plant: PlantSettings, database: DashboardDatabase) -> dict[str, Document]:
    """Each file's content, by its name.

    An import overwrites only the dashboard, and keeps any dataset or chart whose UUID it knows. Theirs
    therefore follow from their content, so that a changed one arrives as new.
    """
    name, home = (
        plant.name[:_LONGEST_NAME],
        uuid.uuid5(uuid.NAMESPACE_URL, f"{database.uri} {database.prefix}"),
    )

    def identify(document: Document) -> Document:
        return document | _VERSION | {"uuid": str(uuid.uuid5(home, json.dumps(document)))}

    datasets = {
        table: identify(
            describe_dataset(table, PANELS, database.prefix, home.hex[:6]) | {"database_uuid": str(home)}
        )
        for table in dict.fromkeys((PLANT_ASSETS, *(panel.table for panel in PANELS)))
    }
    charts = [
        identify(_describe_chart(panel, plant.currency) | {"dataset_uuid": datasets[panel.table]["uuid"]})
        for panel in PANELS
    ]
    placed = {
        panel.title: PlacedChart(panel, chart["slice_name"], number, chart["uuid"])
        for number, (panel, chart) in enumerate(zip(PANELS, charts, strict=True), 1)
    }
    tabs = {tab: [placed[panel.title] for panel in panels] for tab, panels in TABS.items()}
    filters = describe_filters(list(placed.values()), datasets[PLANT_ASSETS]["uuid"])
    dashboard = {
        "dashboard_title": f"{name}: maintenance",
        "uuid": str(uuid.uuid5(home, "dashboard")),
        "published": True,
        "position": lay_out_charts(placed[STATUS.title], tabs),
        "metadata": {
            "native_filter_configuration": filters,
            "cross_filters_enabled": False,
            "refresh_frequency": _REFRESH_SECONDS,
        },
    }
    return {
        "metadata": _VERSION | {"type": "Dashboard"},
        "databases/meantime": _VERSION | _describe_connection(name, database, home),
        **{f"datasets/meantime/{table.schema}_{table.name}": each for table, each in datasets.items()},
        **{f"charts/chart_{number}": chart for number, chart in enumerate(charts, 1)},
        "dashboards/meantime": _VERSION | dashboard,
    }


def _describe_connection(plant_name: str, database: DashboardDatabase, home: uuid.UUID) -> Document:
    return {
        # Superset would take two connections of one name for the same, and point both plants at one.
        "database_name": f"Meantime: {plant_name} ({home.hex[:6]})",
        "uuid": str(home),
        "sqlalchemy_uri": database.uri,
        "cache_timeout": NO_CACHE,
        # While any query runs, its process goes on seeing the DuckDB file that the night has replaced.
        "expose_in_sqllab": False,
        "allow_dml": False,
        "allow_csv_upload": False,
        "extra": {},
    }


def _describe_chart(panel: Panel, currency: str) -> Document:
    period = {
        "clause": "WHERE",
        "expressionType": "SIMPLE",
        "subject": MONTH,
        "operator": "TEMPORAL_RANGE",
        "comparator": "No filter",
    }
    settings = panel.settings()
    filters = settings.get("adhoc_filters", []) + ([period] if MONTH in panel.table.column_names else [])
    return {
        "slice_name": panel.title.format(currency=f" ({currency[:_LONGEST_NAME]})" if currency else ""),
        "viz_type": panel.viz_type,
        "params": settings | {"viz_type": panel.viz_type, "adhoc_filters": filters},
    }
