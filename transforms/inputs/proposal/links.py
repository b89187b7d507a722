"""What tables show about each other: a register's key holds a log's ids; logs share assets and parts."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from transforms.inputs.proposal.field import Field, comparable_ids, share_true
from transforms.inputs.proposal.fit import Match, TableFit
from transforms.inputs.proposal.identity import NOT_AN_ASSET
from transforms.inputs.proposal.life_data import names_both_outcomes
from transforms.inputs.proposal.matching import fit_as
from transforms.inputs.proposal.shapes import best_fit, speaks_of_events
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.proposal.titles import asset_of
from transforms.inputs.proposal.vocabulary import LIKELY, OWN_NAME, POSSIBLE, PROVEN, USUAL, heading_strength

_LOGS = ("work_orders", "meters")


class _Link(NamedTuple):
    score: float
    log: TableFit
    ids: Field
    key: Field
    found_share: float


def fit_together(groups: list[list[Survey]]) -> list[TableFit]:
    """The fit of each group's first survey: alone at first, then again with what the others show."""
    fits = [best_fit(group[0], {}) for group in groups]
    for at, group in enumerate(groups):
        links = sorted(_links_to(fits[at], group, fits), key=lambda link: -link.score)
        if not links:
            continue
        best = links[0]
        reason = (
            f"it holds {best.found_share:.0%} of the ids in '{best.ids.heading}' of {best.log.survey.name}"
        )
        fits[at] = fit_as(group[0], "assets", {"asset_id": Match([best.key], PROVEN, reason)})
        for link in links:
            if link.key is best.key and link.log in fits:
                reason = f"{link.found_share:.0%} of its values are in the register"
                known = {"asset_id": Match([link.ids], PROVEN, reason)}
                fits[fits.index(link.log)] = best_fit(link.log.survey, known)
    titled = [each for group, fit in zip(groups, fits, strict=True) if fit.named_asset for each in group]
    fits = [_keyed_on_titles(fit, titled) for fit in fits]
    for name in ("asset_id", "part"):
        fits = [_with_shared_column(fit, name, fits) for fit in fits]
    return fits


def _keyed_on_titles(table: TableFit, titled: list[Survey]) -> TableFit:
    """The register of logs that each name their asset in a title is keyed on those names."""
    if not titled or table.named_asset or table.strength("asset_id") == PROVEN:
        return table
    names = comparable_ids(pl.Series([asset_of(each) for each in titled]))
    for key in table.survey.fields:
        if key.is_unique and key.distinct > 1 and share_true(names.is_in(key.ids.implode())) >= 0.5:
            reason = "it holds the assets that the logs are named after"
            return fit_as(table.survey, "assets", {"asset_id": Match([key], PROVEN, reason)})
    return table


def _is_dated(fit: TableFit) -> bool:
    return fit.kind != "assets" and any(field.is_date for field in fit.survey.fields)


def _links_to(table: TableFit, group: list[Survey], fits: list[TableFit]) -> Iterator[_Link]:
    """Each way in which another table's column could refer to this one, as to a register."""
    if table.strength("duration") >= LIKELY and names_both_outcomes(table.first("failed")):
        return
    is_log = not table.lacking and table.kind in _LOGS
    if is_log and table.strength("asset_id") >= LIKELY and not table.has_row_per_asset:
        return
    if len(table.fields("asset_id")) > 1 or table.source.preset or table.kind in ("components", "labels"):
        return
    logs = [fit for fit in fits if fit is not table and _is_dated(fit) and fit.kind != "lifetimes"]
    for key in table.survey.fields if logs else ():
        is_other = heading_strength(key.heading, "work_order_id", "") >= USUAL or (
            NOT_AN_ASSET.search(key.phrase)
            and heading_strength(key.heading, "asset_id", "") < LIKELY
            and key.is_number
        )
        if not key.is_unique or not key.could_be_id or key.distinct < 2 or is_other:
            continue
        keys = pl.concat([comparable_ids(each.whole_column(key.address)) for each in group]).unique()
        for log in logs:
            for ids in log.survey.fields:
                # Two logs that each name an asset once are not a log and its register.
                is_peer = is_log and (ids.is_unique or speaks_of_events(table)) and len(keys) <= ids.distinct
                if not is_peer and (link := _link(log, ids, key, keys)):
                    yield link


def _link(log: TableFit, ids: Field, key: Field, keys: pl.Series) -> _Link | None:
    """The evidence that `ids` refer to a register's `key`, or None.

    Small whole numbers overlap by chance, so they also need a matching heading or a key with gaps.
    """
    roles = [name for name, match in log.matches.items() if ids in match.fields and match.strength >= USUAL]
    if not ids.could_be_id or set(roles) - {"asset_id"}:
        return None
    found = share_true(ids.ids.is_in(keys.implode()))
    if found < 0.3:
        return None
    strength, key_strength = (heading_strength(each.heading, "asset_id", "") for each in (ids, key))
    named = log.fields("asset_id")
    if log.strength("asset_id") >= USUAL and ids not in named and strength < LIKELY and key_strength < LIKELY:
        return None  # Such as a list of fault codes or of technicians.
    chance = 0.0
    if ids.is_number:
        neighbours = (ids.ids.cast(pl.Int64, strict=False) // 2 * 2 + 1).cast(pl.String)
        others = (ids.ids.cast(pl.Int64, strict=False) // 2 * 2).cast(pl.String)
        chance = share_true(neighbours.is_in(keys.implode()) & others.is_in(keys.implode()))
    if found < 0.8 and chance > 0.7 * found and key_strength < LIKELY:
        return None
    coverage = share_true(keys.is_in(ids.ids.drop_nulls().implode()))
    is_alike = ids.key == key.key and not ids.is_unique
    is_telling = found - chance >= 0.4 or (found >= 0.9 and coverage >= 0.5 and not ids.is_unique)
    if strength < LIKELY and not ((is_telling and ids.distinct > 1) or (is_alike and found >= 0.9)):
        return None
    score = 2 * found - chance + 0.5 * coverage + 0.4 * strength + 0.2 * key_strength + 0.3 * is_alike
    return _Link(score - 0.5 * key.is_row_number, log, ids, key, found)


def _with_shared_column(fit: TableFit, name: str, fits: list[TableFit]) -> TableFit:
    """A column that holds the assets, or the parts, that another log names is one of assets or parts too."""
    if fit.strength(name) >= LIKELY or not _is_dated(fit) or fit.kind == "lifetimes":
        return fit
    for other in fits:
        is_surer = other.strength(name) > fit.strength(name) and len(other.fields(name)) == 1
        if other.kind not in _LOGS or not is_surer:
            continue
        values = other.fields(name)[0].ids.drop_nulls().unique().implode()
        for field in [*fit.fields(name), *fit.fields("failure_mode"), *fit.free]:
            is_telling = field.could_be_id and field.distinct > (2 if field.is_number else 1)
            if is_telling and share_true(field.ids.is_in(values)) >= 0.8:
                reason = (
                    f"it holds the same values as '{other.fields(name)[0].heading}' of {other.survey.name}"
                )
                known = {each: match for each, match in fit.matches.items() if match.strength > OWN_NAME}
                known |= {"asset_id": fit.matches["asset_id"]} if fit.strength("asset_id") > POSSIBLE else {}
                return best_fit(fit.survey, known | {name: Match([field], LIKELY, reason)})
    return fit
