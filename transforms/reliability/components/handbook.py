"""Reading a life model from the cells of the components sheet."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from models.life.distribution import Family, Life
from models.life.handbook import CutOffFit, cut_off_fit, cut_off_weibull
from transforms.common.frames import Row
from transforms.reliability.components.life_models import PARAMETERS, cells_of, exponential_model, life_of

RATE, SERVICE_LIFE = "failures_per_million_hours", "service_life_hours"
LIFE_CELLS = ("distribution", "scale_hours", "shape", "mu", "sigma", "mttf_hours", RATE, SERVICE_LIFE)

_FORMS = (
    "Give scale_hours and shape (weibull), mu and sigma (lognormal), mttf_hours, "
    f"or {RATE} with or without {SERVICE_LIFE}."
)
_SAME_MEAN = 0.01


class SheetLife(NamedTuple):
    """`model` is None where the cells give none. `problem` says what was wrong with them, or ignored."""

    model: Row | None = None
    problem: str | None = None
    cut_off: CutOffFit | None = None


def life_cells(cells: Row) -> Row:
    return {name: cells[name] for name in LIFE_CELLS if name in cells}


def read_life(cells: Row) -> SheetLife:
    given = life_cells(cells)
    if not given:
        return SheetLife()
    forms = list(_forms(given))
    if not forms:
        return SheetLife(
            problem=f"Its life model ({_list_cells(given)}) is incomplete or contradictory. {_FORMS}"
        )
    if {"scale_hours", "shape", "mu", "sigma"} <= given.keys() and "distribution" not in given:
        return SheetLife(problem="It has both a Weibull and a lognormal life. Name one in `distribution`.")
    model, used = forms[0]
    mean = float(life_of(model).mean)
    if not 1e-100 < mean < 1e100:
        hint = "Check the values; mu is the logarithm of hours."
        return SheetLife(problem=f"Its life model ({_list_cells(given)}) has no believable mean life. {hint}")
    implied = {"mttf_hours": mean, RATE: 1e6 / mean}
    if model["distribution"] == "exponential":
        implied["shape"] = 1.0
    agreeing = [
        name for name in implied if math.isclose(given.get(name, 0), implied[name], rel_tol=_SAME_MEAN)
    ]
    ignored = {name: value for name, value in given.items() if name not in ("distribution", *used, *agreeing)}
    problem = (
        f"Its life model is read from {' and '.join(used)} (mean {mean:.6g} h), which leaves "
        f"{_list_cells(ignored)} unused. Clear the cells that do not apply."
    )
    cut_off = cut_off_fit(1e6 / given[RATE], given[SERVICE_LIFE]) if SERVICE_LIFE in used else None
    return SheetLife(model, problem if ignored else None, cut_off)


def goodness_of_fit(fit: CutOffFit) -> str:
    lives = f"about {fit.lives_to_reject:,.0f}" if fit.lives_to_reject < 1e6 else "over a million"
    return (
        f"Its Kolmogorov-Smirnov distance from the cut-off exponential is {fit.kolmogorov_smirnov:.3f}, and "
        f"the Anderson-Darling test would reject it at 5% on {lives} lives."
    )


def complete_life(cells: Row, donor: Row) -> Row:
    """A partial life model, with what it lacks taken from the whole model `donor`, if that can supply it."""
    family = cells.get("distribution")
    if donor["distribution"] == "exponential":
        if cells.keys() & {"shape", "sigma"}:
            return {"mttf_hours": donor["scale_hours"]} | cells
        if SERVICE_LIFE in cells:
            return {RATE: 1e6 / donor["scale_hours"]} | cells
    names = {"distribution", *PARAMETERS[donor["distribution"]]}
    return donor | cells if cells.keys() <= names and family in (None, donor["distribution"]) else cells


def _forms(given: Row) -> Iterable[tuple[Row, tuple[str, ...]]]:
    """Each whole model that the cells hold, the most explicit first, with the cells that it uses."""
    family = given.get("distribution")
    for name, parameters in PARAMETERS.items():
        # A scale alone is half a Weibull, unless the row says that it is exponential.
        if given.keys() >= set(parameters) and (family == name or (not family and name != "exponential")):
            yield {"distribution": name} | {key: given[key] for key in parameters}, parameters
    if "mttf_hours" in given:
        yield from _forms_with_mean(given, given["mttf_hours"], "mttf_hours")
    if RATE in given:
        mean = 1e6 / given[RATE]
        if SERVICE_LIFE in given and family in (None, "weibull") and "shape" not in given:
            life = cut_off_weibull(mean, given[SERVICE_LIFE])
            yield cells_of(life), (RATE, SERVICE_LIFE)
        yield from _forms_with_mean(given, mean, RATE)


def _forms_with_mean(given: Row, mean: float, cell: str) -> Iterable[tuple[Row, tuple[str, ...]]]:
    family = given.get("distribution")
    if "shape" in given and family in (None, "weibull"):
        scale = mean / float(Life.weibull(1.0, given["shape"]).mean)
        if scale > 0:
            yield {"distribution": "weibull", "scale_hours": scale, "shape": given["shape"]}, (cell, "shape")
    elif "sigma" in given and family in (None, "lognormal"):
        mu = math.log(mean) - float(Family.LOGNORMAL.standard.log_mean(given["sigma"]))
        yield {"distribution": "lognormal", "mu": mu, "sigma": given["sigma"]}, (cell, "sigma")
    elif family in (None, "exponential"):
        yield exponential_model(mean), (cell,)


def _list_cells(cells: Row) -> str:
    return ", ".join(
        f"{name} = {value if isinstance(value, str) else f'{value:g}'}" for name, value in cells.items()
    )
