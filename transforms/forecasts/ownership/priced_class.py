"""One class of asset: its economic life, its costs by age, and the verdict on each of its assets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from models.arrays import Array, floats
from models.ownership.annual_cost import MID_YEAR, Resale, equivalent_annual_costs, values_of_keeping
from models.ownership.upkeep import AssetYears, Upkeep, UpkeepCurve, fit_upkeep, own_factors
from transforms.common.findings import sentences
from transforms.common.frames import Tables, finish_table
from transforms.common.wording import counted, rounded, share
from warehouse.tables.ownership import COSTS_BY_AGE, ECONOMIC_LIVES, REPLACE_OR_KEEP

_FEWEST_YEARS = 5
_NO_AGE = "Its age is unknown: give installed_at in the asset register."


@dataclass(frozen=True)
class PricedClass:
    """`machines` and `years` are this class's rows of `describe_machines` and `sum_years`."""

    name: str
    resale: Resale
    downtime_cost_per_hour: float | None
    machines: pl.DataFrame
    years: pl.DataFrame
    rate: float
    confidence: float
    note: str | None

    def tables(self) -> Tables:
        life = {
            "asset_class": self.name,
            "price": self.resale.price,
            "assets": self.years["asset_id"].n_unique(),
        }
        in_service = self.machines.filter("is_in_service").with_columns(age_years="last_age")
        if lack := self._lack():
            life |= {"status": "input_missing", "reason": lack}
            found = {REPLACE_OR_KEEP: in_service.with_columns(reason=pl.lit(lack))}
        else:
            life |= self._economic_life()
            found = {COSTS_BY_AGE: self._costs_by_age(), REPLACE_OR_KEEP: self._judge(in_service)}
        found[ECONOMIC_LIVES] = pl.DataFrame([life])
        return {table: finish_table(table, frame) for table, frame in found.items()}

    def _lack(self) -> str | None:
        if self.machines["installed_at"].count() == 0:
            return "No asset's age is known: give installed_at in the asset register."
        if self.years["seen"].sum() < _FEWEST_YEARS - 0.5:
            return f"The log holds under {_FEWEST_YEARS} years of its assets in all, too few to show a trend."
        if self.years["unpriced"].sum() == self.years["orders"].sum() or self._history.cost.sum() <= 0:
            return "Its orders have no costs."
        return None

    @cached_property
    def _history(self) -> AssetYears:
        columns = self.years.select(
            asset=pl.col("asset_id").rle_id().cast(pl.Int64),
            age=pl.col("age") * pl.col("use"),
            exposure=pl.col("seen") * pl.col("use") * pl.col("size"),
            cost=pl.col("cost") + pl.col("down") * (self.downtime_cost_per_hour or 0),
            is_first_year=pl.col("year") == 0,
        )
        return AssetYears(*(column.to_numpy() for column in columns))

    @cached_property
    def _upkeep(self) -> Upkeep:
        return fit_upkeep(self._history, self.confidence)

    @cached_property
    def _oldest(self) -> float:
        return float(self.years.select((pl.col("age") + pl.col("seen") / 2).max()).item())

    @cached_property
    def _birthdays(self) -> Array:
        """Those seen, and one more to tell whether the last of them is the best."""
        return np.arange(1.0, max(round(self._oldest), 1) + 2)

    def _annual_costs(self, curve: UpkeepCurve, use: Array | float = 1.0) -> Array:
        upkeep = use * curve.at(floats(use * (self._birthdays - MID_YEAR)))
        return equivalent_annual_costs(self.resale.price, upkeep, self.resale.at(self._birthdays), self.rate)

    def _economic_life(self) -> dict[str, object]:
        costs, drawn = self._annual_costs(self._upkeep.curve), self._annual_costs(self._upkeep.draws)
        best, beyond = int(costs.argmin()) + 1, len(costs)
        status = "found" if best < beyond else "beyond_ages_seen"
        status = "costs_do_not_rise" if best == beyond and self._upkeep.basis == "level" else status
        life: dict[str, object] = {"status": status, "basis": self._upkeep.basis}
        life |= {"oldest_age_years": self._oldest, "reason": self._reason(status)}
        if status != "found":
            return life
        tails = [(1 - self.confidence) / 2, (1 + self.confidence) / 2]
        youngest, oldest = np.quantile(drawn.argmin(1) + 1, tails, method="nearest")
        least, most = np.quantile(drawn[:, best - 1], tails)
        return life | {
            "economic_life_years": best,
            "economic_life_lower_years": min(int(youngest), best),
            "economic_life_upper_years": max(int(oldest), best) if oldest < beyond else None,
            "equivalent_annual_cost": costs[best - 1],
            "equivalent_annual_cost_lower": least,
            "equivalent_annual_cost_upper": most,
        }

    def _reason(self, status: str) -> str | None:
        seen = f"{rounded(self._oldest, 2)} years, the oldest age seen"
        unpriced = float(self.years["unpriced"].sum()) / float(self.years["orders"].sum())
        undated = self.machines["installed_at"].null_count()
        notes = {
            f"Upkeep does not rise beyond chance up to {seen}, so age alone is no reason to replace one.": (
                status == "costs_do_not_rise"
            ),
            f"Upkeep rises, but the annual cost is still falling at {seen}.": status == "beyond_ages_seen",
            "Upkeep does not rise beyond chance: this age comes from the resale values.": (
                status == "found" and self._upkeep.basis == "level"
            ),
            "The log is too short to follow each asset, so old ones are compared with young ones. If the "
            "worst were sold first, the true life is shorter.": self._upkeep.basis == "across_assets",
            f"{share(unpriced)} of its orders have no cost, and count at the mean of their type of work.": (
                unpriced
            ),
            "Downtime is not priced: give downtime_cost_per_hour.": (
                self.downtime_cost_per_hour is None and self.years["down"].sum()
            ),
            f"Left out for want of installed_at: {counted(undated, 'asset')}.": undated,
        }
        return sentences(*(note for note, holds in notes.items() if holds), self.note)

    def _costs_by_age(self) -> pl.DataFrame:
        ages, year = self._birthdays[:-1], self.years["year"].to_numpy()
        cost, seen = (
            np.bincount(year, each, len(ages))[: len(ages)]
            for each in (self._history.cost, self._history.exposure)
        )
        return pl.DataFrame(
            {
                "asset_class": self.name,
                "age_years": ages,
                "recorded_upkeep": cost / np.where(seen > 0, seen, np.nan),
                "upkeep": self._upkeep.curve.at(ages - MID_YEAR),
                "resale": self.resale.at(ages),
                "equivalent_annual_cost": self._annual_costs(self._upkeep.curve)[:-1],
            }
        )

    def _judge(self, in_service: pl.DataFrame) -> pl.DataFrame:
        """Each asset against a new one of its use and size, and of the class's usual quality."""
        curve, more_years = self._upkeep.curve, self._birthdays
        ratios = self.years.select(pl.col("asset_id").unique(maintain_order=True)).with_columns(
            upkeep_ratio=own_factors(self._history, curve)
        )
        aged = in_service.drop_nulls("age_years").join(ratios, on="asset_id", how="left")
        aged = aged.with_columns(pl.col("upkeep_ratio").fill_null(1))
        age, use, size, ratio = (
            floats(aged[name].to_numpy()) for name in ("age_years", "use", "size", "upkeep_ratio")
        )
        age_then, use = age[:, None] + more_years, use[:, None]
        new = self._annual_costs(curve, use)[:, :-1].min(1)
        upkeep = ratio[:, None] * use * curve.at(use * (age_then - MID_YEAR))
        values = values_of_keeping(upkeep, self.resale.at(age_then), self.rate, new)
        is_seen = (age_then <= more_years[-1]) | (more_years == 1)
        values = np.where(is_seen, values, -np.inf)
        sale, kept, best = self.resale.at(age), values.max(1), values.argmax(1) + 1
        judged = aged.with_columns(
            is_past_economic_life=kept < sale,
            years_to_keep=np.where(kept < sale, 0, np.where(best < is_seen.sum(1), best, np.nan)),
            cost_of_another_year=size * (new + (sale - values[:, 0]) * (1 + self.rate)),
            replacement_annual_cost=size * new,
            repair_limit=size * np.maximum(kept, sale),
        )
        unaged = in_service.filter(pl.col("age_years").is_null()).with_columns(reason=pl.lit(_NO_AGE))
        return pl.concat([judged.with_columns(reason=_explain_verdict()), unaged], how="diagonal")


def _explain_verdict() -> pl.Expr:
    ratio = pl.col("upkeep_ratio")
    record = pl.format(
        "Its upkeep is {} times its class's at that age. If its duty or place is the cause, a new one will "
        "do no better.",
        ratio.round(1),
    )
    unseen = pl.lit("It is worth keeping past the oldest age seen, so its repair limit is on the low side.")
    return (
        pl.when(pl.col("is_past_economic_life") & (ratio >= 1.25))
        .then(record)
        .when(pl.col("years_to_keep").is_nan())
        .then(unseen)
    )
