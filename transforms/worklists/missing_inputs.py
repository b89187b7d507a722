"""The cells of the components sheet that advice waits on, ranked by the money that could turn on them."""

import polars as pl

from models.planning.stakes import saving_if_it_wears_out
from transforms.common.findings import sentences
from transforms.common.frames import Row, Tables, finish_table
from transforms.common.wording import age, counted, rounded, share
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import Profile, Profiles, known
from warehouse.tables.worklists import ASSUMED_COST_RATIO, MISSING_INPUTS

_SHEET_REMEDIES = ("known_shape", "mttf_hours")
# The prior probability of wear-out, where the history does not say.
_EVEN_ODDS = 0.5
_FEW_FAILURES = 20


def missing_inputs(
    profiles: Profiles, actions: pl.DataFrame, sensitivity: pl.DataFrame, forecasts: pl.DataFrame
) -> Tables:
    waiting = {each.component: (each, names) for each in profiles.base if (names := _missing_cells(each))}
    if not waiting:
        return {}
    rows = pl.DataFrame(
        {
            "component": list(waiting),
            "missing": [", ".join(names) for _, names in waiting.values()],
            "failure_cost": [known(_trusted_failure_cost(each)) for each, _ in waiting.values()],
            "pm_cost": [known(each.pm_cost or None) for each, _ in waiting.values()],
        }
    ).fill_nan(None)
    for facts in (
        actions.select("component", "break_even_cost_ratio", "saving_upper_per_year"),
        sensitivity.filter(cost_ratio=ASSUMED_COST_RATIO).select("component", "saving_share"),
        _example_intervals(sensitivity),
        forecasts.select("component", pl.col("failures") - pl.col("minor_repairs"), "replacements"),
    ):
        rows = rows.join(facts, on="component", how="left", maintain_order="left")
    usual_cost = pl.Series([each.failure_cost for each in profiles.base], dtype=pl.Float64).median()
    rows = _with_stakes(rows, usual_cost)
    reasons = [_reason(row, waiting[row["component"]][0]) for row in rows.iter_rows(named=True)]
    ranked = rows.with_columns(reason=pl.Series(reasons)).sort(
        -pl.col("stake_per_year"), -pl.col("stake_failures_per_year"), "component", nulls_last=True
    )
    return {MISSING_INPUTS: finish_table(MISSING_INPUTS, ranked.with_row_index("rank", 1))}


def _trusted_failure_cost(profile: Profile) -> float | None:
    return None if profile.is_failure_cost_doubted else profile.failure_cost


def _example_intervals(sensitivity: pl.DataFrame) -> pl.DataFrame:
    """The answer at the assumed cost ratio or, if no interval pays there, at the next one where one does."""
    return (
        sensitivity.filter(pl.col("cost_ratio") >= ASSUMED_COST_RATIO, pl.col("interval_hours").is_not_null())
        .sort("cost_ratio")
        .unique("component", keep="first")
        .select("component", "cost_ratio", "interval_hours", example_share="saving_share")
    )


def _missing_cells(profile: Profile) -> list[str]:
    """The cells that the decision waits on. There are none if it stands, or if no cell would settle it."""
    decision = profile.decision
    if decision is None or decision.action not in ("input_missing", "evidence_too_thin"):
        return []
    if decision.remedy not in (None, *_SHEET_REMEDIES):
        return []
    lacking = {
        decision.remedy or "": decision.remedy is not None,
        "failure_cost": _trusted_failure_cost(profile) is None,
        "pm_cost": not profile.pm_cost,
        "use_per_year": not profile.clock.has_calendar,
    }
    return [name for name, is_lacking in lacking.items() if is_lacking]


def _with_stakes(rows: pl.DataFrame, usual_cost: object) -> pl.DataFrame:
    """Adds the yearly money that could turn on each input, including planned work that cannot pay."""
    ratio = (pl.col("failure_cost") / pl.col("pm_cost")).fill_null(ASSUMED_COST_RATIO)
    guessed = _EVEN_ODDS * saving_if_it_wears_out(numbers(rows.select(ratio=ratio), "ratio"))
    planned = (pl.col("replacements") / ratio).fill_nan(0)
    saved = pl.coalesce("saving_share", pl.Series(guessed)) * (pl.col("failures") + planned)
    is_needless = pl.col("saving_share").is_not_null() & pl.col("cost_ratio").ne_missing(ASSUMED_COST_RATIO)
    weighed = (pl.col("saving_upper_per_year") / pl.col("failure_cost")).clip(lower_bound=0).fill_nan(None)
    stake = pl.coalesce(weighed, pl.when(is_needless).then(planned).otherwise(saved))
    cost = pl.coalesce("failure_cost", pl.col("pm_cost") * ASSUMED_COST_RATIO, pl.lit(usual_cost, pl.Float64))
    return rows.with_columns(stake_failures_per_year=stake, stake_per_year=stake * cost)


def _reason(row: Row, profile: Profile) -> str:
    if profile.model is None:
        found = "It has no failure on record and no handbook life."
    elif row["saving_upper_per_year"] is not None:
        found = "The history leaves its best interval in doubt. The stake is the upper bound of the saving."
    elif row["saving_share"] is None:
        found = "The history does not show whether it wears out. The stake gives that even odds."
    elif row["interval_hours"] is None:
        found = "No interval is known to pay at any likely cost, but wear-out is not ruled out."
    else:
        verb = "overhaul it every" if profile.model.is_periodic else "replace it at"
        years = row["interval_hours"] / profile.clock.hours_per_year if profile.clock.has_calendar else 0
        long = f" (about {rounded(years, 2)} years)" if years >= 2 and profile.positions else ""
        found = (
            f"If a failure costs {rounded(row['cost_ratio'])} planned changes, {verb} "
            f"{age(profile.clock, row['interval_hours'])}{long}, "
            f"which costs {share(row['example_share'])} less than running to failure."
        )
        if profile.model.is_periodic:
            found += " If an overhaul costs more than a repair, it is due much later."
        if profile.basis != "handbook" and profile.failures < _FEW_FAILURES:
            found += f" That rests on only {counted(profile.failures, 'failure')}."
    is_guess = row["failure_cost"] is None and row["stake_per_year"] is not None
    guess = f"{ASSUMED_COST_RATIO} times its pm_cost" if profile.pm_cost else "the plant's median"
    return sentences(found, f"The stake takes a failure's cost as {guess}." if is_guess else None) or ""
