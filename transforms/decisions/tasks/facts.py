"""What the history and the rankings say of each component."""

import polars as pl

from transforms.decisions.tasks.part import Facts
from transforms.reliability.components.profiles import Profiles
from transforms.reliability.fits.plain_fits import SampleFits


def gather_facts(
    profiles: Profiles, items: pl.DataFrame, pareto: pl.DataFrame, stops: pl.DataFrame
) -> dict[str, Facts]:
    planned = stops.select("component", "labour_hours").filter(stops["work_type"] == "replacement")
    labour = dict(planned.group_by("component").agg(pl.col("labour_hours").sort().mean()).rows())
    is_worst = pl.col("is_bad_actor") & (pl.col("level") == "component") & (pl.col("measure") != "failures")
    worst, significant = (
        set(pareto.filter(is_worst)["component"]),
        set(items.filter("is_significant")["component"]),
    )
    facts = {}
    for profile in profiles.base:
        name, fits = profile.component, profile.fits.get("alarm_to_failure", SampleFits())
        warning = fits.selected.life if fits.selected else None
        warned = fits.failures / max(profile.failures, fits.failures) if warning else 0.0
        if not warning and (read := profile.warning_times):
            warning, warned = read.alarm_to_failure, read.share
        facts[name] = Facts(warning, warned, labour.get(name), name in worst, name in significant)
    return facts
