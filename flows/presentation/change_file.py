"""The accepted changes to the PM schedule, laid out plainly or in the field names of a CMMS."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from transforms.common.formulas import escape_formula
from transforms.reliability.components.profiles import HELD
from warehouse.tables.inputs import CALENDAR_UNITS
from warehouse.tables.pm_review import CHANGE_VERDICTS

_IS_DROP, _IS_ADD = pl.col("verdict") == "drop", pl.col("verdict") == "add"
_MAXIMO_UNITS = {unit: unit.upper() for unit in CALENDAR_UNITS}
_SAP_UNITS = dict(zip(CALENDAR_UNITS, ("TAG", "WCH", "MON", "JHR"), strict=True))
_SAP_UNITS |= {"hours": "H", "km": "KM", "miles": "MI"}


def _figure(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.String).str.strip_suffix(".0")


def _cycle_columns(count: str, unit: str, codes: Mapping[str, str]) -> dict[str, pl.Expr]:
    """A dropped line keeps its cycle, since an import may empty a field whose cell is blank."""
    return {
        count: pl.coalesce(_figure("advised_count"), _figure("current_count")),
        unit: pl.coalesce("advised_unit", "current_unit").replace(codes),
    }


def _old_columns(count: str, unit: str, codes: Mapping[str, str]) -> dict[str, pl.Expr]:
    old = _figure("current_count"), pl.col("current_unit").replace(codes)
    return {f"OLD_{count}": old[0], f"OLD_{unit}": old[1], "CHANGE": pl.col("verdict")}


@dataclass(frozen=True)
class ChangeLayout:
    """Lines with the same `record` have one cycle in the CMMS, which can hold only `units`."""

    columns: Mapping[str, pl.Expr]
    record: pl.Expr | None = None
    units: Sequence[str] | None = None


LAYOUTS = {
    "plain": ChangeLayout(
        {"change": pl.col("verdict")}
        | {name: pl.col(name) for name in ("pm_id", "asset_id", "part", "task", "description")}
        | {"old_interval": pl.col("current_cycle"), "new_interval": pl.col("advised_cycle")}
        | {"saving_per_year": pl.col("saving_per_year").round().cast(pl.Int64, strict=False)}
        | {"decided_by": pl.col("decided_by"), "decided_at": pl.col("decided_at").dt.date()}
    ),
    "maximo": ChangeLayout(
        {"SITEID": pl.col("site"), "PMNUM": pl.col("pm_id"), "ASSETNUM": pl.col("asset_id")}
        | {"DESCRIPTION": pl.col("description")}
        | _cycle_columns("FREQUENCY", "FREQUNIT", _MAXIMO_UNITS)
        | {"STATUS": pl.col("verdict").replace_strict({"drop": "INACTIVE", "add": "DRAFT"}, default="ACTIVE")}
        | _old_columns("FREQUENCY", "FREQUNIT", _MAXIMO_UNITS),
        pl.struct("site", "pm_id"),
        list(_MAXIMO_UNITS),
    ),
    "sap": ChangeLayout(
        {"WARPL": pl.coalesce("plan_id", "pm_id")}
        | {"WAPOS": pl.when(pl.col("plan_id") != pl.col("pm_id")).then("pm_id")}
        | {"EQUNR": pl.col("asset_id"), "PSTXT": pl.col("description")}
        | _cycle_columns("ZYKL1", "ZEIEH", _SAP_UNITS)
        | {"INACT": pl.when(_IS_DROP).then(pl.lit("X"))}
        | _old_columns("ZYKL1", "ZEIEH", _SAP_UNITS),
        pl.coalesce("plan_id", "pm_id"),
        list(_SAP_UNITS),
    ),
}


class ChangeFile(NamedTuple):
    """`left_out` names the accepted changes that the layout cannot hold, under each reason."""

    rows: pl.DataFrame
    left_out: dict[str, list[str]]


def lay_out_changes(
    review: pl.DataFrame, actions: pl.DataFrame, layout: ChangeLayout, also: Sequence[str] = ()
) -> ChangeFile:
    """`also` names lines whose change is wanted though no decision on the action list covers it."""
    is_wanted = pl.col("decision_status").is_in(HELD) | pl.col("pm_id").is_in(
        pl.Series(also, dtype=pl.String).implode()
    )
    is_chosen = (pl.col("verdict").is_in(CHANGE_VERDICTS) & is_wanted).fill_null(False)
    rows = review.join(
        actions.select("component", "decided_by", "decided_at"),
        on="component",
        how="left",
        maintain_order="left",
    ).with_columns(is_chosen=is_chosen)
    faults = {"they have no asset": pl.col("asset_id").is_null() & pl.lit(layout.record is not None)}
    if layout.record is not None and layout.units is not None:
        outcome = (
            pl.when("is_chosen").then(pl.col("advised_cycle").fill_null("none")).otherwise(pl.lit("as it is"))
        )
        faults["they share a cycle with other work that is to differ, so the line or plan must be split"] = (
            outcome.n_unique().over(layout.record) > 1
        ) & ~_IS_ADD
        faults["they go by a meter that the layout has no field for"] = ~pl.coalesce(
            "advised_unit", "current_unit"
        ).is_in(list(layout.units))
    fault = pl.coalesce(pl.when(holds).then(pl.lit(why)) for why, holds in faults.items())
    chosen = rows.with_columns(fault=fault).filter("is_chosen")
    name = pl.coalesce("pm_id", pl.format("new on {}", "asset_id"), "component")
    left_out = chosen.drop_nulls("fault").group_by("fault", maintain_order=True).agg(name)
    written = chosen.filter(pl.col("fault").is_null()).select(**layout.columns).unique(maintain_order=True)
    as_text = pl.col(pl.String).map_elements(escape_formula, return_dtype=pl.String)
    return ChangeFile(written.with_columns(as_text), dict(left_out.rows()))
