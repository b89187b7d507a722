"""Life data with the survivors in columns beside the failures, which is read once for each."""

import polars as pl

from transforms.errors import ConfigurationError
from transforms.inputs.sources.source import Source


def sources_by_outcome(source: Source) -> tuple[Source, Source]:
    """The source of the failures, and that of the survivors."""

    def of_outcome(columns: dict[str, list[str]], has_failed: bool) -> Source:
        own = [name for name in ("duration", "count") if source.survivor_columns.get(name)]
        changes = {
            "columns": columns | {"failed": []},
            "defaults": source.defaults | {"failed": has_failed},
            "skip_empty": [*source.skip_empty, *own],
        }
        return source.model_copy(update=changes)

    of_failures_alone: dict[str, list[str]] = {"last_good": [], "failure_mode": []}
    survivors = source.columns | of_failures_alone | source.survivor_columns
    return of_outcome(source.columns, True), of_outcome(survivors, False)


def refuse_shared_figures(file: str, failures: pl.DataFrame, survivors: pl.DataFrame, source: Source) -> None:
    """Two lists side by side have nothing to do with each other, so one count cannot serve both."""
    if "duration" not in source.survivor_columns:
        return
    both = survivors.join(failures, on="line", how="semi", maintain_order="left")
    for name, usual in (("count", 1), ("entry", 0)):
        lines = both.filter(pl.col(name) != usual)["line"]
        if len(lines) and name not in (*source.survivor_columns, *source.defaults):
            raise ConfigurationError(
                f"{file}: line {lines[0]} has a failure and a survivor, and one {name}. Name the "
                f"survivors' own heading in `survivor_columns.{name}`, or give `[]` if they have none."
            )
