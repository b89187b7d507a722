"""`results.effects`: one accelerated failure time regression a component, on all its attributes together."""

import numpy as np
import polars as pl
from scipy import special

from models.arrays import Flags, floats
from models.life.batch import Batch
from models.life.distribution import Family, Life
from models.life.regression import Design, Regression, regress
from models.life.sandwich import standard_errors
from transforms.common.executors import on_threads
from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, conform, finish_table, frame_of
from transforms.reliability.effects.designs import DesignBatch, covariates, design_batches
from transforms.reliability.effects.terms import lives_with_subjects, subjects_of, terms_of
from transforms.reliability.fits.samples import sample_of
from transforms.reliability.fits.settings import FitSettings
from warehouse.tables.effects import EFFECTS

# With more lives than this, only the family that `results.fits` selected is tried.
_MOST_LIVES_FOR_EVERY_FAMILY = 500
_SIGNIFICANCE = 0.01
_CONFOUNDED = (
    "Its units differ from the others just as another attribute says, so that one's effect includes it."
)
_NO_ESTIMATE = "The regression's likelihood has no maximum, as when all failures lie at one end of a number."
_TOO_FEW_ASSETS = "With so few assets, this may be a difference between the assets themselves."


def find_effects(
    lifetimes: pl.DataFrame, attributes: pl.DataFrame, fits: pl.DataFrame, settings: FitSettings
) -> Tables:
    fits = fits.filter(measure="life", status="ok")
    varied = attributes.filter(pl.struct("level", "value").n_unique().over("attribute") > 1)
    if varied.is_empty() or fits.is_empty():
        return {EFFECTS: frame_of(EFFECTS)}
    lives = lives_with_subjects(lifetimes, fits["component"].unique())
    subjects = subjects_of(lives)
    terms = terms_of(subjects, varied)
    batches = list(design_batches(*covariates(subjects, varied, terms)))
    found = on_threads(lambda batch: _coefficients(batch, lives, fits), batches)
    effects = finish_table(EFFECTS, _effect_rows(terms, found, settings.confidence))
    return {EFFECTS: effects, **_findings(effects)}


def _coefficients(some: DesignBatch, lives: pl.DataFrame, fits: pl.DataFrame) -> pl.DataFrame:
    """Each term under each family whose regression has a maximum, or once with no family."""
    subjects = some.subjects
    design = Design(some.x, subjects["rows"].list.len().to_numpy().astype(np.intp), some.sizes)
    batch = Batch(
        sample_of(lives[subjects["rows"].explode()]), design.by_sample(floats(design.lives)).astype(np.intp)
    )
    samples = (
        subjects.select("component", "sample").unique(maintain_order=True).with_columns(lives=batch.sizes)
    )
    tried = samples.join(fits, on="component", maintain_order="left").filter(
        pl.col("is_selected") | (pl.col("lives") <= _MOST_LIVES_FOR_EVERY_FAMILY)
    )
    found = [some.terms.select("term", "component")]
    for (name,), starts in tried.partition_by("distribution", as_dict=True).items():
        is_tried = np.isin(np.arange(len(batch)), starts["sample"].to_numpy())
        start = Life.of(
            Family(name), **{each.name: each.to_numpy() for each in starts.select(pl.col(pl.Float64))}
        )
        fit = regress(start, batch.only(is_tried), design.only(is_tried))
        if fit.is_found.any():
            is_tried[is_tried] = fit.is_found
            found.append(
                _of_fit(fit.only(fit.is_found), some, batch.only(is_tried), design.only(is_tried), is_tried)
            )
    return pl.concat(found, how="diagonal")


