"""The kinds of chart that the dashboard has, each with its settings in Superset's terms."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

from transforms.common.wording import plain
from warehouse.registry import Table

Document = dict[str, Any]

MONTH = "month"
# d3's number formats.
WHOLE, DECIMAL, PERCENT, FINE_PERCENT = ",.0f", ",.1~f", ".0%", ".2%"
_MOST_ROWS = 1000


@dataclass(frozen=True)
class Measure:
    """`sql` is an aggregate over the panel's table, so that it holds under any filter or grouping."""

    label: str
    sql: str
    number_format: str = WHOLE


@dataclass(frozen=True)
class Panel(ABC):
    """`width` is in twelfths of the page. `{currency}` in a title stands for the plant's."""

    title: str
    table: Table
    _: KW_ONLY
    measures: tuple[Measure, ...] = ()
    width: int = 12

    viz_type: ClassVar[str]
    # In Superset's grid units of 8 px.
    height: ClassVar[int]

    @abstractmethod
    def settings(self) -> Document: ...

    @property
    def labels(self) -> list[str]:
        return [measure.label for measure in self.measures]


@dataclass(frozen=True)
class Headline(Panel):
    """One measure as a large number."""

    viz_type, height = "big_number_total", 17

    def settings(self) -> Document:
        [measure] = self.measures
        return {"metric": measure.label, "y_axis_format": measure.number_format, "header_font_size": 0.5}


@dataclass(frozen=True)
class TrendLines(Panel):
    """Measures of one unit against the column `along`."""

    along: str = MONTH

    viz_type, height = "echarts_timeseries_line", 38

    def settings(self) -> Document:
        return {
            "x_axis": self.along,
            "metrics": self.labels,
            "groupby": [],
            "time_grain_sqla": "P1M",
            "x_axis_time_format": "%Y-%m",
            "tooltipTimeFormat": "%Y-%m",
            "y_axis_format": self.measures[0].number_format,
            # A share near 100% would be a flat line on an axis from zero.
            "truncateYAxis": self.measures[0].number_format == FINE_PERCENT,
            "show_legend": len(self.measures) > 1,
            "legendOrientation": "top",
            "rich_tooltip": True,
            "row_limit": _MOST_ROWS,
        }


@dataclass(frozen=True)
class TrendBars(TrendLines):
    """The same as stacked bars, for measures that add up."""

    viz_type = "echarts_timeseries_bar"

    def settings(self) -> Document:
        return super().settings() | {"stack": "Stack"}


@dataclass(frozen=True)
class RankedGroups(Panel):
    """Measures for each group of the columns `by`, largest first by the first measure.

    With `most` it names the worst, and so leaves out those whose first measure is zero or unknown.
    """

    by: tuple[str, ...]
    most: int | None = None

    viz_type, height = "table", 50

    def settings(self) -> Document:
        formats = {measure.label: measure.number_format for measure in self.measures}
        # PostgreSQL would rank an unknown figure first.
        order = {"expressionType": "SQL", "sqlExpression": f"coalesce({self.measures[0].sql}, 0)"}
        has_some = {
            "clause": "HAVING",
            "expressionType": "SQL",
            "sqlExpression": f"{self.measures[0].sql} > 0",
        }
        return _table_settings(formats, self.most or _MOST_ROWS) | {
            "adhoc_filters": [has_some] if self.most else [],
            "query_mode": "aggregate",
            "groupby": list(self.by),
            "metrics": self.labels,
            "timeseries_limit_metric": order | {"label": "Order"},
            "order_desc": True,
        }


@dataclass(frozen=True)
class Listing(Panel):
    """Rows as they stand, in the order of the table's key. `columns` gives each one's number format."""

    columns: Mapping[str, str | None]

    viz_type, height = "table", 80

    def settings(self) -> Document:
        return _table_settings(self.columns, _MOST_ROWS) | {
            "query_mode": "raw",
            "all_columns": list(self.columns),
            "order_by_cols": [f'["{name}", true]' for name in self.table.key],
            "table_timestamp_format": "%Y-%m-%d",
            "include_search": True,
        }


@dataclass(frozen=True)
class StatusLine(Listing):
    """A table's only row."""

    height = 17

    def settings(self) -> Document:
        return super().settings() | {"table_timestamp_format": "%Y-%m-%d %H:%M", "include_search": False}


def _table_settings(formats: Mapping[str, str | None], most: int) -> Document:
    return {
        # By default Superset draws a cell that looks like HTML as HTML.
        "allow_render_html": False,
        "show_cell_bars": False,
        "column_config": {name: {"d3NumberFormat": each} for name, each in formats.items() if each},
        "row_limit": most,
    }


def heading_of(column: str) -> str:
    return plain(column.removeprefix("is_").removesuffix("_id"))
