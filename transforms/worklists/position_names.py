"""Positions in a sentence, named so that a planner can find them."""

import polars as pl

from transforms.lifetimes.keys import POSITION_KEY

_MOST_NAMED = 3


def list_positions(rows: pl.DataFrame, assets: pl.DataFrame) -> str:
    """The first few, such as "bucket tooth and boom on excavator C (North)". `assets` is `bi.assets`."""
    positions = rows.select(POSITION_KEY).unique(maintain_order=True)
    parts: dict[str, list[str | None]] = {}
    for asset_id, part in positions.head(_MOST_NAMED).rows():
        parts.setdefault(asset_id, []).append(part)
    known = assets.filter(pl.col("asset_id").is_in(list(parts)))
    names = {
        asset_id: _name_asset(asset_id, *facts)
        for asset_id, *facts in known["asset_id", "asset_class", "description", "parent_id", "site"].rows()
    }
    phrases = [_place_parts(own, names.get(asset_id, f"asset {asset_id}")) for asset_id, own in parts.items()]
    if positions.height > _MOST_NAMED:
        phrases.append(f"and {positions.height - _MOST_NAMED:,} more")
    return "; ".join(phrases)


def _name_asset(
    asset_id: str, asset_class: str | None, description: str | None, parent_id: str | None, site: str | None
) -> str:
    kind = asset_class or "asset"
    is_kind_told = kind.casefold() in f"{asset_id} {description or ''}".casefold()
    name = asset_id if is_kind_told else f"{kind} {asset_id}"
    facts = ", ".join(filter(None, (description, parent_id or site)))
    return f"{name} ({facts})" if facts else name


def _place_parts(parts: list[str | None], asset: str) -> str:
    if parts == [None]:
        return asset
    *first, last = [part for part in parts if part is not None]
    named = " and ".join(filter(None, (", ".join(first), last)))
    return f"{asset} as a whole, and its {named}" if None in parts else f"{named} on {asset}"
