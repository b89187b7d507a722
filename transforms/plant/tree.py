"""The asset tree: parents from the register or from the ids, with circles cut and missing parents added."""

from dataclasses import dataclass

import polars as pl

from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables
from transforms.inputs.combining.spelling import fold_id
from transforms.inputs.sources.words import first_few

Parents = dict[str, str | None]
_PATH_SEPARATOR = " / "


@dataclass(frozen=True)
class Tree:
    """`nodes` has `asset_id`, `parent_id`, `depth`, `path`, `root_id` and `branch`, sorted by id.

    `ancestors` has the columns of `bi.asset_ancestors`.
    """

    nodes: pl.DataFrame
    ancestors: pl.DataFrame

    @property
    def descent(self) -> pl.DataFrame:
        """The ancestors without each asset's pair with itself."""
        return self.ancestors.filter(pl.col("distance") > 0)


def build_tree(assets: pl.DataFrame, separator: str | None) -> tuple[Tree, Tables]:
    """`assets` has each `asset_id` once, and the `parent_id` that the register gives it, which wins."""
    assets = assets.select("asset_id", "parent_id").sort("asset_id")
    findings: list[Finding] = []
    if separator or assets["parent_id"].count():
        parents: Parents = dict(
            assets.with_columns(respell_as(assets["parent_id"], assets["asset_id"])).rows()
        )
        findings += _add_missing_parents(parents, separator)
        findings += _cut_circles(parents)
        rows = {"asset_id": list(parents), "parent_id": list(parents.values())}
        assets = pl.DataFrame(rows, assets.schema).sort("asset_id")
    ancestors = _list_ancestors(assets)
    return Tree(_describe_nodes(assets, ancestors), ancestors), findings_table(findings)


def respell_as(names: pl.Series, ids: pl.Series) -> pl.Series:
    """Each name as `ids` spell it, where they differ only in case, spacing or padding with zeros."""
    key = fold_id(pl.col("name")).alias("key")
    strange = names.drop_nulls().unique().to_frame("name").filter(~pl.col("name").is_in(ids.implode()))
    if strange.is_empty():
        return names
    known = ids.to_frame("name").select(key, id="name").unique("key", keep="none")
    matched = strange.with_columns(key).join(known, on="key")
    return names.replace(matched["name"], matched["id"])


def _add_missing_parents(parents: Parents, separator: str | None) -> list[Finding]:
    """Gives `parents` an entry for every parent, and with a separator the parents that the ids imply."""
    named = {parent for parent in parents.values() if parent is not None and parent not in parents}
    parents |= dict.fromkeys(sorted(named))
    pending = [asset for asset, parent in parents.items() if parent is None and separator]
    for asset in pending:
        stem = asset.rstrip(separator).rpartition(separator or "")[0].rstrip(f"{separator} ")
        parents[asset] = stem or None
        if stem and stem not in parents:
            parents[stem] = None
            pending.append(stem)
    stems = {parents[asset] for asset in pending}
    missing = sorted(parent for parent in named if parents[parent] is None and parent not in stems)
    message = (
        f"{len(missing):,} parent(s) have no row in the register: {first_few(missing, 5)}. Each stands as a "
        "root above its assets, so nothing is lost. Add them to the register, or correct parent_id."
    )
    return [Finding("warning", "missing_parent", "asset register", message)] if missing else []


def _cut_circles(parents: Parents) -> list[Finding]:
    """Makes a root of the first id of each circle."""
    findings = []
    reached_from: dict[str, str] = {}
    for start in parents:
        trail: list[str] = []
        asset: str | None = start
        while asset is not None and asset not in reached_from:
            reached_from[asset] = start
            trail.append(asset)
            asset = parents[asset]
        if asset in trail:
            circle = trail[trail.index(asset) :]
            parents[root := min(circle)] = None
            message = (
                f"Its parents lead back to itself, through {first_few(circle, 5)}. It is taken for a root, "
                "so nothing is lost. Correct parent_id in the register."
            )
            findings.append(Finding("warning", "parent_circle", root, message))
    return findings


def _list_ancestors(assets: pl.DataFrame) -> pl.DataFrame:
    links = assets.drop_nulls("parent_id").select(ancestor_id="asset_id", above="parent_id")
    levels = [assets.select("asset_id", ancestor_id="asset_id", distance=pl.lit(0, pl.Int64))]
    while (higher := levels[-1].join(links, on="ancestor_id")).height:
        levels.append(higher.select("asset_id", ancestor_id="above", distance=pl.col("distance") + 1))
    return pl.concat(levels).sort("asset_id", "distance")


def _describe_nodes(assets: pl.DataFrame, ancestors: pl.DataFrame) -> pl.DataFrame:
    """A node's `branch` is the group that holds it just below the first fork, and NULL outside any tree."""
    children = assets.group_by(ancestor_id="parent_id").agg(children=pl.len())
    downward = ancestors.join(children, on="ancestor_id", how="left", maintain_order="left").reverse()
    is_fork, is_group = pl.col("children") > 1, pl.col("children").is_not_null()
    forks_above = (is_fork.cum_sum().over("asset_id") - is_fork).fill_null(0)
    branches = (
        downward.filter(is_group)
        .filter(forks_above.eq(0) | (forks_above.eq(1) & is_fork.shift().over("asset_id")))
        .unique("asset_id", keep="last")
        .select("asset_id", branch="ancestor_id")
    )
    lines = downward.group_by("asset_id").agg(
        depth=pl.first("distance"),
        path=pl.col("ancestor_id").str.join(_PATH_SEPARATOR),
        root_id=pl.first("ancestor_id"),
    )
    return assets.join(lines, on="asset_id", maintain_order="left").join(
        branches, on="asset_id", how="left", maintain_order="left"
    )
