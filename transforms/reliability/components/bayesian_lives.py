"""Bayesian Weibull estimates under a known shape (Weibayes), stated ranges, or partial pooling."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from models.belief.posterior import PosteriorGrid, posterior_grid
from models.belief.slices import WeibullSlices
from models.failure.pooling import pooled_shape_ranges
from models.failure.prior import Prior
from models.life.distribution import Family, Life
from transforms.common.findings import sentences
from transforms.common.frames import Row
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.samples import banded_lives, samples_of
from transforms.reliability.components.stated_prior import Range, StatedPrior, read_prior
from warehouse.tables.components import MTTF_RANGE, SHAPE_RANGE

# With this many failures a component lends its shape to its group, and borrows nothing.
_ENOUGH_FAILURES = 30
_BATCH = 256


@dataclass(frozen=True)
class BayesianLife:
    """`name` is the basis, or None where the sheet adds nothing usable; `reason` may then say why."""

    name: str | None = None
    columns: Row = field(default_factory=dict)
    reason: str | None = None
    problem: str | None = None


def prior_of(rows: pl.DataFrame) -> Prior:
    return Prior.between(*(numbers(rows, name) for name in (*SHAPE_RANGE, *MTTF_RANGE)))


def bayesian_lives(
    base_cells: dict[str, Row],
    fits: dict[str, list[Row]],
    lifetimes: pl.DataFrame,
    extrapolation_factor: float,
) -> dict[str, BayesianLife]:
    read = {component: read_prior(cells) for component, cells in sorted(base_cells.items())}
    known = {component: prior for component, prior in read.items() if prior != StatedPrior()}
    if not known:
        return {}
    banded = banded_lives(lifetimes, pl.Series(list(known)))
    weibulls = {
        component: next((fit for fit in fits.get(component, []) if fit["distribution"] == "weibull"), {})
        for component in known
    }
    failures = dict(banded.filter("failed").group_by("component").agg(pl.sum("count")).iter_rows())
    pooled = _pooled_shapes(known, failures, banded)
    bayesian, usable = {}, {}
    for component, prior in known.items():
        shapes = pooled.get(component, prior.shapes)
        if prior.mean_hours or (shapes and component in failures):
            usable[component] = replace(prior, shapes=shapes)
        else:
            bayesian[component] = _unused(component, prior, failures.get(component, 0), banded)
    for component, life, low_shape in _central_lives(usable, banded):
        prior, fit = usable[component], weibulls[component]
        name = "shrunk" if component in pooled else "weibayes" if prior.known_shape else "prior"
        bayesian[component] = BayesianLife(
            name,
            _columns(life, low_shape, prior, fit.get("longest_age_hours"), extrapolation_factor),
            _reason(name, prior, failures.get(component, 0)),
            sentences(prior.problem, None if name == "shrunk" else _clash(prior.shapes, fit)),
        )
    return bayesian


def _grids(known: dict[str, StatedPrior], banded: pl.DataFrame) -> list[PosteriorGrid]:
    unknown = (math.nan, math.nan)
    ranges = np.array([(*(each.shapes or unknown), *(each.mean_hours or unknown)) for each in known.values()])
    names = pl.Series(list(known), dtype=pl.String)
    return [
        posterior_grid(
            Family.WEIBULL,
            samples_of(banded, names[start : start + _BATCH]),
            Prior.between(*ranges[start : start + _BATCH].T),
        )
        for start in range(0, len(known), _BATCH)
    ]


def _pooled_shapes(
    known: dict[str, StatedPrior], failures: dict[str, int], banded: pl.DataFrame
) -> dict[str, Range]:
    """Shape ranges for the members of groups in which another member has failed."""
    lenders = [component for component, each in known.items() if each.group and component in failures]
    if not lenders:
        return {}
    grids = _grids(dict.fromkeys(lenders, StatedPrior()), banded)
    curves = dict(zip(lenders, np.concatenate([each.log_likelihood for each in grids]), strict=True))
    log_shapes = grids[0].log_shape_cells[0]
    groups: dict[str | None, list[str]] = {}
    for component, prior in known.items():
        groups.setdefault(prior.group, []).append(component)
    pooled = {}
    for members in (members for group, members in groups.items() if group):
        evidence = np.array([curves.get(member, np.zeros_like(log_shapes)) for member in members])
        lending = sum(member in curves for member in members)
        for member, low, high in zip(members, *pooled_shape_ranges(log_shapes, evidence), strict=True):
            needs_help = not known[member].shapes and failures.get(member, 0) < _ENOUGH_FAILURES
            if needs_help and lending > (member in curves):
                pooled[member] = float(low), float(high)
    return pooled


def _central_lives(known: dict[str, StatedPrior], banded: pl.DataFrame) -> list[tuple[str, Life, float]]:
    """Each component's life, and the 5% point of its shape."""
    found = []
    for each in _grids(known, banded):
        central, low_shapes = each.central, np.exp(each.log_shape(each.place(np.array([0.05]))))[:, 0]
        found += np.column_stack([central.location, central.spread, low_shapes]).tolist()
    return [
        (component, Life(Family.WEIBULL, location, spread), low_shape)
        for component, (location, spread, low_shape) in zip(known, found, strict=True)
    ]


