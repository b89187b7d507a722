"""Assets named so that a planner can find them."""

from flows.presentation.report.blocks import Cell, GridColumn
from flows.presentation.report.reader import Reader, Row


def asset_column(reader: Reader, rows: list[Row]) -> GridColumn:
    """Each row's asset, above what it is and where it stands."""
    wanted = sorted({row["asset_id"] for row in rows})
    found = wanted and reader.query("from bi.assets where asset_id in (select unnest(?))", wanted)
    assets = {asset["asset_id"]: asset for asset in found}

    def cell(row: Row) -> Cell:
        if not (asset := assets.get(row["asset_id"])):
            return Cell(row["asset_id"], row.get("site"))
        above = asset["path"].removesuffix(asset["asset_id"]).removesuffix(" / ")
        facts = asset["description"] or asset["asset_class"], above or asset["site"]
        return Cell(
            row["asset_id"], " · ".join(each for each in facts if each and each != row["asset_id"]) or None
        )

    return GridColumn("Asset", cell)


def position_columns(reader: Reader, rows: list[Row]) -> tuple[GridColumn, GridColumn]:
    def component(row: Row) -> Cell:
        name, part = row["component"], row["part"]
        return Cell(name, None if part is None or name.endswith(part) else part)

    return asset_column(reader, rows), GridColumn("Component", component)
