"""Where the charts stand, and which of them each filter reaches."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from flows.presentation.dashboard.datasets import columns_of
from flows.presentation.dashboard.panels import MONTH, Document, Panel, heading_of

_PAGE_WIDTH = 12
_CHOICES = ("area", "asset_class")


class PlacedChart(NamedTuple):
    """`number` identifies it within the bundle, and Superset replaces it at import."""

    panel: Panel
    title: str
    number: int
    uuid: str


def lay_out_charts(status: PlacedChart, tabs: Mapping[str, Sequence[PlacedChart]]) -> Document:
    """Superset's tree of components, flat and keyed by id."""
    nodes: Document = {"DASHBOARD_VERSION_KEY": "v2"}

    def add(kind: str, parent: Document | None, name: str = "", **meta: object) -> Document:
        node: Document = {
            "id": name or f"{kind}-{len(nodes)}",
            "type": kind,
            "children": [],
            "parents": [*parent["parents"], parent["id"]] if parent else [],
            "meta": meta,
        }
        if parent:
            parent["children"].append(node["id"])
        nodes[node["id"]] = node
        return node

    def add_rows(parent: Document, charts: Sequence[PlacedChart]) -> None:
        for beside in _fill_rows(charts):
            row = add("ROW", parent, background="BACKGROUND_TRANSPARENT")
            for panel, title, number, uuid in beside:
                size = {"width": panel.width, "height": panel.height}
                add("CHART", row, f"CHART-{number}", chartId=number, uuid=uuid, sliceName=title, **size)

    grid = add("GRID", add("ROOT", None, "ROOT_ID"), "GRID_ID")
    add_rows(grid, [status])
    bar = add("TABS", grid)
    for name, charts in tabs.items():
        add_rows(add("TAB", bar, text=name), charts)
    return nodes


def _fill_rows(charts: Sequence[PlacedChart]) -> Iterator[list[PlacedChart]]:
    row: list[PlacedChart] = []
    for chart in charts:
        if sum(each.panel.width for each in (*row, chart)) > _PAGE_WIDTH:
            yield row
            row = []
        row.append(chart)
    yield row


def describe_filters(charts: Sequence[PlacedChart], choices_uuid: str) -> list[Document]:
    """Each filter reaches the charts whose dataset has its column."""

    def describe(column: str, name: str, kind: str, target: Document, **controls: bool) -> Document:
        beyond = [chart.number for chart in charts if column not in columns_of(chart.panel.table)]
        return {
            "id": f"NATIVE_FILTER-{column}",
            "type": "NATIVE_FILTER",
            "name": name,
            "filterType": kind,
            "targets": [target],
            "controlValues": {"enableEmptyFilter": False, **controls},
            "defaultDataMask": {"extraFormData": {}, "filterState": {}, "ownState": {}},
            "cascadeParentIds": [],
            "scope": {"rootPath": ["ROOT_ID"], "excluded": beyond},
        }

    choices = [
        describe(
            column,
            heading_of(column),
            "filter_select",
            {"column": {"name": column}, "datasetUuid": choices_uuid},
            multiSelect=True,
            searchAllOptions=True,
        )
        for column in _CHOICES
    ]
    return [*choices, describe(MONTH, "Period", "filter_time", {})]
