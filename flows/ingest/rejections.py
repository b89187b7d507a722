"""The limit on rejected rows."""

import polars as pl

from transforms.common.frames import Tables
from transforms.errors import InputError
from transforms.inputs.sources.source import LOG_KINDS
from warehouse.tables.audit import FILES, REJECTED_ROWS

# A share of fewer rows than this says little about the mapping.
_FEWEST_ROWS_JUDGED = 50


def require_few_rejections(loaded: Tables, max_share: float) -> None:
    """Stops the run if too much of a file is rejected, which is a sign of a wrong mapping."""
    counts = loaded[REJECTED_ROWS].group_by("load_id", "source").agg(standing=pl.len().cast(pl.Int64))
    files = loaded[FILES].join(counts, on=["load_id", "source"], how="left", maintain_order="left")
    for file in files.filter(pl.col("standing") / pl.col("rows_read") > max_share).iter_rows(named=True):
        so_far = files.filter(pl.col("load_id") <= file["load_id"], source=file["source"])
        if file["kind"] in LOG_KINDS and _recent_share(so_far) <= max_share:
            continue
        rejected = loaded[REJECTED_ROWS].filter(load_id=file["load_id"], source=file["source"])
        examples = "".join(
            f"\n  line {line}: {why}" for line, why in rejected["line", "reason"].head(5).rows()
        )
        has_versions = files.filter(file=file["file"])["hash"].n_unique() > 1
        version = f" (the version with hash {file['hash'][:12]})" if has_versions else ""
        raise InputError(
            f"{file['file']}{version}: {rejected.height} of {file['rows_read']} rows are rejected, "
            f"more than [plant] max_rejected_share ({max_share:g}) allows. Correct the mapping or the "
            f"file; `meantime check` lists more.{examples}"
        )


def _recent_share(exports: pl.DataFrame) -> float:
    """The share rejected of the last export, filled up with the rows before it if it is small."""
    *earlier, (rows, rejected) = exports.filter(pl.col("rows_read") > 0)["rows_read", "standing"].rows()
    for read, standing in reversed(earlier):
        taken = min(read, max(_FEWEST_ROWS_JUDGED - rows, 0))
        rows, rejected = rows + taken, rejected + (standing or 0) * taken / read
    return float(rejected / rows)
