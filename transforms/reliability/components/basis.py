"""What a component's life rests on: its history, alone or with a prior; a handbook; a rate; or nothing."""

from dataclasses import dataclass, field, replace

from transforms.common.findings import Severity, sentences
from transforms.common.frames import Row
from transforms.reliability.components.bayesian_lives import BayesianLife
from transforms.reliability.components.evidence import Evidence
from transforms.reliability.components.handbook import (
    SheetLife,
    completed,
    goodness_of_fit,
    life_cells,
    read_life,
)
from transforms.reliability.components.life_models import exponential_model, life_of, model_in
from transforms.reliability.components.sheet import overlaid
from transforms.reliability.components.stated_prior import gives_only_shape

Remark = tuple[Severity, str, str]


@dataclass(frozen=True)
class Basis:
    """`columns` are those of `results.components`; `remarks` become findings as (severity, code, message)."""

    name: str
    columns: Row = field(default_factory=dict)
    reason: str | None = None
    remarks: tuple[Remark, ...] = ()

    def noting(self, severity: Severity, code: str, message: str | None) -> "Basis":
        return replace(self, remarks=(*self.remarks, (severity, code, message))) if message else self


def base_basis(fits: list[Row], cells: Row, evidence: Evidence, bayesian: BayesianLife) -> Basis:
    """`fits` are the component's rows of `results.fits` for the measure `life`."""
    reading = SheetLife() if gives_only_shape(cells) else read_life(cells)
    if bayesian.name or any(fit["is_selected"] for fit in fits):
        basis = (
            Basis(bayesian.name, bayesian.columns, bayesian.reason) if bayesian.name else _from_history(fits)
        )
        if reading.model:
            unused = "The fit to the history is used in place of the sheet's life model."
            basis = replace(basis, reason=sentences(basis.reason, unused)).noting(
                "warning", "unused_value", unused
            )
    elif reading.model:
        basis = _from_handbook(_with_known_shape(reading, cells))
    elif evidence.mtbf_hours:
        why_no_fit = fits[0]["reason"] if fits else "No life of known age is on record."
        reason = sentences(why_no_fit, bayesian.reason, "A constant failure rate is assumed.")
        basis = Basis("constant_rate", exponential_model(evidence.mtbf_hours), reason)
    else:
        reason = sentences(
            "There is no life model: no whole life has ended in failure, and alarms and repairs give none.",
            bayesian.reason,
            "Give mttf_hours, or scale_hours and shape, or prior_mttf_low_hours and prior_mttf_high_hours, "
            "in the components sheet.",
        )
        code = "sheet_life_model" if gives_only_shape(cells) else "no_life_model"
        basis = Basis("none", reason=reason).noting("warning", code, reason)
    return basis.noting("warning", "sheet_life_model", reading.problem).noting(
        "warning", "sheet_prior", bayesian.problem
    )


def _with_known_shape(reading: SheetLife, cells: Row) -> SheetLife:
    """With no failure to fit a scale to, a known shape goes with the handbook's mean life."""
    model = reading.model or {}
    if "known_shape" in cells and model["distribution"] == "exponential":
        shaped = read_life({"mttf_hours": model["scale_hours"], "shape": cells["known_shape"]})
        return shaped if shaped.model else reading
    return reading


def scenario_basis(base: Basis, fits: list[Row], base_cells: Row, cells: Row) -> Basis:
    """A scenario's life: its own cells, with any that it leaves out taken from the base life."""
    own = life_cells(cells)
    if not own or own == {"distribution": base.columns.get("distribution")}:
        return replace(base, remarks=())
    if read_life(own).model:
        reading = read_life(overlaid(base_cells, own))
        basis = _from_handbook(reading).noting("warning", "sheet_life_model", reading.problem)
        return basis.noting("info", "scenario_life_model", _loss_of_ageing(base, basis, own))
    donors = [
        ("the sheet's base row", read_life(base_cells).model),
        ("the base life model", model_in(base.columns) if base.columns else None),
        *((f"the {fit['distribution']} fit", model_in(fit)) for fit in fits if fit["status"] == "ok"),
    ]
    # A base row may itself be partial, such as a shape that each scenario gives a scale.
    attempts = [("the sheet's base row", base_cells | own)]
    attempts += [(source, completed(own, donor)) for source, donor in donors if donor]
    for source, attempt in attempts:
        reading = read_life(attempt)
        if reading.model and not reading.problem:
            reason = (
                f"The scenario gives {' and '.join(own)}; the rest of its life model comes from {source}."
            )
            return replace(_from_handbook(reading), reason=reason)
    problem = read_life(own).problem
    return Basis("none", reason=problem).noting("error", "sheet_life_model", problem)


def _from_history(fits: list[Row]) -> Basis:
    selected = next(fit for fit in fits if fit["is_selected"])
    return Basis(
        "history",
        model_in(selected)
        | {name: selected[name] for name in ("longest_age_hours", "is_extrapolated")}
        | {"is_wear_out_supported": any((fit["shape_lower"] or 0) > 1 for fit in fits)},
    )


def _from_handbook(reading: SheetLife) -> Basis:
    model = reading.model or {}
    basis = Basis("handbook", model | {"is_cut_off": reading.is_cut_off})
    if reading.cut_off is None:
        return basis
    message = (
        f"Its constant failure rate, cut off at the service life, became a Weibull with shape "
        f"{model['shape']:.3g} and a mean life of {float(life_of(model).mean):.6g} h. Any wear-out in it is "
        "made by the cut-off, and is no evidence that replacement helps. "
        f"{goodness_of_fit(reading.cut_off)} Clear service_life_hours to keep the constant rate."
    )
    return basis.noting("warning", "cut_off_weibull", message)


def _loss_of_ageing(base: Basis, scenario: Basis, own: Row) -> str | None:
    before, after = base.columns.get("distribution"), scenario.columns["distribution"]
    if after != "exponential" or before in (None, after) or "distribution" in own:
        return None
    return (
        f"A mean life or a rate alone means a constant failure rate, while the base life is {before}. "
        "To keep the effect of age, give shape or sigma as well."
    )
