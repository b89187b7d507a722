"""Age in calendar or operating hours."""

from dataclasses import dataclass

import polars as pl

MICROSECONDS_PER_HOUR = 3_600_000_000


def hours_between(start: str | pl.Expr, end: str | pl.Expr) -> pl.Expr:
    first, last = (pl.col(side) if isinstance(side, str) else side for side in (start, end))
    return (last - first).dt.total_microseconds() / MICROSECONDS_PER_HOUR


def duration_of(hours: pl.Expr) -> pl.Expr:
    return (hours * MICROSECONDS_PER_HOUR).round().cast(pl.Int64).cast(pl.Duration("us"))


@dataclass(frozen=True)
class Clock:
    """`assets` has each asset's `clock`, mean `rate`, `age_unit` and `units_per_hour`, in row `asset`.

    `knots` has the metered hours.
    """

    assets: pl.DataFrame
    knots: pl.DataFrame

    def of_assets(self, assets: pl.Series) -> "Clock":
        """Without the readings of other assets."""
        return Clock(self.assets, self.knots.filter(pl.col("asset").is_in(assets.unique().implode())))

    def age_gained(self, spans: pl.DataFrame, start: str, end: str) -> pl.Series:
        """The age that each span's asset gained between two of the span's time columns."""
        own = self.assets[spans["asset"]]
        gained = spans.select(hours_between(start, end)).to_series() * own["rate"]
        metered = (own["clock"] == "meter").arg_true()
        if metered.is_empty():
            return gained
        rows = spans.select("asset", start, end)[metered]
        # Rounded so that equal lives stay equal after the subtraction.
        return gained.scatter(
            metered, (self._meter_hours_at(rows, end) - self._meter_hours_at(rows, start)).round(6)
        )

    def _meter_hours_at(self, rows: pl.DataFrame, when: str) -> pl.Series:
        """Meter readings interpolated linearly, and extrapolated at the asset's mean rate."""
        asked = rows.select("asset", at=when).with_row_index().sort("at")
        firsts = self.knots.unique("asset", keep="first", maintain_order=True).drop("slope")
        found = asked.join_asof(
            self.knots, left_on="at", right_on="read_at", by="asset", check_sortedness=False
        ).join(firsts, on="asset", how="left", suffix="_first", maintain_order="left")
        hours = pl.coalesce(
            pl.col("hours") + pl.col("slope") * hours_between("read_at", "at"),
            pl.col("hours_first") + pl.col("rate_first") * hours_between("read_at_first", "at"),
        )
        return found.sort("index").select(hours).to_series()
