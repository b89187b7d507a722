"""Advice on the records themselves: the flaws that someone can put right, the commonest first."""

from collections.abc import Iterator

import polars as pl

from transforms.common.wording import counted

_MENDABLE, _MOST = ("mistyped_jobs", "unlogged_jobs", "assets_gone", "change_of_log"), 2


def records_to_mend(flaws: pl.DataFrame) -> Iterator[tuple[str, str, str]]:
    """A subject, what to do, and what was found."""
    by_orders = flaws.filter(pl.col("flaw").is_in(_MENDABLE)).sort(-pl.col("orders"), "component", "flaw")
    kinds = by_orders.group_by("flaw", maintain_order=True).agg(
        pl.first("component", "reason", "remedy"), components=pl.len()
    )
    for _, name, reason, remedy, components in kinds.head(_MOST).rows():
        subject = name if components == 1 else counted(components, "component")
        example = reason if components == 1 else f"Take {name}. {reason}"
        yield subject, remedy.removesuffix("."), f"{example} See results.record_flaws."
