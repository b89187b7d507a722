"""What the history and the rankings say of each component."""

import polars as pl

from transforms.decisions.tasks.part import Facts
from transforms.reliability.components.life_models import life_of
from transforms.reliability.components.profiles import Profiles


def gather_facts(
    profiles: Profiles, fits: pl.DataFrame, items: pl.DataFrame, pareto: pl.DataFrame, stops: pl.DataFrame
) -> dict[str, Facts]:
    planned = stops.select("component", "labour_hours").filter(stops["work_type"] == "replacement")
    labour = dict(planned.group_by("component").agg(pl.col("labour_hours").sort().mean()).rows())
    is_worst = pl.col("is_bad_actor") & (pl.col("level") == "component") & (pl.col("measure") != "failures")
    worst, significant = (
        set(pareto.filter(is_worst)["component"]),
        set(items.filter("is_significant")["component"]),
    )
    warnings = {
        fit["component"]: fit for fit in fits.filter("is_selected", measure="alarm_to_failure").to_dicts()
    }
    facts = {}
    for profile in profiles.base:
        name, fit = profile.component, warnings.get(profile.component)
        warned = fit["failures"] / max(profile.failures, fit["failures"]) if fit else 0.0
        facts[name] = Facts(
            life_of(fit) if fit else None, warned, labour.get(name), name in worst, name in significant
        )
    return facts