def _of_fit(
    fit: Regression, some: DesignBatch, batch: Batch, design: Design, is_found: Flags
) -> pl.DataFrame:
    subjects = some.subjects.filter(is_found[some.subjects["sample"]]).with_columns(
        number=pl.struct("sample", "cluster").rle_id()
    )
    copies = subjects.group_by("number", maintain_order=True).agg(pl.max("copies"))["copies"]
    errors = standard_errors(
        fit, batch, design, subjects["number"].to_numpy().astype(np.intp), floats(copies.to_numpy())
    )
    terms = some.terms.filter(is_found[some.terms["sample"]])
    sample, column = (np.cumsum(is_found) - 1)[terms["sample"]], terms["column"].to_numpy()
    reference = Life(fit.family, fit.coefficients[sample, 0], fit.spread[sample])
    return terms.select("term", "component").with_columns(
        **{
            name: pl.Series(floats(values))
            for name, values in (reference.parameters | {"scale_hours": reference.scale_hours}).items()
        },
        distribution=pl.lit(fit.family.value),
        log_likelihood=fit.log_likelihood[sample],
        coefficient=fit.coefficients[sample, column],
        error=errors.values[sample, column],
        freedom=errors.degrees_of_freedom[sample],
    )


def _effect_rows(terms: pl.DataFrame, found: list[pl.DataFrame], confidence: float) -> pl.DataFrame:
    numbers = ("log_likelihood", "coefficient", "error", "freedom", "scale_hours", "shape", "sigma")
    empty = pl.DataFrame(
        schema={"term": pl.UInt32, "distribution": pl.String} | dict.fromkeys(numbers, pl.Float64)
    )
    best = (
        pl.concat([empty, *found], how="diagonal")
        .sort("log_likelihood", "distribution")
        .unique("term", keep="last")
        .select(*empty.columns, is_tried=True)
    )
    rows = terms.with_row_index("term").join(best, on="term", how="left")
    freedom = rows["freedom"].replace(0, np.inf).fill_null(np.inf).to_numpy()
    z = (rows["coefficient"] / rows["error"]).to_numpy()
    step, status = pl.col("step").fill_null(1.0), pl.col("status")
    is_confounded = (status == "ok") & pl.col("is_tried").is_null()
    is_unsolved = (status == "ok") & pl.col("coefficient").is_null()
    effect = pl.col("log_life_ratio")
    margin = pl.col("standard_error") * pl.Series(special.stdtrit(freedom, (1 + confidence) / 2))
    rows = rows.with_columns(
        pl.col("distribution", "scale_hours", "shape", "sigma").max().over("component"),
        log_life_ratio=pl.when(status == "reference").then(0.0).otherwise(pl.col("coefficient") / step),
        standard_error=pl.col("error") / step,
        p_value=2 * special.stdtr(freedom, -np.abs(z)),
        confidence=pl.when(pl.col("error").is_not_null()).then(confidence),
        status=pl.when(is_confounded)
        .then(pl.lit("confounded"))
        .when(is_unsolved)
        .then(pl.lit("no_estimate"))
        .otherwise(status),
        reason=pl.when(is_confounded)
        .then(pl.lit(_CONFOUNDED))
        .when(is_unsolved)
        .then(pl.lit(_NO_ESTIMATE))
        .when(pl.col("freedom") == 0)
        .then(pl.lit(_TOO_FEW_ASSETS))
        .otherwise("reason"),
    ).with_columns(
        life_ratio=effect.exp(),
        life_ratio_lower=(effect - margin).exp(),
        life_ratio_upper=(effect + margin).exp(),
    )
    return conform(EFFECTS, rows)


def _findings(effects: pl.DataFrame) -> Tables:
    """Each attribute's clearest effect, where chance does not explain it among the component's others."""
    p_value = pl.col("p_value")
    clear = (
        effects.filter(
            p_value * p_value.count().over("component") < _SIGNIFICANCE,
            pl.col("reason").is_null(),
            pl.col("life_ratio").is_not_null(),
        )
        .sort("p_value", "level")
        .unique(["component", "attribute"], keep="first", maintain_order=True)
    )
    ratio = pl.col("life_ratio").round_sig_figs(3)
    of_level = pl.format(
        "With {} {} it lasts {} times as long as with {}.", "attribute", "level", ratio, "reference_level"
    )
    percent = (100 * (pl.col("life_ratio") - 1)).round_sig_figs(3)
    of_number = pl.format("Each further unit of {} changes its life by {}%.", "attribute", percent)
    message = pl.coalesce(of_level, of_number) + " results.effects has the bounds."
    return finding_per_row(clear, "info", "attribute_effect", "component", message)
