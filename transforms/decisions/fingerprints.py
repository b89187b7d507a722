"""Checksums of each component's inputs, by which a run can tell what differs from the run before."""

import json
from datetime import datetime

import polars as pl

from transforms.common.frames import as_text, finish_table
from transforms.reliability.components.sheet import read_sheet
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.decisions import FINGERPRINTS

# polars' own hash may change between versions, and these are kept from one run to the next.
_MULTIPLIER = pl.lit(0x9E3779B97F4A7C15, pl.UInt64)
_HIGH_HALF = pl.lit(2**32, pl.UInt64)


def _row_checksum(*values: pl.Expr) -> pl.Expr:
    """A number below 2³² for each row, so that their sum is exact and ignores the order."""
    mixed = pl.lit(1, pl.UInt64)
    for value in values:
        whole = value.cast(pl.Int64, strict=False).fill_null(-1).reinterpret(signed=False)
        mixed = (mixed + whole) * _MULTIPLIER
    return (mixed * (mixed // _HIGH_HALF + 1) // _HIGH_HALF).cast(pl.Int64)


def _thousandths(name: str) -> pl.Expr:
    return (pl.col(name) * 1000).round()


def stop_sums(stops: pl.DataFrame, earlier_end: datetime | None) -> pl.DataFrame:
    """Each component's checksum of all stops and of those up to `earlier_end`, and its stops since then."""
    is_failure = pl.col("work_type") == "failure"
    checksum = _row_checksum(
        pl.col("stopped_at"), is_failure, _thousandths("stop_hours"), _thousandths("cost")
    )
    is_new = pl.col("stopped_at") > earlier_end if earlier_end else pl.col("stopped_at").is_not_null()
    return (
        stops.lazy()
        .select("component", checksum=checksum, is_new=is_new, is_failure=is_failure)
        .group_by("component")
        .agg(
            stops_checksum=pl.sum("checksum"),
            old_stops_checksum=(pl.col("checksum") * ~pl.col("is_new")).sum(),
            new_failures=(pl.col("is_new") & pl.col("is_failure")).sum(),
            new_stops=pl.sum("is_new"),
        )
        .collect()
        .pipe(as_text)
    )


def fingerprints(
    components: pl.Series,
    stop_checksums: pl.DataFrame,
    life_data: pl.DataFrame,
    positions: pl.DataFrame,
    sheet: pl.DataFrame,
    settings_json: str,
    as_of: datetime | None,
) -> pl.DataFrame:
    of_life = _row_checksum(
        _thousandths("duration"), _thousandths("entry"), pl.col("failed"), pl.col("count")
    )
    of_position = _row_checksum(
        pl.col("observed_from"), pl.when(~pl.col("is_in_service")).then("observed_to")
    )
    cells = read_sheet(sheet.filter(scenario=BASE_SCENARIO))[0]
    rows = [json.dumps(cells.get(name, {}).get(BASE_SCENARIO, {}), sort_keys=True) for name in components]
    frame = pl.DataFrame({"component": components, "sheet": pl.Series(rows, dtype=pl.String)})
    for sums in (
        stop_checksums.select("component", "stops_checksum"),
        life_data.group_by("component").agg(life_data_checksum=of_life.sum()),
        positions.select("component", fleet_checksum=of_position).group_by("component").sum(),
    ):
        frame = frame.join(sums, on="component", how="left")
    return finish_table(
        FINGERPRINTS,
        frame.with_columns(
            pl.col("^.*_checksum$").fill_null(0),
            settings=pl.lit(settings_json),
            as_of=pl.lit(as_of, pl.Datetime("us")),
        ),
    )
