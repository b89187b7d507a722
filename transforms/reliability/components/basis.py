"""What a component's plain life rests on: its history, alone or with a prior; a handbook; a rate; or nothing.

The plain life is the one of `results.components` and the textbook intervals. All else uses the failure model.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from models.failure.model import FailureModel
from models.life.distribution import Family, Life
from transforms.common.findings import Severity, sentences
from transforms.common.frames import Row
from transforms.reliability.components.evidence import Evidence
from transforms.reliability.components.handbook import (
    SheetLife,
    complete_life,
    goodness_of_fit,
    life_cells,
    read_life,
)
from transforms.reliability.components.life_models import cells_of, exponential_model, life_of
from transforms.reliability.components.sheet import overlay_cells
from transforms.reliability.components.stated_prior import StatedPrior, gives_only_shape
from transforms.reliability.fits.plain_fits import SampleFits
from transforms.reliability.fits.settings import FitSettings

Remark = tuple[Severity, str, str]

INFORMED = ("weibayes", "prior", "shrunk")


@dataclass(frozen=True)
class Basis:
    """`parameters` are the life's, as stated. `remarks` become findings as (severity, code, message).

    An `INFORMED` basis has its life only once the history has been weighed under the prior.
    """

    name: str
    life: Life | None = None
    parameters: Row = field(default_factory=dict)
    longest_age_hours: float | None = None
    is_extrapolated: bool | None = None
    is_wear_out_supported: bool | None = None
    is_cut_off: bool = False
    prior: StatedPrior = field(default_factory=StatedPrior)
    reason: str | None = None
    remarks: tuple[Remark, ...] = ()

    def with_remark(self, severity: Severity, code: str, message: str | None) -> "Basis":
        return replace(self, remarks=(*self.remarks, (severity, code, message))) if message else self


def base_basis(fits: SampleFits, cells: Row, evidence: Evidence, prior: StatedPrior) -> Basis:
    """`fits` are those of the measure `life`."""
    reading = SheetLife() if gives_only_shape(cells) else read_life(cells)
    informed = prior.basis_name(fits.failures)
    if informed or fits.selected:
        basis = Basis(informed) if informed else _from_history(fits)
        if reading.model:
            unused = "The fit to the history is used in place of the sheet's life model."
            basis = replace(basis, reason=unused).with_remark("warning", "unused_value", unused)
    elif reading.model:
        basis = _from_handbook(_with_known_shape(reading, cells))
    elif evidence.mtbf_hours:
        reason = sentences(fits.reason, prior.why_no_life, "A constant failure rate is assumed.")
        model = exponential_model(evidence.mtbf_hours)
        basis = Basis("constant_rate", life_of(model), model, reason=reason)
    else:
        reason = sentences(
            "There is no life model: no whole life has ended in failure, and alarms and repairs give none.",
            prior.why_no_life,
            "Give mttf_hours, or scale_hours and shape, or prior_mttf_low_hours and prior_mttf_high_hours, "
            "in the components sheet.",
        )
        code = "sheet_life_model" if gives_only_shape(cells) else "no_life_model"
        basis = Basis("none", reason=reason).with_remark("warning", code, reason)
    basis = basis.with_remark("warning", "sheet_life_model", reading.problem)
    return basis.with_remark("warning", "sheet_prior", prior.problems(fits))


def informed_basis(
    basis: Basis, fits: SampleFits, life: Life, model: FailureModel, fit: FitSettings
) -> Basis:
    """An `INFORMED` basis with its life. Wear-out is supported if 95% of the model's shapes are above 1."""
    longest, known = fits.longest_age_hours, basis.prior.known_shape
    return replace(
        basis,
        life=life,
        parameters=cells_of(life) | ({"shape": known} if known and life.family is Family.WEIBULL else {}),
        longest_age_hours=longest,
        is_extrapolated=bool(life.mean > fit.extrapolation_factor * longest) if longest else None,
        is_wear_out_supported=bool(np.quantile((model.weibull or life).shape, 0.05) > 1),
        reason=sentences(basis.prior.describe(fits.failures), basis.reason),
    )


def _with_known_shape(reading: SheetLife, cells: Row) -> SheetLife:
    """With no failure to fit a scale to, a known shape goes with the handbook's mean life."""
    model = reading.model or {}
    if "known_shape" in cells and model["distribution"] == "exponential":
        shaped = read_life({"mttf_hours": model["scale_hours"], "shape": cells["known_shape"]})
        return shaped if shaped.model else reading
    return reading


def scenario_basis(base: Basis, fits: SampleFits, base_cells: Row, cells: Row) -> Basis:
    """A scenario's life: its own cells, with any that it leaves out taken from the base life."""
    own = life_cells(cells)
    if not own or own == {"distribution": base.parameters.get("distribution")}:
        return replace(base, remarks=())
    if read_life(own).model:
        reading = read_life(overlay_cells(base_cells, own))
        basis = _from_handbook(reading).with_remark("warning", "sheet_life_model", reading.problem)
        return basis.with_remark("info", "scenario_life_model", _loss_of_ageing(base, basis, own))
    donors = [
        ("the sheet's base row", read_life(base_cells).model),
        ("the base life model", base.parameters),
        *((f"the {family} fit", cells_of(fit.life)) for family, fit in sorted(fits.by_family.items())),
    ]
    # A base row may itself be partial, such as a shape that each scenario gives a scale.
    attempts = [("the sheet's base row", base_cells | own)]
    attempts += [(source, complete_life(own, donor)) for source, donor in donors if donor]
    for source, attempt in attempts:
        reading = read_life(attempt)
        if reading.model and not reading.problem:
            reason = (
                f"The scenario gives {' and '.join(own)}; the rest of its life model comes from {source}."
            )
            return replace(_from_handbook(reading), reason=reason)
    problem = read_life(own).problem
    return Basis("none", reason=problem).with_remark("error", "sheet_life_model", problem)


def _from_history(fits: SampleFits) -> Basis:
    assert fits.selected
    life, lowest = fits.selected.life, [each.shape_bounds[0] for each in fits.by_family.values()]
    wears_out = any(1 < each < math.inf for each in lowest)
    return Basis(
        "history", life, cells_of(life), fits.longest_age_hours, fits.selected.is_extrapolated, wears_out
    )


def _from_handbook(reading: SheetLife) -> Basis:
    assert reading.model
    life = life_of(reading.model)
    basis = Basis("handbook", life, reading.model, is_cut_off=reading.cut_off is not None)
    if reading.cut_off is None:
        return basis
    message = (
        f"Its constant failure rate, cut off at the service life, became a Weibull with shape "
        f"{float(life.shape):.3g} and a mean life of {float(life.mean):.6g} h. Any wear-out in "
        "it is made by the cut-off, and is no evidence that replacement helps. "
        f"{goodness_of_fit(reading.cut_off)} Clear service_life_hours to keep the constant rate."
    )
    return basis.with_remark("warning", "cut_off_weibull", message)


def _loss_of_ageing(base: Basis, scenario: Basis, own: Row) -> str | None:
    before, after = base.parameters.get("distribution"), scenario.parameters["distribution"]
    if after != "exponential" or before in (None, after) or "distribution" in own:
        return None
    return (
        f"A mean life or a rate alone means a constant failure rate, while the base life is {before}. "
        "To keep the effect of age, give shape or sigma as well."
    )
