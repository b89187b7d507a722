"""The prior that a base row of the components sheet states: a known shape, ranges, or a shape group."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import special

from models.life.distribution import Family
from transforms.common.findings import sentences
from transforms.common.frames import Row
from transforms.reliability.components.handbook import life_cells
from transforms.reliability.fits.plain_fits import SampleFits
from warehouse.tables.components import MTTF_RANGE, SHAPE_RANGE

Range = tuple[float, float]

# With this many failures a component lends its shape to its group, and borrows nothing.
_ENOUGH_FAILURES = 30
_BELIEVABLE = {SHAPE_RANGE: (0.05, 100.0), MTTF_RANGE: (1e-6, 1e15)}


@dataclass(frozen=True)
class StatedPrior:
    """Ranges hold 5% and 95% points; a known shape is a range of no width. `problem` says what was unused.

    It `has_lenders` where another member of its group has failed, and `is_pooled` once it has their shapes.
    """

    shapes: Range | None = None
    mean_hours: Range | None = None
    group: str | None = None
    problem: str | None = None
    has_lenders: bool = False
    is_pooled: bool = False
    least_scale_hours: float | None = None

    @property
    def known_shape(self) -> float | None:
        return self.shapes[0] if self.shapes and self.shapes[0] == self.shapes[1] else None

    def basis_name(self, failures: int) -> str | None:
        """The basis that it makes with this many failures of known age. None where it adds nothing usable."""
        borrows = self.has_lenders and not self.shapes and failures < _ENOUGH_FAILURES
        if not (self.mean_hours or (failures and (self.shapes or borrows))):
            return None
        return "shrunk" if borrows else "weibayes" if self.known_shape else "prior"

    def describe(self, failures: int) -> str:
        low, high = self.shapes or (0, 0)
        shapes = self.shapes and f"the sheet's range of shapes, {low:g} to {high:g}"
        if self.is_pooled:
            shapes = f"the shapes of its group '{self.group}', which suggest {low:.2g} to {high:.2g}"
        elif self.known_shape:
            shapes = f"the shape {low:g}, taken as known"
        means = self.mean_hours and "the sheet's range of mean lives, {:g} to {:g} h".format(*self.mean_hours)
        used = " and ".join(part for part in (shapes, means) if part)
        return f"The life rests on {failures} failure(s) of known age, with {used}."

    @property
    def why_no_life(self) -> str | None:
        least = self.least_scale_hours
        return sentences(
            self.shapes and "A shape alone gives no life until a failure of known age is seen.",
            f"At the shape {self.known_shape:g}, the survivors put the scale above {least:.4g} h (95% sure)."
            if least
            else None,
        )

    def problems(self, fits: SampleFits) -> str | None:
        """What is wrong with its cells, and where the component's own failures contradict them."""
        weibull, remark = fits.by_family.get(Family.WEIBULL), None
        if self.shapes and weibull:
            lower, upper = weibull.shape_bounds
            if lower > self.shapes[1] or upper < self.shapes[0]:
                remark = (
                    f"Its own {fits.failures} failures put the shape between {lower:.3g} and {upper:.3g}, "
                    "which leaves out what the sheet gives. The sheet's is used all the same: check it, or "
                    "clear it."
                )
        elif self.group and not self.basis_name(fits.failures) and 0 < fits.failures < _ENOUGH_FAILURES:
            remark = f"No other member of its shape_group '{self.group}' has failed, so it borrows nothing."
        return sentences(self.problem, remark)


def scale_of_survivors(lifetimes: pl.DataFrame, component: str, shape: float) -> float | None:
    """Weibayes with no failure: the scale at which all would have survived only one time in twenty."""
    lives = lifetimes.filter(component=component, measure="life").sort("age_hours", "entry_hours", "count")
    if lives.is_empty():
        return None
    age, entry, count = (lives[name].to_numpy() for name in ("age_hours", "entry_hours", "count"))
    log_exposure = special.logsumexp(shape * np.log(age), b=count * (1 - (entry / age) ** shape))
    return math.exp((log_exposure - math.log(-math.log(0.05))) / shape)


def gives_only_shape(cells: Row) -> bool:
    given = life_cells(cells)
    return given.keys() - {"distribution"} == {"shape"} and given.get("distribution") in (None, "weibull")


def _range(cells: Row, names: tuple[str, str]) -> tuple[Range | None, str | None]:
    low, high = (cells.get(name) for name in names)
    least, most = _BELIEVABLE[names]
    if low is None and high is None:
        return None, None
    if low is None or high is None:
        return None, f"Give both {' and '.join(names)}: one alone is not used."
    if not least <= low < high <= most:
        rule = f"the first must be below the second, and both between {least:g} and {most:g}"
        return None, f"{names[0]} = {low:g} and {names[1]} = {high:g} are not used: {rule}."
    return (low, high), None


def read_prior(cells: Row) -> StatedPrior:
    (shapes, shape_problem), (means, mean_problem) = (_range(cells, names) for names in _BELIEVABLE)
    alone = cells["shape"] if gives_only_shape(cells) else None
    known, (least, most) = cells.get("known_shape", alone), _BELIEVABLE[SHAPE_RANGE]
    problems = [shape_problem, mean_problem]
    if known is not None and not least <= known <= most:
        problems.append(
            f"A known shape of {known:g} is not used: it must lie between {least:g} and {most:g}."
        )
    elif known is not None:
        if shapes or alone not in (None, known):
            problems.append(f"The known shape, {known:g}, is used. Clear the other cells that give a shape.")
        shapes = known, known
    group = " ".join(cells.get("shape_group", "").casefold().split()) or None
    return StatedPrior(shapes, means, group, sentences(*problems))
