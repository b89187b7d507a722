"""The prior that a base row of the components sheet states: a known shape, ranges, or a shape group."""

from dataclasses import dataclass

from transforms.common.findings import sentences
from transforms.common.frames import Row
from transforms.reliability.components.handbook import life_cells
from warehouse.tables.components import MTTF_RANGE, SHAPE_RANGE

Range = tuple[float, float]

_BELIEVABLE = {SHAPE_RANGE: (0.05, 100.0), MTTF_RANGE: (1e-6, 1e15)}


@dataclass(frozen=True)
class StatedPrior:
    """Ranges hold 5% and 95% points; a known shape is a range of no width. `problem` says what was unused."""

    shapes: Range | None = None
    mean_hours: Range | None = None
    group: str | None = None
    problem: str | None = None

    @property
    def known_shape(self) -> float | None:
        return self.shapes[0] if self.shapes and self.shapes[0] == self.shapes[1] else None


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
