"""Failure models that no history was weighed for: a handbook's life, or a constant rate."""

from dataclasses import replace

import numpy as np
from scipy import special

from models.failure.averaging import DRAWS
from models.failure.draws import ProcessDraws
from models.failure.inference import even_shares
from models.failure.model import FailureModel, Verdicts
from models.failure.prior import Z_95
from models.failure.process import FailureProcess, Repair
from models.life.distribution import Family, Life
from transforms.reliability.components.profiles import Profile
from transforms.reliability.components.records import ComponentRecord
from transforms.reliability.settings import TrustSettings

TRENDING = ("worsening", "improving")
_HORIZON_IN_SCALES = 4.0


def stated_model(record: ComponentRecord, settings: TrustSettings) -> FailureModel | None:
    evidence = record.evidence
    if record.basis.name == "none":
        return None
    if record.basis.name != "handbook" and evidence.mtbf_hours:
        ends = evidence.all_failures + evidence.alarm_replacements
        model = constant_rate_model(ends, evidence.all_exposure_hours)
    else:
        model = handbook_model(record.profile(), record.cells.get("repair"), settings)
    trend = evidence.trend if evidence.trend in TRENDING and not model.estimate.is_patched else None
    return replace(model, verdicts=replace(model.verdicts, trend=trend))


def handbook_model(profile: Profile, stated_repair: str | None, settings: TrustSettings) -> FailureModel:
    """Nine times in ten, the true mean life and shape are within the settings' factors of the stated."""
    life, rate = profile.plain_life, profile.evidence.replacements_per_hour
    assert life
    today = profile.current_interval_hours or (1 / rate if rate else None)
    shares = even_shares(DRAWS, 3)
    first, second, third = shares[:, shares[1].argsort(kind="stable")]  # In order of mean life.
    is_constant = life.family is Family.EXPONENTIAL
    spread = life.spread * (1.0 if is_constant else settings.handbook_shape_factor) ** (
        special.ndtri(first) / Z_95
    )
    with np.errstate(invalid="ignore"):
        keeps_mean = np.nan_to_num(
            life.family.standard.log_mean(life.spread) - life.family.standard.log_mean(spread),
            posinf=0,
            neginf=0,
        )
    location = (
        life.location + keeps_mean + np.log(settings.handbook_life_factor) * special.ndtri(second) / Z_95
    )
    doubtful = Life(life.family, location, spread)
    verdicts = Verdicts(is_thin=profile.is_cut_off or (is_constant and today is not None))
    model = _with_draws(life, doubtful, verdicts)
    if stated_repair not in ("as_old", "imperfect"):
        return model
    repair = Repair(0.0, max(_HORIZON_IN_SCALES * float(life.scale_hours), 2 * (today or 0)))
    is_minimal = stated_repair == "as_old"
    # With nothing to say how imperfect a repair is, any degree is as likely.
    central, drawn = (
        replace(repair, virtual_age_factor=1.0 if is_minimal else each) for each in (0.5, third)
    )
    return replace(
        model,
        name="minimal_repair" if is_minimal else "imperfect_repair",
        estimate=FailureProcess(life, repair=central),
        draws=ProcessDraws.of(FailureProcess(doubtful, repair=drawn)),
        is_plain=False,
    )


def constant_rate_model(failures: int, exposure_hours: float) -> FailureModel:
    """The rate has a gamma law, whose mean is failures over exposure. A draw is the mean of one slice."""
    edges = special.gammaincinv(failures, np.linspace(0, 1, DRAWS + 1))
    expected = failures * DRAWS * np.diff(special.gammainc(failures + 1, edges))
    doubtful = Life(Family.EXPONENTIAL, np.log(exposure_hours / expected), np.ones(DRAWS))
    return _with_draws(Life.exponential(exposure_hours / failures), doubtful, Verdicts(is_thin=True))


def _with_draws(life: Life, doubtful: Life, verdicts: Verdicts) -> FailureModel:
    is_weibull = life.family in (Family.WEIBULL, Family.EXPONENTIAL)
    return replace(
        FailureModel.of_life(life, verdicts),
        draws=ProcessDraws.of(FailureProcess(doubtful)),
        weibull=doubtful if is_weibull else None,
        weibull_probability=float(is_weibull),
    )
