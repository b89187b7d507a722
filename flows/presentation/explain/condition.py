"""What one component's readings say, in words and in plots."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby

from flows.presentation.explain.dossier import Dossier, Row
from flows.presentation.report.blocks import Beside, Block, Note
from flows.presentation.report.condition_plots import readings_plot
from flows.presentation.report.drawing import chart
from transforms.common.wording import listing, position_name, rounded

_MOST_NAMED, _MOST_PLOTS = 5, 12
_SOONEST = """
    from results.remaining_life where component = $component and basis <> 'age'
    order by remaining_hours, asset_id, part
"""


def _life_left(dossier: Dossier, row: Row) -> str:
    lower, median, upper = (row[f"remaining_{side}hours"] for side in ("lower_", "", "upper_"))
    if median is None:
        return "No end is in sight."
    bounds = (
        f"{dossier.age(lower)} to {dossier.age(upper)}"
        if upper is not None
        else f"at least {dossier.age(lower)}"
    )
    return f"About {dossier.age(median)} left ({bounds})."


def readings(dossier: Dossier) -> Iterator[str]:
    models = sorted(
        dossier.own("results.condition_models"), key=lambda row: (not row["is_useful"], row["reason"])
    )
    for reason, rows in groupby(models, lambda row: row["reason"]):
        yield f"{listing(row['quantity'] for row in rows)}: {reason}"
    for row in dossier.rows(f"{_SOONEST} limit {_MOST_NAMED}"):
        yield f"{position_name(row['asset_id'], row['part'])}: {_life_left(dossier, row)}"
    walls = "from results.corrosion where component = $component and remaining_years is not null"
    for row in dossier.rows(
        f"{walls} order by remaining_years, asset_id, part, quantity limit {_MOST_NAMED}"
    ):
        yield (
            f"{position_name(row['asset_id'], row['part'])}: at the greater corrosion rate, "
            f"{row['quantity']} lasts {rounded(row['remaining_years'])} years. "
            f"Inspect it by {row['next_inspection_at']:%Y-%m-%d}."
        )


def reading_plots(dossier: Dossier) -> Iterator[Block]:
    models = {
        row["quantity"]: row
        for row in dossier.own("results.condition_models", "is_useful and method <> 'codes'")
    }
    paths: dict[tuple[str, str | None], dict[str, list[Row]]] = {}
    for row in dossier.own("results.condition_paths"):
        paths.setdefault((row["asset_id"], row["part"]), {}).setdefault(row["quantity"], []).append(row)
    charts = [
        chart(
            position_name(row["asset_id"], row["part"]),
            _life_left(dossier, row),
            partial(readings_plot, points, models[quantity], row, dossier.run["as_of"]),
        )
        for row in dossier.rows(f"{_SOONEST} limit {_MOST_PLOTS}")
        for quantity, points in paths.get((row["asset_id"], row["part"]), {}).items()
    ]
    if charts:
        yield Note("The parts that are nearest to failing. results.remaining_life has every position.")
        yield Beside(charts)
