"""Each component's belief about its life, in batches of components that are treated alike."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from models.belief.closed_forms import ConstantRate, Fit, Handbook, LargeSample
from models.belief.draws import Belief
from models.belief.posterior import Posterior, surface
from models.life.distribution import Family
from models.life.standard import Array
from transforms.components.informed import prior_of
from transforms.components.life_models import life_of, lives_by_family, numbers
from transforms.components.samples import banded_lives, samples_of
from transforms.trust.settings import TrustSettings
from warehouse.tables.common import BASE_SCENARIO

# From here on the fit's own covariance is as good as quadrature, and the lives need not be read again.
MANY_FAILURES = 100
INFORMED = ("weibayes", "prior", "shrunk")
TRENDING = ("worsening", "improving")

# A fit is poor when it misses the data's own curve by this much, and by more than chance would.
_POOR_DISTANCE, _BEYOND_CHANCE = 0.1, 1.63
_BATCH = 256
_FIT_FIGURES = (
    "log_likelihood",
    "location_variance",
    "log_spread_variance",
    "location_log_spread_covariance",
)


@dataclass(frozen=True)
class Effort:
    """Draws for bounds, for a component's forecast and for a position's; and the first trial intervals."""

    draws: int
    outlook_draws: int
    position_draws: int
    trials: int


_WIDE, _NARROW, _ASSUMED = Effort(233, 55, 55, 10), Effort(89, 13, 5, 3), Effort(89, 21, 1, 6)


@dataclass(frozen=True)
class Batch:
    rows: pl.DataFrame
    belief: Belief
    effort: Effort

    @property
    def todays_interval(self) -> Array:
        stated = numbers(self.rows, "current_interval_hours", if_null=np.inf)
        return np.where(
            np.isinf(stated), numbers(self.rows, "implied_interval_hours", if_null=np.inf), stated
        )


def base_rows(components: pl.DataFrame, fits: pl.DataFrame, trends: pl.DataFrame) -> pl.DataFrame:
    """The base scenario, with each component's failures of known age, its trend and its fit's quality."""
    known = fits.filter(measure="life", distribution="weibull").select(
        "component", known_failures="failures", is_mostly_failed=pl.col("failures") >= pl.col("suspensions")
    )
    distance = pl.col("ks_statistic")
    poor = fits.filter(
        distance > _POOR_DISTANCE,
        distance * pl.col("failures").sqrt() > _BEYOND_CHANCE,
        measure="life",
        is_selected=True,
    )["component"]
    trend = trends.select("component", trend="status")
    return (
        components.filter(scenario=BASE_SCENARIO)
        .join(known, on="component", how="left")
        .join(trend, on="component", how="left")
        .with_columns(
            pl.col("known_failures").fill_null(0),
            is_poor_fit=pl.col("component").is_in(poor.implode()) & (pl.col("basis") == "history"),
            is_trending=pl.col("trend").is_in(TRENDING).fill_null(False),
        )
        .sort("component")
    )


def _fit(rows: pl.DataFrame, usable: pl.DataFrame, family: str) -> Fit:
    own = rows.select("component").join(
        usable.filter(distribution=family), on="component", maintain_order="left"
    )
    parameters = {name: numbers(own, name) for name in ("scale_hours", "shape", "mu", "sigma")}
    return Fit(life_of({"distribution": family} | parameters), *(numbers(own, name) for name in _FIT_FIGURES))


def batches(
    base: pl.DataFrame, fits: pl.DataFrame, lifetimes: pl.DataFrame, settings: TrustSettings
) -> Iterator[Batch]:
    """Every component that has a life model is in one batch."""
    usable = fits.filter(
        pl.col("failures") >= MANY_FAILURES, pl.col("location_variance") < 1, measure="life", status="ok"
    ).drop_nulls(_FIT_FIGURES)
    has_both = pl.col("component").is_in(
        usable.filter(pl.col("component").is_duplicated())["component"].implode()
    )
    history, informed = base.filter(basis="history"), base.filter(pl.col("basis").is_in(INFORMED))
    for rows in history.filter(has_both).iter_slices(_BATCH):
        yield Batch(
            rows, LargeSample(_fit(rows, usable, "weibull"), _fit(rows, usable, "lognormal")), _NARROW
        )
    thin = history.filter(~has_both)
    if thin.height or informed.height:
        banded = banded_lives(lifetimes, pl.concat([thin["component"], informed["component"]]))
        for rows in thin.iter_slices(_BATCH):
            yield Batch(rows, Posterior.of_history(samples_of(banded, rows["component"])), _WIDE)
        for rows in informed.iter_slices(_BATCH):
            weibull = surface(Family.WEIBULL, samples_of(banded, rows["component"]), prior_of(rows))
            yield Batch(rows, Posterior(weibull), _WIDE)
    for rows in base.filter(basis="constant_rate").iter_slices(_BATCH):
        yield Batch(rows, ConstantRate(numbers(rows, "failures"), numbers(rows, "exposure_hours")), _WIDE)
    factors = settings.handbook_life_factor, settings.handbook_shape_factor
    for some in base.filter(basis="handbook").iter_slices(_BATCH):
        for rows, life in lives_by_family(some):
            if rows.height:
                yield Batch(rows, Handbook(life, *factors), _ASSUMED)
