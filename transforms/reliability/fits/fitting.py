"""Maximum-likelihood fits of every component and measure."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
import polars as pl

from models.life.batch import Batch
from models.life.distribution import Family
from transforms.common.executors import Executor, at_once, in_turn
from transforms.common.findings import finding_per_row, findings_table
from transforms.common.frames import Tables, as_text, conform, finish_table, merged
from transforms.common.runs import rows_of, runs_of
from transforms.reliability.fits.cross_check import CrossCheck, prepare_cross_check
from transforms.reliability.fits.plain_fits import SampleFits
from transforms.reliability.fits.rows import FitJob, FitsBySample, fit_job
from transforms.reliability.fits.samples import sample_of
from transforms.reliability.fits.settings import FitSettings
from warehouse.tables.fits import FITS, SURVIVAL_POINTS

# Past either of these, lifelines would take much longer than the rest of a run.
_MOST_SAMPLES_FOR_LIFELINES = 150
_MOST_LIVES_FOR_LIFELINES = 200_000

# Either kind of job takes up to about a second.
_LIVES_PER_BATCHED_JOB = 300_000
_SAMPLES_PER_LIFELINES_JOB = 5

_POINTS_IN_ALL = 200_000
_POINTS_PER_CURVE = (20, 100)

_SAMPLE = ("component", "measure")


def fit_lives(
    lifetimes: pl.DataFrame, settings: FitSettings, executor: Executor = in_turn, *, cross_check: bool = True
) -> Tables:
    """The tables alone."""
    return fit_samples(lifetimes, settings, executor, cross_check=cross_check)[1]


def fit_samples(
    lifetimes: pl.DataFrame,
    settings: FitSettings,
    executor: Executor = in_turn,
    *,
    cross_check: bool = True,
    hand_over: Callable[[CrossCheck], None] | None = None,
) -> tuple[dict[str, dict[str, SampleFits]], Tables]:
    """The fits by component and measure, and their tables.

    With `hand_over`, the caller does the cross-check and reports its findings.
    """
    if lifetimes.is_empty():
        return {}, merged(
            {table: conform(table, lifetimes) for table in (FITS, SURVIVAL_POINTS)}, findings_table([])
        )
    samples, batch = _samples(lifetimes)
    is_batched = _is_batched(batch, settings)
    executor = at_once(executor) if is_batched else executor
    found, fitted, points = zip(*executor(fit_job, list(_jobs(batch, settings, is_batched))), strict=True)
    fits = _with_status(samples, pl.concat(fitted, how="diagonal"), settings)
    curves = pl.concat(points)
    check = prepare_cross_check(fits, batch) if cross_check else None
    if check and hand_over:
        hand_over(check)
    return _by_component(fits, {key: fit for each in found for key, fit in each.items()}), merged(
        {
            FITS: finish_table(FITS, fits),
            SURVIVAL_POINTS: finish_table(SURVIVAL_POINTS, curves.hstack(samples[_SAMPLE][curves["sample"]])),
        },
        _findings(fits),
        findings_table(check() if check and not hand_over else []),
    )


def _by_component(verdicts: pl.DataFrame, found: FitsBySample) -> dict[str, dict[str, SampleFits]]:
    """`verdicts` say of each sample and family whether it is selected, or why it has no fit."""
    selected = pl.col("distribution").filter("is_selected").first()
    samples = verdicts.group_by("sample", *_SAMPLE, "failures", "longest_age_hours").agg(
        selected, pl.last("reason")
    )
    fits: dict[str, dict[str, SampleFits]] = {}
    for at, component, measure, failures, longest, best, reason in samples.sort("sample").rows():
        own = {family: found[at, family] for family in Family if (at, family) in found}
        fits.setdefault(component, {})[measure] = SampleFits(failures, longest, own, own.get(best), reason)
    return fits


def _samples(lifetimes: pl.DataFrame) -> tuple[pl.DataFrame, Batch]:
    """The lives grouped into samples.

    Runs of rows are sorted and not single rows, which is quicker since most samples are already contiguous.
    """
    runs = as_text(runs_of(lifetimes, _SAMPLE)).sort(_SAMPLE)
    groups = runs.group_by(_SAMPLE, maintain_order=True).agg(pl.sum("size"))
    sizes = groups["size"].to_numpy().astype(np.intp)
    batch = Batch(sample_of(lifetimes)[rows_of(runs)], sizes)
    counts = {
        "sample": np.arange(len(sizes)),
        "failures": batch.failures,
        "suspensions": batch.units - batch.failures,
        "late_entries": batch.total(batch.rows.count * (batch.rows.entry > 0)),
        "interval_failures": batch.total(batch.rows.count * batch.rows.is_interval),
    }
    samples = groups.select(_SAMPLE).hstack(pl.DataFrame(counts).cast(pl.Int64))
    return samples.with_columns(longest_age_hours=pl.Series(batch.longest)), batch


def _is_batched(batch: Batch, settings: FitSettings) -> bool:
    if settings.engine != "auto":
        return settings.engine == "batched"
    sizes = batch.sizes[batch.failures >= settings.min_failures]
    return bool(len(sizes) > _MOST_SAMPLES_FOR_LIFELINES or sizes.sum() > _MOST_LIVES_FOR_LIFELINES)


def _jobs(batch: Batch, settings: FitSettings, is_batched: bool) -> Iterator[FitJob]:
    """The batch cut into jobs, by the data alone, so that results do not depend on where they run."""
    if is_batched:
        job = batch.starts // _LIVES_PER_BATCHED_JOB
    else:
        job = np.cumsum(batch.failures >= settings.min_failures) // _SAMPLES_PER_LIFELINES_JOB
    most_points = int(np.clip(_POINTS_IN_ALL // len(batch), *_POINTS_PER_CURVE))
    for first, end in pairwise([*np.diff(job, prepend=-1).nonzero()[0].tolist(), len(batch)]):
        yield FitJob(batch.part(first, end), first, settings, is_batched, most_points)


def _with_status(samples: pl.DataFrame, fitted: pl.DataFrame, settings: FitSettings) -> pl.DataFrame:
    families = pl.DataFrame({"distribution": [family.value for family in settings.families]})
    fitted = pl.concat(
        [fitted, conform(FITS, fitted.clear()).drop(samples.columns, strict=False)], how="diagonal"
    )
    is_thin = pl.col("failures") < settings.min_failures
    too_few = pl.format(
        f"A fit needs {settings.min_failures} failures of known age, and the data have {{}}.", "failures"
    )
    # All have two parameters, so the higher likelihood is the lower AICc, also where AICc is undefined.
    rank = (
        pl.when(pl.col("mean_hours").is_finite())
        .then("log_likelihood")
        .rank("ordinal", descending=True)
        .over("sample")
    )
    return (
        samples.join(families, how="cross")
        .join(fitted, on=["sample", "distribution"], how="left")
        .sort("sample", "distribution", descending=[False, True])
        .with_columns(
            status=pl.when(is_thin)
            .then(pl.lit("too_few_failures"))
            .when(pl.col("engine").is_null())
            .then(pl.lit("no_estimate"))
            .otherwise(pl.lit("ok")),
            reason=pl.when(is_thin).then(too_few).otherwise("reason"),
            is_selected=(rank == 1).fill_null(False),
        )
    )


def _findings(fits: pl.DataFrame) -> Tables:
    is_hopeless = (pl.col("status") == "no_estimate").all().over("sample")
    return merged(
        finding_per_row(
            fits.filter(is_hopeless, pl.col("distribution") == "weibull"),
            "warning",
            "no_estimate",
            "component",
            pl.format("No distribution can be fitted to its {} data. {}", "measure", "reason"),
        ),
        finding_per_row(
            fits.filter("is_selected", "is_extrapolated"),
            "warning",
            "extrapolated_fit",
            "component",
            pl.format(
                "The {} fit of its {} data has a mean {} times the longest age observed. Trust the fit only "
                "up to about that age.",
                "distribution",
                "measure",
                (pl.col("mean_hours") / pl.col("longest_age_hours")).round_sig_figs(3),
            ),
        ),
    )