def _columns(
    life: Life, low_shape: float, prior: StatedPrior, longest: float | None, extrapolation_factor: float
) -> Row:
    return {
        "distribution": "weibull",
        "scale_hours": float(life.scale_hours),
        "shape": prior.known_shape or float(life.shape),
        "longest_age_hours": longest,
        "is_extrapolated": bool(life.mean > extrapolation_factor * longest) if longest else None,
        "is_wear_out_supported": low_shape > 1,
        **dict(zip(SHAPE_RANGE, prior.shapes or (), strict=False)),
        **dict(zip(MTTF_RANGE, prior.mean_hours or (), strict=False)),
    }


def _reason(name: str, prior: StatedPrior, failures: int) -> str:
    low, high = prior.shapes or (0, 0)
    helps = {
        "weibayes": f"the shape {low:g}, taken as known",
        "prior": prior.shapes and f"the sheet's range of shapes, {low:g} to {high:g}",
        "shrunk": f"the shapes of its group '{prior.group}', which suggest {low:.2g} to {high:.2g}",
    }
    means = prior.mean_hours and "the sheet's range of mean lives, {:g} to {:g} h".format(*prior.mean_hours)
    used = " and ".join(part for part in (helps[name], means) if part)
    return f"The life rests on {failures} failure(s) of known age, with {used}."


def _clash(shapes: Range | None, fit: Row) -> str | None:
    lower, upper = fit.get("shape_lower"), fit.get("shape_upper")
    if not (shapes and lower and upper) or (lower <= shapes[1] and shapes[0] <= upper):
        return None
    return (
        f"Its own {fit['failures']} failures put the shape between {lower:.3g} and {upper:.3g}, which "
        "leaves out what the sheet gives. The sheet's is used all the same: check it, or clear it."
    )


def _unused(component: str, prior: StatedPrior, failures: int, banded: pl.DataFrame) -> BayesianLife:
    if failures:
        is_alone = prior.group and failures < _ENOUGH_FAILURES
        alone = f"No other member of its shape_group '{prior.group}' has failed, so it borrows nothing."
        return BayesianLife(problem=sentences(prior.problem, alone if is_alone else None))
    if not prior.shapes:
        return BayesianLife(problem=prior.problem)
    reason = "A shape alone gives no life until a failure of known age is seen."
    if shape := prior.known_shape:
        slices = WeibullSlices(samples_of(banded, pl.Series([component])), np.array([[1 / shape]]))
        if least := float(np.exp(slices.location_of_one[0, 0] - math.log(-math.log(0.05)) / shape)):
            reason += f" At the shape {shape:g}, the survivors put the scale above {least:.4g} h (95% sure)."
    return BayesianLife(reason=reason, problem=prior.problem)
