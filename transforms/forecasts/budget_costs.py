"""Outlooks in money, with bounds, by component and summed by area."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import special

from models.arrays import Array, Indices, floats
from transforms.common.findings import sentences
from transforms.common.frames import finish_table
from transforms.common.wording import counted
from transforms.forecasts.outlook import YearsAhead, by_period
from transforms.reliability.components.profiles import Profile, known
from warehouse.tables.budget import BUDGET, BUDGET_TOTALS

# Even a steady plant's rate moves by about a tenth, and may well stay there.
_USUAL_DRIFT = 0.1**2


class BudgetLine(NamedTuple):
    """A component's outlooks, its minor repairs in a year, and the plant's numbers of the areas it is in."""

    profile: Profile
    today: YearsAhead
    advised: YearsAhead
    minor_repairs: float
    areas: Indices
    reason: str | None


def _price(line: BudgetLine, outlook: YearsAhead) -> Array:
    """(measure, area, period), with the whole as the last area.

    The measures are failures, renewals, the cost of each, and the variance of the failures' cost.
    """
    profile, (_, areas, years) = line.profile, outlook.area_shares.shape
    shares = np.ones((2, areas + 1, years))
    shares[:, :-1] = outlook.area_shares
    failures, renewals, minor = by_period(
        np.stack([shares[0] * outlook.failures, shares[1] * outlook.renewals, shares[0] * line.minor_repairs])
    )
    price, minor_price = np.where(failures == 0, 0, known(profile.failure_cost)), profile.minor_repair_cost
    minor_doubt = 1 / max(profile.evidence.minor.count, 1) + _USUAL_DRIFT
    variance = price**2 * failures * (outlook.dispersion + (outlook.doubt + _USUAL_DRIFT) * failures)
    variance += minor_price**2 * minor * (1 + minor_doubt * minor)
    paid = np.vstack([outlook.area_shares[1] * outlook.renewals * outlook.cost_ratios, outlook.paid_renewals])
    planned = np.where(renewals == 0, 0, by_period(paid) * known(profile.pm_cost))
    return np.stack([failures, renewals, failures * price + minor * minor_price, planned, variance])


def _bound(measures: Array, confidence: float) -> Array:
    """(cost, lower or upper; row; period). The failures' cost is a gamma law, and planned work certain."""
    unplanned, planned = measures[2:4]
    mean, variance = np.maximum(unplanned, 1e-100), np.maximum(measures[4], 1e-200)
    shares = np.array([1 - confidence, 1 + confidence])[:, None, None] / 2
    lower, upper = special.gammaincinv(mean**2 / variance, shares) * variance / mean * (unplanned > 0)
    return floats(np.stack([unplanned, np.minimum(lower, unplanned), np.maximum(upper, unplanned)]) + planned)


def _by_year(labels: pl.DataFrame, years: int, **columns: Array) -> pl.DataFrame:
    """Each row of `labels` for each year, with the first `years` periods of the columns."""
    return labels[np.arange(labels.height).repeat(years)].with_columns(
        pl.Series("year", np.tile(np.arange(1, years + 1), labels.height)),
        *(pl.Series(name, each[:, :years].ravel()) for name, each in columns.items()),
    )


def _with_bounds(name: str, costs: Array) -> dict[str, Array]:
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), costs, strict=True))


def tabulate_budget(
    lines: Sequence[BudgetLine], areas: Sequence[str], years: int, confidence: float
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`results.budget` and `results.budget_totals`."""
    wholes, sums = np.zeros((2, 5, len(lines), 2 * years)), np.zeros((2, 5, len(areas) + 1, 2 * years))
    present, forecast, priced, explained = np.zeros((4, len(areas) + 1), int)
    for row, line in enumerate(lines):
        measures = np.stack([_price(line, line.today), _price(line, line.advised)])
        wholes[:, :, row], at = measures[:, :, -1], np.append(line.areas, len(areas))
        # A cost counts under both policies or under neither, so that their totals can be compared.
        is_priced = bool(np.isfinite(measures[:, 2:]).all())
        measures[:, 2:] = measures[:, 2:] if is_priced else 0
        sums[:, :, at] += np.nan_to_num(measures)
        present[at] += 1
        forecast[at] += bool(line.profile.model)
        priced[at] += is_priced
        explained[at] += line.reason is not None
    sums[:, 0, forecast == 0] = sums[:, 2:, priced == 0] = np.nan
    components = pl.DataFrame(
        [(each.profile.component, each.reason) for each in lines],
        {"component": pl.String, "reason": pl.String},
        orient="row",
    )
    counts = dict(zip(("failures", "renewals", "failure_cost", "renewal_cost"), wholes[1, :4], strict=True))
    costs = _with_bounds("cost", _bound(wholes[1], confidence))
    costs |= _with_bounds("current_cost", _bound(wholes[0], confidence))
    reasons = [
        sentences(
            f"The cost leaves out {counted(left, 'component')} with no price or forecast." if left else None,
            f"`results.budget` has a note on {counted(noted, 'component')}." if noted else None,
        )
        for left, noted in zip((present - priced).tolist(), explained.tolist(), strict=True)
    ]
    places = pl.DataFrame(
        {"area": [*areas, "Plant"], "is_plant": np.arange(len(present)) == len(areas)}
    ).with_columns(pl.Series("reason", reasons, pl.String))
    totals = []
    for policy, own in zip(("today", "advised"), sums, strict=True):
        bounded = _bound(own, confidence)
        columns = _with_bounds("cost", bounded) | _with_bounds("cumulative_cost", bounded[..., years:])
        labels = places.with_columns(policy=pl.lit(policy))
        totals.append(_by_year(labels, years, failures=own[0], replacements=own[1], **columns))
    budget = _by_year(components, years, **counts, **costs)
    return finish_table(BUDGET, budget), finish_table(BUDGET_TOTALS, pl.concat(totals))
